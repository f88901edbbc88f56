"""The page that `explore` makes for a Python function."""
