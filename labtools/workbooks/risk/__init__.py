"""The lesson on the risk of a wrong decision."""
