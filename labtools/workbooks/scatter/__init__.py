"""Scatter between days, and between operators: an analysis of variance."""
