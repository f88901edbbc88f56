"""Figures, tables and sentences: plain functions of an evaluation."""
