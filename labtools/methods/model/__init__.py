"""The user's own model: formulas, inputs with units, and correlations."""

from labtools.methods.model.study import ModelEvaluation, ModelStudy

__all__ = ["ModelEvaluation", "ModelStudy"]
STUDY = ModelStudy
