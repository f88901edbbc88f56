"""The pair of platinum sensors of a heat meter.

Goszczyński, Unconventional methods of measurement errors analysis for pairs of platinum
temperature sensors.
"""
