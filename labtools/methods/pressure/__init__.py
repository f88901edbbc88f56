"""The calibration of a pressure transducer.

Kozlov and Unger, Evaluating measurement uncertainty in the calibration of reference pressure
transducers.
"""

from labtools.methods.pressure.study import PressureEvaluation, PressureStudy

__all__ = ["PressureEvaluation", "PressureStudy"]
STUDY = PressureStudy
