"""Calibration curves: a response y fitted against a standard's x, and used both ways."""
