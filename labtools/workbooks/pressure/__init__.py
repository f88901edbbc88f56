"""The calibration of a pressure transducer. `labtools.pressure` has the paper's equations."""
