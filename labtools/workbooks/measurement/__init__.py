"""The first lesson: measurand, error, calibration, correction, the SI and traceability."""
