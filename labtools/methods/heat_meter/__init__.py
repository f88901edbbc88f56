"""The pair of platinum sensors of a heat meter.

Goszczyński, Unconventional methods of measurement errors analysis for pairs of platinum
temperature sensors.
"""

from labtools.methods.heat_meter.study import HeatMeterEvaluation, HeatMeterStudy

__all__ = ["HeatMeterEvaluation", "HeatMeterStudy"]
STUDY = HeatMeterStudy
