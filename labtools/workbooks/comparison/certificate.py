"""A comparison's part of a certificate."""

from labtools.base.phrases import joined, named_at, phrase
from labtools.documents.certificate.content import (
    NOTE,
    QUANTITY,
    RESULTS,
    VALUE,
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
)
from labtools.views.common import UNROUNDED
from labtools.workbooks.comparison.study import SIGNIFICANCE, ComparedPoint, ComparisonEvaluation
from labtools.workbooks.comparison.views import conditions

_METHODS = {
    "weighted-mean": phrase("The reference value is the weighted mean of the included results."),
    "mean": phrase("The reference value is the mean of the included results."),
    "random-effects": phrase(
        "The reference value is the weighted mean of the included results, with random effects."
    ),
    None: phrase("The results were compared with a given reference value."),
}
_MEANING = phrase(
    "d is the result minus the reference value, and Eₙ is d divided by U(d), with k = 2. A result "
    "is satisfactory if |Eₙ| is at most 1."
)


def _participants(point: ComparedPoint, *, is_computed: bool) -> Listing:
    own, unit = point.results, point.results.unit
    rows: list[dict[str, CertificateCell]] = []
    for i, name in enumerate(own.names):
        expanded, is_good = float(point.expanded[i]), point.satisfactory[i]
        claimed = float(2 * own.u[i])
        rows.append(
            {
                phrase("Participant"): name,
                VALUE: CertifiedValue(float(own.values[i]), unit, claimed),
                "U (k = 2)": CertifiedValue(claimed, unit, claimed, is_absolute=False),
                "d": CertifiedValue(float(point.differences[i]), unit, expanded, is_absolute=False),
                "U(d)": CertifiedValue(expanded, unit, expanded, is_absolute=False),
                "Eₙ": CertifiedValue(float(point.en[i]), "", 0.1),
                phrase("Decision"): phrase("satisfactory") if is_good else phrase("unsatisfactory"),
                NOTE: phrase("not included") if is_computed and not own.included[i] else None,
            }
        )
    title = phrase("Participants")
    note = phrase("The included results are not consistent with each other.")
    return Listing(
        named_at(title, own.point) if own.point else title,
        rows,
        note if point.consistency.p < SIGNIFICANCE else "",
    )


def certified(evaluation: ComparisonEvaluation) -> Certified:
    estimator = evaluation.study.estimator
    given_by: dict[str, CertificateCell] = {
        phrase("Participant"): evaluation.study.reference_participant
    }
    references: list[dict[str, CertificateCell]] = [
        {QUANTITY: result.measurand.name, **given_by, VALUE: Stated.of(result)}
        for result in evaluation.results
    ]
    each = (_participants(point, is_computed=bool(estimator)) for point in evaluation.points)
    remarks = [joined([_MEANING, UNROUNDED]), joined(conditions(evaluation))]
    return Certified(_METHODS[estimator], [Listing(RESULTS, references), *each], remarks)
