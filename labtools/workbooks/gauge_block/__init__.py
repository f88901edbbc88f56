"""A gauge block compared with a reference block, or a whole set. See `labtools.gauge_block`."""
