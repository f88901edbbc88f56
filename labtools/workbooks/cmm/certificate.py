"""A drawing's documents."""

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.phrases import phrase
from labtools.documents.certificate.content import (
    NOTE,
    RESULTS,
    VALUE,
    CertificateCell,
    Certified,
    Listing,
    Stated,
    subject,
)
from labtools.documents.certificate.dcc_reader import NOMINAL
from labtools.gum.result import Result
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.kinds import KINDS
from labtools.workbooks.cmm.study import CmmEvaluation
from labtools.workbooks.cmm.views import NOT_MEASURED


def certified(evaluation: CmmEvaluation) -> Certified:
    pairs = list(zip(evaluation.study.characteristic, evaluation.results, strict=True))
    unmeasured = evaluation.details["not_measured"]
    from_points = [r.name for each, r in pairs if each.measured is None and not each.nominal_points]
    is_mixed = 0 < len(from_points) < len(pairs) - len(unmeasured)

    def row(each: Characteristic, result: Result) -> dict[str, CertificateCell]:
        nominal, unit = each.nominal_as_drawn, KINDS[each.kind].drawing_unit[0]
        source = phrase("the points") if each.measured is None else phrase("the machine")
        return {
            phrase("Characteristic"): result.measurand.name,
            phrase("Kind"): KINDS[each.kind].name if each.name else None,
            phrase("Nominal value"): None
            if nominal is None
            else subject(nominal, unit, role=NOMINAL),
            VALUE: None if each.is_unmeasured else Stated.of(result),
            phrase("Source"): source if is_mixed and not each.is_unmeasured else None,
            NOTE: NOT_MEASURED if each.is_unmeasured else None,
        }

    method = phrase(
        "The part was measured on a coordinate measuring machine. Each uncertainty follows from "
        "the machine's permissible error and from where the characteristic's points lie."
    )
    note, warnings, advice = "", [], "Enter what the machine measured."
    if from_points:
        note = phrase(
            "The values are calculated from the coordinates of the characteristic's points."
        )
        if is_mixed:
            note = phrase("A value from the points is calculated from their coordinates.")
        names = join_names(from_points, 3)
        text = f"With no measured value, and so certified by the points alone: {names}. {advice}"
        warnings.append(Message("value-from-points", text))
    remarks = []
    if unmeasured:
        remarks.append(
            phrase(
                "Not measured: {count} of {total} characteristics.",
                count=len(unmeasured),
                total=len(pairs),
            )
        )
        text = f"Not measured, and so not certified: {join_names(unmeasured, 3)}. {advice}"
        warnings.append(Message("not-measured", text))
    rows = [row(*pair) for pair in pairs]
    return Certified(method, [Listing(RESULTS, rows, note)], remarks, warnings)
