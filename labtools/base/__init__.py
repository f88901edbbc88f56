"""What every other layer needs: refusals, limits, numbers, units and tables."""
