"""A scatter study's documents."""

from labtools.base.phrases import amount, joined, phrase
from labtools.documents.certificate.content import (
    QUANTITY,
    RESULTS,
    VALUE,
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.views.common import UNROUNDED
from labtools.workbooks.scatter.study import ScatterEvaluation
from labtools.workbooks.scatter.views import deviations, judgement


def certified(evaluation: ScatterEvaluation) -> Certified:
    readings, result, unit = evaluation.readings, evaluation.result, evaluation.readings.unit
    if readings.crossed is None:
        assert readings.one_way
        counts = {
            phrase("Groups"): len(readings.one_way.counts),
            phrase("Readings"): readings.one_way.size,
        }
        method = phrase("The result is the mean of readings taken in groups.")
    else:
        names = phrase("Parts"), phrase("Operators"), phrase("Repeats")
        counts = dict(zip(names, readings.crossed.shape, strict=True))
        method = phrase("Each operator measured each part repeatedly, with the item as the gauge.")
    row: dict[str, CertificateCell] = {QUANTITY: result.measurand.name}
    row |= {name: subject(count, "") for name, count in counts.items()}
    row[VALUE] = Stated.of(result, is_absolute=False if evaluation.crossed else None)
    components: list[dict[str, CertificateCell]] = [
        {
            phrase("Component"): name,
            phrase("Standard deviation"): CertifiedValue(s, unit, s, name=name, is_absolute=False),
        }
        for name, s in deviations(evaluation).items()
    ]
    remarks: list[str] = []
    if tolerance := evaluation.study.tolerance:
        remarks.append(phrase("The tolerance's width is {width}.", width=amount(tolerance, unit)))
    if judged := judgement(evaluation):
        remarks.append(joined([judged[1], "" if result.decision else UNROUNDED]))
    note = phrase("U has the scatter alone, and no error that all readings share.")
    listings = [Listing(RESULTS, [row], note), Listing(phrase("Scatter"), components)]
    method = joined([method, phrase("An analysis of variance sets the kinds of scatter apart.")])
    return Certified(method, listings, remarks)
