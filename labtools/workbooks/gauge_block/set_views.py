"""Views of a set of gauge blocks."""

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array
from labtools.base.paths import Data
from labtools.base.phrases import joined, phrase
from labtools.base.presentation import Entry, Tabular, digits
from labtools.gum.conformity import OUTCOMES
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.workbooks.gauge_block.grades import (
    GRADE_LENGTHS_MM,
    GRADES_NM,
    VARIATIONS_NM,
    tolerances,
)
from labtools.workbooks.gauge_block.study import GaugeBlockEvaluation, probed_points

NO_SET = (
    "For a set of blocks, load its table under “Readings”, or choose the set among the examples."
)
_LENGTH = "Nominal length L (mm)"
_TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 25, 50, 100, 250, 500, 1000]
# Most blocks of a set are under 2 mm long.
_LOGARITHMIC = {
    "xaxis": {"type": "log", "tickvals": _TICKS, "ticktext": [f"{t:g}" for t in _TICKS]}
}


def about_grades(evaluation: GaugeBlockEvaluation) -> str:
    grade, rule = evaluation.study.grade, evaluation.study.decision
    allowance = phrase("No allowance is made for U.")
    if rule.binary and (rule.guard_band or rule.consumer_risk):
        allowance = phrase("Its centre must also be within the acceptance limits.")
    decided = phrase(
        "The decision is made on the centre. A block also fails if a corner or the variation does "
        "not meet grade {grade}.",
        grade=grade or "",
    )
    sentences = [
        phrase(
            "A block meets a grade if every point probed is within its limit ±tₑ, and the "
            "variation in length within its tᵥ."
        ),
        allowance,
        phrase("The order of the grades is K, 0, 1, 2, and K needs the corners."),
        decided if grade else common.UNROUNDED,
    ]
    return joined(sentences)


def _lengths(evaluation: GaugeBlockEvaluation) -> Array:
    return np.array([block.nominal_mm for block in evaluation.blocks])


def _grade_drawn(evaluation: GaugeBlockEvaluation) -> str:
    return evaluation.study.grade or evaluation.details["best_grade"] or "2"


def _steps(lengths: Array, limits: tuple[int, ...]) -> tuple[Array, Array]:
    """The corners of a limit's steps, a little beyond the shortest and the longest block."""
    first, last = 0.85 * lengths.min(), min(1.15 * lengths.max(), GRADE_LENGTHS_MM[-1])
    edges = np.clip([0, *GRADE_LENGTHS_MM], first, last)
    used = np.flatnonzero(np.diff(edges) > 0)
    ends = np.column_stack([edges[used], edges[used + 1]]).ravel()
    return ends, np.repeat(np.array(limits, dtype=float)[used], 2)


def _marks(evaluation: GaugeBlockEvaluation, heights: Array, bars: Array | None) -> list[Data]:
    """The blocks to replace differ in shape as well as colour.

    While a slider moves only the block in view does, so that is drawn apart, as the pointer.
    """
    lengths, to_replace = _lengths(evaluation), set(evaluation.details["replace"])
    is_out = np.array([block.name in to_replace for block in evaluation.blocks])
    at = evaluation.position
    x, y, others = lengths[at], heights[at], np.where(np.arange(len(heights)) == at, np.nan, 1)
    traces, pointer = [], []
    for chosen, name, colour, symbol, size in (
        (~is_out, "Blocks", draw.BLUE, "circle", 5),
        (is_out, "To replace", draw.RED, "x", 8),
    ):
        which = np.flatnonzero(chosen & np.isfinite(heights))
        style: Data = {"text": [draw.literal(evaluation.blocks[i].name) for i in which.tolist()]}
        if bars is not None:
            pen = {"thickness": 1, "width": 0, "color": colour}
            style["error_y"] = {"array": draw.numbers((bars * others)[which]), **pen}
        if len(which):
            points = lengths[which], (heights * others)[which]
            traces.append(draw.dots(*points, name, colour, symbol, size=size, **style))
        if chosen[at]:
            pointer.append(draw.dots(x, y, "", colour, symbol, size=size, hoverinfo="skip"))
        if chosen[at] and bars is not None:
            ends = [y - bars[at], y + bars[at]]
            pointer.append(draw.line(x, ends, "", colour, width=1, hoverinfo="skip"))
    text = draw.literal(evaluation.block.name)
    pointer.append(draw.dots(x, y, "In view", draw.GREEN, "diamond-open", size=13, text=text))
    return [*traces, *draw.moving(*pointer)]


def deviations(evaluation: GaugeBlockEvaluation) -> Figure | str:
    if not evaluation.is_set:
        return NO_SET
    values, bars = np.array([(result.value, result.U) for result in evaluation.results]).T
    grade = _grade_drawn(evaluation)
    steps = _steps(_lengths(evaluation), GRADES_NM[grade])
    return Figure(
        "Deviation at the centre, with U",
        _LENGTH,
        "Deviation (nm)",
        [
            draw.band(*steps, f"±tₑ of grade {grade}", draw.ORANGE),
            *_marks(evaluation, values, bars),
        ],
        layout=_LOGARITHMIC,
        height=280,
    )


