"""An air gauge, or any linear instrument, read back through its calibration line.

Jakubowicz and Jermak, Measurement uncertainty of air gauges for length measurement.
"""

from labtools.methods.air_gauge.study import AirGaugeEvaluation, AirGaugeStudy

__all__ = ["AirGaugeEvaluation", "AirGaugeStudy"]
STUDY = AirGaugeStudy
