"""Formulas that users type: the parser, their units, and typesetting."""
