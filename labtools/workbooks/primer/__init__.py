"""The primer: from readings to an expanded uncertainty."""
