"""The documents of a gauge block, or of a set."""

from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.gum.result import Result
from labtools.workbooks.gauge_block.blocks import Block, called_by_length
from labtools.workbooks.gauge_block.grades import tolerances
from labtools.workbooks.gauge_block.set_views import about_grades, about_the_whole
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation
from labtools.workbooks.gauge_block.views import remarks


def certified(evaluation: GaugeBlockEvaluation) -> Certified:
    grade, is_set = evaluation.study.grade, evaluation.is_set

    def row(block: Block, result: Result) -> dict[str, CertificateCell]:
        has_name = is_set and block.name != called_by_length(block.nominal_mm)
        variation = result.details.get("variation")
        return {
            "Block": block.name if has_name else None,
            "Nominal length": subject(block.nominal_mm, "mm"),
            "Deviation": Stated.of(result),
            "Variation": None if variation is None else CertifiedValue(variation, "nm", result.U),
            "Allowed": CertifiedValue(
                tolerances(grade, block.nominal_mm)[1], "nm", name="Variation allowed"
            )
            if grade and variation is not None
            else None,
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
    said = [about_the_whole(evaluation)] if is_set else remarks(evaluation)
    if is_set and (count := len(evaluation.left_out_blocks())):
        said.append(f"Blocks that were left out, and are not certified here: {count}.")
    return Certified(method, [Listing("Results", rows, note.strip())], said)
