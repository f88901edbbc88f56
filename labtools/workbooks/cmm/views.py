"""Views of a CMM evaluation."""

import math

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, format_number
from labtools.base.phrases import phrase
from labtools.base.presentation import Entry, FormattedNumber, Tabular, digits, rounded
from labtools.gum.result import Result
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.cmm.characteristic import Characteristic
from labtools.workbooks.cmm.kinds import KINDS
from labtools.workbooks.cmm.scene import scene as scene
from labtools.workbooks.cmm.study import CmmEvaluation

NOT_MEASURED = phrase("not measured")
TOO_TIGHT = "⚠ too coarse"
_SYMBOLS = {
    "AB": "ab₁, ab₂ and ab₃ are x, y and z of B minus those of A.",
    "[": "[v] is v scaled to length 1.",
    "PS": "P is the datum point nearest to S.",
    "c²": "c is the chord AB, and s the sagitta of S.",
}


def _weight(number: float, places: int) -> FormattedNumber:
    """Fixed decimals, as on the slides: a weight of 10⁻⁵ is none."""
    is_shown = abs(number) >= 10.0**-places / 2
    return FormattedNumber(number, rounded(number, 10.0 ** (1 - places)).text if is_shown else "0")


def budget(evaluation: CmmEvaluation) -> Tabular:
    """The slides' columns, then the factor, then U."""
    result, factor = evaluation.result, evaluation.kind.factor
    places = 5 if evaluation.kind.is_angle else 3
    rows: list[list[Entry]] = [
        [
            row.label,
            digits(round(row.value / 1000, 6), 9),
            _weight(row.sensitivity / factor, places),
            row.u,
            _weight(row.contribution / factor, 3),
            FormattedNumber(100 * row.share, f"{100 * row.share:.0f}"),
        ]
        for row in result.rows
    ]
    with_factor = f"u, with the factor {format_number(factor)}"
    totals: list[tuple[str, Entry]] = [
        ("u of the model", result.details["u_model"]),
        ("u by Monte Carlo" if result.rule == "monte-carlo" else with_factor, result.computed_u),
        *result.expanded_rows(),
    ]
    contribution = f"Contribution ({result.unit})"
    return Tabular(
        f"Budget: {evaluation.kind.written}",
        ["Difference", "Value (mm)", "Sensitivity", "u (µm)", contribution, "Share (%)"],
        rows,
        [[name, None, None, None, entry, None] for name, entry in totals],
        note=" ".join(text for sign, text in _SYMBOLS.items() if sign in evaluation.kind.written),
        narrow=True,
    )


def folding(evaluation: CmmEvaluation) -> str:
    """Why Monte Carlo may disagree with the linear interval."""
    result, kind = evaluation.result, evaluation.kind
    near_zero = result.gum and result.estimate < 2 * result.gum.U
    is_validated = result.monte_carlo and result.monte_carlo.gum_validated
    if kind.use != "two radii" and near_zero and not is_validated:
        return (
            "The deviation is near zero beside its uncertainty, and cannot be negative: draws that "
            "land on the other side fold back. So Monte Carlo's mean is higher and its interval "
            "asymmetric, while the linear interval is that of the signed deviation."
        )
    return (
        "Monte Carlo draws the same coordinate differences, and puts them through the model itself."
    )


def _sweep_values(
    evaluation: CmmEvaluation, point: str, axis: str, count: int
) -> tuple[float, Array]:
    """A coordinate, and values for it from well before the part to well beyond."""
    points = np.array(list(evaluation.characteristic.points.values()))
    size, column = np.ptp(points, axis=0).max(), "xyz".index(axis)
    low, high = points[:, column].min() - size / 2, points[:, column].max() + size / 2
    return evaluation.characteristic.points[point][column], np.linspace(low, high, count)


def _is_steep(u: Array) -> bool:
    return bool(np.isfinite(u).any() and np.nanmax(u) > 30 * np.nanmin(u) > 0)


def sweep(evaluation: CmmEvaluation) -> Figure:
    point, axis, result = evaluation.point, evaluation.study.view.axis, evaluation.result
    now, values = _sweep_values(evaluation, point, axis, 240)
    u = evaluation.u_when_moved(point, {axis: values})
    here = draw.here(now, result.details["u_model"] * evaluation.kind.factor)
    logarithmic, linear = {"type": "log", "dtick": "D2"}, {"type": "linear", "rangemode": "tozero"}
    return Figure(
        f"u when {point} moves along {axis}",
        f"{axis} of {point} (mm)",
        f"u ({result.unit})",
        [draw.line(values, u, "u"), here],
        layout={"yaxis": logarithmic if _is_steep(u) else linear},
        height=320,
    )


def position_map(evaluation: CmmEvaluation) -> Figure:
    """u over the position of S; for a kind without one, of the chosen point."""
    points = evaluation.characteristic.points
    point = "S" if "S" in evaluation.kind.model.points else evaluation.point
    first, second = evaluation.study.view.plane[0], evaluation.study.view.plane[1]
    (_, x), (_, y) = (_sweep_values(evaluation, point, axis, 40) for axis in (first, second))
    u = evaluation.u_when_moved(point, {first: x[None, :], second: y[:, None]})
    note = ""
    if _is_steep(u):
        top = float(np.nanpercentile(u, 90))
        u = np.minimum(u, top)
        note = f"The scale stops at {format_number(top)} {evaluation.result.unit}."
    across, up = ([xyz["xyz".index(axis)] for xyz in points.values()] for axis in (first, second))
    names = list(map(draw.literal, points))
    labels = {"mode": "markers+text", "text": names, "textposition": "top center"}
    return Figure(
        f"u over the position of {point}",
        f"{first} (mm)",
        f"{second} (mm)",
        [
            draw.contours(x, y, np.round(u, 9), f"u ({evaluation.result.unit})"),
            draw.dots(across, up, colour="white", textfont={"color": "white"}) | labels,
        ],
        note=note,
        height=320,
        comparable=False,
    )


