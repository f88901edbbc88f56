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
from labtools.workbooks.scatter.views import deviations, judgement, limit_of_the_design


def _design(evaluation: ScatterEvaluation) -> tuple[str, dict[str, int]]:
    """The method in a sentence, and the study's counts by their headings."""
    if gauge := evaluation.gauge:
        n, o, r = gauge.values.shape
        method = phrase("Each operator measured each part repeatedly, with the item as the gauge.")
        if evaluation.nested:
            n *= o
            method = phrase(
                "Each operator repeatedly measured parts of their own, with the item as the gauge."
            )
        elif r == 1:
            method = phrase("Each operator measured each part once, with the item as the gauge.")
        return method, {phrase("Parts"): n, phrase("Operators"): o, phrase("Repeats"): r}
    groups = evaluation.readings.one_way
    assert groups
    readings: dict[str, int] = {phrase("Readings"): groups.size}
    if evaluation.is_type_1:
        return phrase("One standard was measured repeatedly, with the item as the gauge."), readings
    called = phrase("Parts") if evaluation.is_of_a_gauge else phrase("Groups")
    method = phrase("The result is the mean of readings taken in groups.")
    return method, {called: len(groups.counts), **readings}


def certified(evaluation: ScatterEvaluation) -> Certified:
    result, unit = evaluation.result, evaluation.readings.unit
    method, counts = _design(evaluation)
    row: dict[str, CertificateCell] = {QUANTITY: result.measurand.name}
    if standard := evaluation.study.reference_value:
        row[phrase("Reference value")] = subject(standard.estimate, unit, result.U)
    row |= {name: subject(count, "") for name, count in counts.items()}
    row[VALUE] = Stated.of(result, is_absolute=False if evaluation.gauge or standard else None)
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
    if limit := limit_of_the_design(evaluation):
        remarks.append(limit)
    if standard:
        note = phrase("The bias is the mean of the readings minus the reference value.")
    else:
        note = phrase("U has the scatter alone, and no error that all readings share.")
        how = phrase("An analysis of variance separates the kinds of scatter.")
        method = joined([method, how])
    listings = [Listing(RESULTS, [row], note), Listing(phrase("Scatter"), components)]
    return Certified(method, listings, remarks)
