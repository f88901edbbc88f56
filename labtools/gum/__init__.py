"""The engine: from a model and its inputs to a result. It knows no instrument."""
