"""The documents of a gauge block, or of a set."""

from labtools.base.phrases import joined, phrase
from labtools.documents.certificate.content import (
    RESULTS,
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    beside,
    subject,
)
from labtools.documents.certificate.dcc_reader import ERROR, NOMINAL
from labtools.gum.result import Result
from labtools.workbooks.gauge_block.blocks import GaugeBlock, name_from_length
from labtools.workbooks.gauge_block.grades import tolerances
from labtools.workbooks.gauge_block.set_views import about_grades, about_the_set
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation
from labtools.workbooks.gauge_block.views import central_length_only


def certified(evaluation: GaugeBlockEvaluation) -> Certified:
    grade, is_set = evaluation.study.grade, evaluation.is_set

    def row(block: GaugeBlock, result: Result) -> dict[str, CertificateCell]:
        has_name = is_set and block.name != name_from_length(block.nominal_mm)
        variation, allowed = result.details.get("variation"), None
        if grade and variation is not None:
            tolerance = tolerances(grade, block.nominal_mm)[1]
            allowed = CertifiedValue(tolerance, "nm")
        return {
            phrase("Block"): block.name if has_name else None,
            phrase("Nominal length"): subject(block.nominal_mm, "mm", role=NOMINAL),
            phrase("Deviation"): Stated.of(result, role=ERROR),
            phrase("Variation"): None if variation is None else beside(result, variation),
            phrase("Variation allowed"): allowed,
            phrase("Best grade"): (result.details["best_grade"] or phrase("no grade"))
            if is_set
            else None,
        }

    method = phrase("Each block was compared with a reference block.")
    meaning = phrase(
        "The deviation is that of the central length, at 20 °C, from the nominal length."
    )
    notes: list[str] = (
        [phrase("The limits are those of grade {grade}.", grade=grade)] if grade else []
    )
    remarks = [central_length_only(grade)] if grade else []
    if is_set:
        notes = [*notes, about_grades(evaluation)]
        remarks = [about_the_set(evaluation)]
    else:
        method = phrase("The block was compared with a reference block.")
    if is_set and (count := len(evaluation.left_out_blocks())):
        remarks.append(
            phrase("Blocks that were left out, and are not certified here: {count}.", count=count)
        )
    rows = list(map(row, evaluation.blocks, evaluation.results))
    return Certified(method, [Listing(RESULTS, rows, joined(notes))], remarks, meaning=meaning)
