"""Studies and their evaluations, the record that describes a workbook, and study files."""
