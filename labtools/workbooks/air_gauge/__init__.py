"""An air gauge, or any linear instrument, read back through its calibration line.

Jakubowicz and Jermak, Measurement uncertainty of air gauges for length measurement.
"""
