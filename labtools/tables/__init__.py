"""Reading a table from a file, a pasted block or a DataFrame, and finding its columns."""
