"""A scatter study's documents."""

from labtools.base.numbers import format_number
from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.views.common import UNROUNDED
from labtools.workbooks.scatter.study import ScatterEvaluation
from labtools.workbooks.scatter.views import deviations, verdict


def certified(evaluation: ScatterEvaluation) -> Certified:
    readings, result, unit = evaluation.readings, evaluation.result, evaluation.readings.unit
    if readings.crossed is None:
        assert readings.one_way
        counts = {"Groups": len(readings.one_way.counts), "Readings": readings.one_way.size}
        method = "The result is the mean of readings taken in groups."
    else:
        counts = dict(zip(("Parts", "Operators", "Repeats"), readings.crossed.shape, strict=True))
        method = "Each operator measured each part repeatedly, with the item as the gauge."
    row: dict[str, CertificateCell] = {"Quantity": result.name}
    row |= {name: subject(count, "") for name, count in counts.items()}
    row["Value"] = Stated.of(result, is_absolute=False if evaluation.crossed else None)
    components: list[dict[str, CertificateCell]] = [
        {
            "Component": name,
            "Standard deviation": CertifiedValue(s, unit, s, name=name, is_absolute=False),
        }
        for name, s in deviations(evaluation).items()
    ]
    verdicts, remarks = verdict(evaluation), []
    if tolerance := evaluation.study.tolerance:
        width = f"{format_number(tolerance, 9)} {unit}".strip()
        remarks.append(f"The tolerance's width is {width}.")
    remarks += [*verdicts, UNROUNDED] if verdicts and not result.decision else verdicts
    note = "U has the scatter alone, and no error that all readings share."
    listings = [Listing("Results", [row], note), Listing("Scatter", components)]
    method += " An analysis of variance sets the kinds of scatter apart."
    return Certified(method, listings, remarks)
