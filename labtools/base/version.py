"""The release, and the newest study format that it reads."""

__version__ = "0.1.0"
FORMAT = 1
