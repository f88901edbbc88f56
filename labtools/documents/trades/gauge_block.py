"""The documents of a gauge block, or of a set."""

from labtools.documents.certificate.content import Amount, Cell, Certified, Listing, Stated, subject
from labtools.documents.entries import Word, Words
from labtools.gum.result import Result
from labtools.methods.gauge_block import LABELS, GaugeBlockEvaluation
from labtools.methods.gauge_block.blocks import Block, called_by_length
from labtools.methods.gauge_block.grades import tolerances
from labtools.views.gauge_block import WAYS, remarks
from labtools.views.gauge_block_set import about_grades, about_the_whole


def certified(evaluation: GaugeBlockEvaluation) -> Certified:
    grade, is_set = evaluation.study.grade, evaluation.is_set

    def row(block: Block, result: Result) -> dict[str, Cell]:
        has_name = is_set and block.name != called_by_length(block.nominal_mm)
        variation = result.details.get("variation")
        return {
            "Block": block.name if has_name else None,
            "Nominal length": subject(block.nominal_mm, "mm"),
            "Deviation": Stated.of(result),
            "Variation": None if variation is None else Amount(variation, "nm", result.U),
            "Allowed": Amount(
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
    note = f"The limits are those of grade {grade}. " * bool(grade)
    if is_set:
        note += about_grades(evaluation)
    rows = list(map(row, evaluation.blocks, evaluation.results))
    said = [about_the_whole(evaluation)] if is_set else remarks(evaluation)
    if is_set and (count := len(evaluation.left_out_blocks())):
        said.append(f"Blocks that were left out, and are not certified here: {count}.")
    return Certified(method, [Listing("Results", rows, note.strip())], said)


def words(_: GaugeBlockEvaluation) -> Words:
    inputs = {
        f"inputs.{key}": Word(label, "10⁻⁶/K", 1e-6) if unit == "1/K" else Word(label, unit)
        for key, (label, unit) in LABELS.items()
    }
    return inputs | {
        "inputs": Word("Inputs"),
        "inputs.*.limit": Word("Limit for the sensitivities", None),
        "nominal_mm": Word("Nominal length L", "mm"),
        "sensitivities": Word("Take the sensitivities", options=WAYS),
        "grade": Word("ISO 3650 grade"),
    }
