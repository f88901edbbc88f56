"""An own model's part of a certificate."""

from dataclasses import replace

from labtools.base.phrases import phrase
from labtools.documents.certificate.content import Certified, plain_certified
from labtools.workbooks.model.study import ModelEvaluation


def certified(evaluation: ModelEvaluation) -> Certified:
    plain = plain_certified(evaluation, {o.name: o.absolute for o in evaluation.study.output})
    method = phrase("The result and its uncertainty were combined from an uncertainty budget.")
    return replace(plain, method=method) if evaluation.sheet else plain
