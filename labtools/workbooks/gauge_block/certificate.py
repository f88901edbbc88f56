"""The documents of a gauge block, or of a set."""

from labtools.base.messages import Message
from labtools.documents.certificate.content import (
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
from labtools.workbooks.gauge_block.set_views import about_grades, grade_of_the_set
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation
from labtools.workbooks.gauge_block.views import remarks


def certified(evaluation: GaugeBlockEvaluation) -> Certified:
    grade, is_set = evaluation.study.grade, evaluation.is_set

    def row(block: GaugeBlock, result: Result) -> dict[str, CertificateCell]:
        has_name = is_set and block.name != name_from_length(block.nominal_mm)
        variation, allowed = result.details.get("variation"), None
        if grade and variation is not None:
            tolerance = tolerances(grade, block.nominal_mm)[1]
            allowed = CertifiedValue(tolerance, "nm", name="Variation allowed")
        return {
            "Block": block.name if has_name else None,
            "Nominal length": subject(block.nominal_mm, "mm", role=NOMINAL),
            "Deviation": Stated.of(result, role=ERROR),
            "Variation": None if variation is None else beside(result, variation),
            "Allowed": allowed,
            "Best grade": (result.details["best_grade"] or "none") if is_set else None,
        }

    method = (
        f"{'Each' if is_set else 'The'} block was compared with a reference block. The deviation "
        "is that of its central length, at 20 °C, from its nominal length."
    )
    note = f"The limits are those of grade {grade}. " if grade else ""
    if is_set:
        note += about_grades(evaluation)
    rows = list(map(row, evaluation.blocks, evaluation.results))
    said = [grade_of_the_set(evaluation)] if is_set else remarks(evaluation)
    if is_set and (count := len(evaluation.left_out_blocks())):
        text = f"Blocks that were left out, and are not certified here: {count}."
        said.append(Message.note("items-left-out", text))
    return Certified(method, [Listing("Results", rows, note.strip())], said)
