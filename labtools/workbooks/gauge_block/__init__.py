"""A gauge block compared with a reference block, or a whole set of them.

Ačko and Šostar, Modification of the model for measurement evaluation in a gauge-block
calibration based on measurement automation.
"""