def variations(evaluation: GaugeBlockEvaluation) -> list[Figure]:
    found = np.array([result.details.get("variation") for result in evaluation.results], float)
    if np.isnan(found).all():
        return []
    grade = _grade_drawn(evaluation)
    steps = _steps(_lengths(evaluation), VARIATIONS_NM[grade])
    limit = draw.line(*steps, f"tᵥ of grade {grade}", draw.ORANGE, "dash")
    return [
        Figure(
            "Variation in length",
            _LENGTH,
            "Variation (nm)",
            [limit, *_marks(evaluation, found, None)],
            note="The largest minus the smallest of the centre and the four corners.",
            layout=_LOGARITHMIC | {"yaxis": {"rangemode": "tozero"}},
            height=240,
        )
    ]


def against_length(evaluation: GaugeBlockEvaluation) -> Figure:
    lengths, expanded = _lengths(evaluation), [result.U for result in evaluation.results]
    here = draw.here(evaluation.block.nominal_mm, evaluation.result.U, "In view")
    return Figure(
        "U against length",
        _LENGTH,
        "U (nm)",
        [draw.dots(lengths, expanded, "Blocks", size=5), here],
        layout={"yaxis": {"rangemode": "tozero"}},
        height=215,
    )


def blocks(evaluation: GaugeBlockEvaluation) -> Tabular:
    grade, rows = evaluation.study.grade, []
    for block, result in zip(evaluation.blocks, evaluation.results, strict=True):
        limit, tolerance = tolerances(grade, block.nominal_mm) if grade else (None, None)
        variation = result.details["variation"]
        row: list[Entry] = [block.name, digits(block.nominal_mm, 9)]
        row += [result.rounded(result.value), result.rounded_U(), limit]
        row += [None] * 2 if variation is None else [result.rounded(variation), tolerance]
        rows.append([*row, result.details["best_grade"] or "none", *common.outcome(result)])
    header = ["Block", "L (mm)", "Deviation (nm)", "U (nm)", "tₑ (nm)", "Variation (nm)"]
    header += ["tᵥ (nm)", "Best grade", "Decision", "Centre conforms (%)"]
    return Tabular(
        "Blocks", header, rows, note=about_grades(evaluation), marked=evaluation.position
    )


def to_replace(evaluation: GaugeBlockEvaluation) -> list[Tabular]:
    names, grade = set(evaluation.details.get("replace", ())), evaluation.study.grade or "2"
    rule = evaluation.study.decision
    rows: list[list[Entry]] = [
        [block.name, digits(block.nominal_mm, 9), probed_points(block, result, rule).fault(grade)]
        for block, result in zip(evaluation.blocks, evaluation.results, strict=True)
        if block.name in names
    ]
    return [Tabular("Blocks to replace", ["Block", "L (mm)", "Why"], rows)] if rows else []


def tables(evaluation: GaugeBlockEvaluation) -> list[Tabular]:
    return [*to_replace(evaluation), blocks(evaluation)] if evaluation.is_set else []


def about_the_set(evaluation: GaugeBlockEvaluation) -> str:
    text = phrase("The set meets no grade.")
    if best := evaluation.details["best_grade"]:
        text = phrase("The best grade that the whole set meets is {grade}.", grade=best)
    bare, count = sum(not b.corners_nm for b in evaluation.blocks), len(evaluation.blocks)
    without = phrase(
        "That leaves out the variation in length of {count} of its {total} blocks, whose corners "
        "were not measured.",
        count=bare,
        total=count,
    )
    return joined([text, without if bare else ""])


def grade_of_the_set(evaluation: GaugeBlockEvaluation) -> Message:
    return Message.note("grade-of-set", about_the_set(evaluation))


def remarks(evaluation: GaugeBlockEvaluation) -> list[Message]:
    names, others = evaluation.details["replace"], [grade_of_the_set(evaluation)]
    grade, count = evaluation.study.grade, len(evaluation.blocks)
    if left_out := evaluation.left_out_blocks():
        text = f"Left out, and so with no verdict: {join_names(left_out, 6)}."
        others.append(Message.caveat("items-left-out", text))
    if not names:
        return [*common.overall_verdict(evaluation), *others]
    outcome = max((result.decision or "fail" for result in evaluation.results), key=OUTCOMES.index)
    miss = f"{'does' if len(names) == 1 else 'do'} not meet grade {grade or 2}"
    miss += "" if outcome == "fail" else f" ({outcome})"
    text = f"{len(names)} of {count} blocks {miss}. Replace {join_names(names, 6)}."
    verdict = Message.verdict("blocks-to-replace", f"{common.MARKS[outcome]} {text}", outcome)
    return [verdict, *others]
