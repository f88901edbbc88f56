"""The calibration of a pressure transducer.

Kozlov and Unger, Evaluating measurement uncertainty in the calibration of reference pressure
transducers.
"""
