"""An air gauge, or any linear instrument. `labtools.air_gauge` has the paper's equations."""
