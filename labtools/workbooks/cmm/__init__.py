"""Coordinate measurements. `labtools.cmm` has the models of the sensitivity analysis method."""