def machine(evaluation: CmmEvaluation) -> list[Block]:
    """The error diagram inside its MPE lines, and the histogram that gives λ."""
    given, test, divisor = evaluation.study.machine, evaluation.test, evaluation.details["divisor"]
    lengths = np.array([0, test.lengths_mm.max() if test else 600])
    mpe = given.mpe(1000 * lengths)
    traces = [
        draw.band(lengths, mpe, "±MPE", draw.RED, "solid"),
        draw.band(lengths, mpe / divisor, f"±u = MPE/{format_number(divisor)}", draw.GREEN),
    ]
    if test:
        traces.append(draw.dots(test.lengths_mm, test.errors_um, "Length errors", size=5))
        traces += draw.left_out(*test.left_out)
    diagram = Figure("Error diagram", "Length (mm)", "Error (µm)", traces, height=240)
    if not test:
        hint = "λ is typed. To take it from an ISO 10360-2 test, give its length errors below."
        return [diagram, hint]
    extent = max(1, abs(test.standardised).max())
    bars = draw.histogram(test.standardised, "", np.linspace(-extent, extent, 21), density=False)
    note = f"λ = 1/RMS = {format_number(divisor)}, from {len(test.errors_um)} errors."
    histogram = Figure("Standardised errors", "Error / MPE", "Count", [bars], note, height=240)
    return [diagram, histogram]


def _share_of_tolerance(characteristic: Characteristic, result: Result) -> float | None:
    """U in per cent of the tolerance, if there is one."""
    if (tolerance := characteristic.tolerance) is None:
        return None
    return 100 * result.U / tolerance if tolerance else math.inf


def _too_tight(evaluation: CmmEvaluation) -> list[Result]:
    study = evaluation.study
    return [
        result
        for characteristic, result in zip(study.characteristic, evaluation.results, strict=True)
        if (_share_of_tolerance(characteristic, result) or 0) > study.view.marked_above
    ]


def part(evaluation: CmmEvaluation) -> Tabular:
    study, rows = evaluation.study, []
    marked = set(map(id, _too_tight(evaluation)))
    for characteristic, result in zip(study.characteristic, evaluation.results, strict=True):
        (unit, size), tolerance = result.measurand.display_unit, characteristic.tolerance
        value, expanded = result.rounded(result.value, size), result.rounded_U(size)
        shown = None if characteristic.is_unmeasured else value
        row: list[Entry] = [result.name, shown, result.u / size, expanded, unit]
        row.append(None if tolerance is None else digits(tolerance / size, 6))
        share, mark = _share_of_tolerance(characteristic, result), id(result) in marked
        row.append(
            FormattedNumber(share, f"⚠\u00a0{format_number(share)}") if share and mark else share
        )
        outcome = [NOT_MEASURED, None] if characteristic.is_unmeasured else common.outcome(result)
        rows.append([*row, *outcome, TOO_TIGHT if mark else None])
    header = ["Characteristic", "Value", "u", "U", "Unit", "Tolerance", "U / tolerance (%)"]
    header += ["Decision", "Conforms (%)", "This machine"]
    limit = format_number(study.view.marked_above)
    note = f"{TOO_TIGHT}: U is over {limit} % of the tolerance's whole width." if marked else ""
    return Tabular("The part", header, rows, note=note, marked=evaluation.position)


def _remarks(evaluation: CmmEvaluation) -> list[Message]:
    remarks, listed = common.overall_verdict(evaluation), evaluation.study.characteristic
    if unmeasured := evaluation.details["not_measured"]:
        # The part does not pass while a characteristic is missing, but it can fail.
        remarks = [remark for remark in remarks if remark.outcome.endswith("fail")]
        text = (
            f"Not measured, and so with no verdict: {join_names(unmeasured, 3)}. The value stated "
            "for it is only what its points give."
        )
        remarks.append(Message.caveat("not-measured", text))
    if listed[1:] and (names := [result.name for result in _too_tight(evaluation)]):
        limit = format_number(evaluation.study.view.marked_above)
        text = f"⚠ On this machine U is over {limit} % of the tolerance: {join_names(names, 3)}."
        remarks.append(Message.note("machine-too-coarse", text))
    pairs = zip(listed, evaluation.results, strict=True)
    names = [result.name for each, result in pairs if each.measured is None and result.conformity]
    if names and any(each.measured is not None for each in listed):
        text = f"With no measured value, and so judged by the points alone: {join_names(names, 3)}."
        remarks.append(Message.note("value-from-points", text))
    return remarks


def _model(evaluation: CmmEvaluation) -> list[Block]:
    listed, divisor = evaluation.study.characteristic, evaluation.details["divisor"]
    texts = [
        "The inputs are independent coordinate differences, each with u = MPE/λ (Jakubiec, "
        f"Płowucha, Rosner and Wojtyła), with λ = {format_number(divisor, 4)}."
    ]
    if any(each.measured is not None for each in listed):
        texts.append("A measured value is the machine's own, and the points give its u.")
    kinds = dict.fromkeys(KINDS[each.kind] for each in listed)
    return [*texts, *(f"{kind.name}: {kind.written}. {kind.points}" for kind in kinds)]


OUTLINE = Outline(
    "Coordinate measuring machine",
    _model,
    [scene, lambda e: machine(e)[: 2 if e.test else 1]],
    [part],
    budget,
    _remarks,
    sums_up_results=True,
)
