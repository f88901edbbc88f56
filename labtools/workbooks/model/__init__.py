"""The user's own model: formulas, inputs with units, and correlations."""
