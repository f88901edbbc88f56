"""A comparison between laboratories, or between students."""
