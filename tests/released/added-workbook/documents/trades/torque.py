from labtools.base.numbers import figure
from labtools.documents.certificate.content import Certified, Listing, Stated
from labtools.documents.entries import Word


def certified(evaluation):
    rows = [{"Torque": Stated.of(evaluation.result)}]
    method = f"A mass hung on a lever of {figure(evaluation.study.arm.value)} m."
    return Certified(method, [Listing("Results", rows)])


def words(evaluation):
    return {"mass": Word("Hanging mass", "kg"), "arm": Word("Lever arm", "m")}
