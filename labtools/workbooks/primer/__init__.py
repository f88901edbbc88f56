"""The first lesson: from readings to an expanded uncertainty."""
