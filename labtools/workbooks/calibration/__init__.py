"""Any instrument against a standard, at many points and with one budget."""
