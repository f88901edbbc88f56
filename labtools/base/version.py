"""The release, and the newest study format that it reads."""

__version__ = "0.2.0"
PRODUCT = f"Metrology Workbooks {__version__}"
FORMAT = 1
