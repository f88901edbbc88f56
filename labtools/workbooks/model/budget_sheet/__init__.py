"""A budget as laboratories keep it: a table of sources, whose result is Σ sensitivity·value."""
