"""The pair of platinum sensors of a heat meter, or a batch. See `labtools.heat_meter`."""
