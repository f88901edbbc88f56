"""Views of a pressure evaluation."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.base.phrases import amount, joined, phrase
from labtools.base.presentation import Entry, FormattedNumber, Tabular, digits, rounded
from labtools.gum import kurtosis
from labtools.gum.result import Result
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.blocks import Block
from labtools.views.figure import Figure
from labtools.views.outline import Outline
from labtools.workbooks.pressure import dkd
from labtools.workbooks.pressure.run import PressurePoint
from labtools.workbooks.pressure.study import PressureEvaluation

RULES = {"k = 2": "k = 2", "student": "Student", "kurtosis": "Kurtosis"}


def _references(evaluation: PressureEvaluation) -> list[float]:
    return [point.reference for point in evaluation.run.points]


def by_direction(evaluation: PressureEvaluation, point: PressurePoint) -> tuple[float, float]:
    """The mean error rising and falling; NaN for a direction that was not read."""
    study = evaluation.study
    if study.procedure == "paper":
        return point.mean(False), point.mean(True)
    values = dkd.characteristics(point, evaluation.run.zero, study.zero_corrected)
    return values.rising, values.falling


def error_curve(evaluation: PressureEvaluation) -> Figure:
    study, results, run = evaluation.study, evaluation.results, evaluation.run
    x = _references(evaluation)
    rising, falling = np.transpose([by_direction(evaluation, point) for point in run.points])
    bars = {"array": [result.U for result in results], "color": draw.BLUE, "thickness": 1.5}
    traces = [
        draw.dots(x, rising, "Rising", draw.ORANGE, "triangle-up", size=9),
        draw.dots(x, falling, "Falling", draw.GREEN, "triangle-down", size=9),
        draw.line(x, [result.value for result in results], "Error ± U", error_y=bars),
        draw.here(x[evaluation.position], evaluation.result.value, ""),
    ]
    traces += draw.left_out(*evaluation.left_out())
    if results[0].conformity:
        traces.append(draw.band(x, [r.measurand.upper for r in results], "Permissible", draw.RED))
    return Figure("The error curve", f"Reference ({study.unit})", f"Error ({study.unit})", traces)


def budget(evaluation: PressureEvaluation) -> Tabular:
    """The budget with the paper's kurtosis column, whichever rule is stated."""
    return evaluation.result.budget_table(with_kurtosis=True)


def _further_columns(evaluation: PressureEvaluation) -> dict[str, list[Entry]]:
    """The columns for an instrument that has a range, a class or an output."""
    study, results, columns = evaluation.study, evaluation.results, dict[str, list[Entry]]()
    if study.mpe_percent_of_span is not None or study.mpe_percent_of_reading is not None:
        columns[f"MPE ({study.unit})"] = [digits(r.measurand.upper or 0, 6) for r in results]
    if study.range or study.output or study.mpe_percent_of_span:
        share = 100 / (evaluation.ends[1] - evaluation.ends[0])
        columns["Error (% of span)"] = [r.rounded(r.value, 1 / share) for r in results]
    if line := evaluation.lines().get("nominal"):
        columns[f"Mean signal ({study.signal_unit})"] = [
            rounded(line.signal(p.applied + fmean(p.errors.values())), abs(line.slope) * r.U)
            for p, r in zip(evaluation.run.points, results, strict=True)
        ]
    return columns


def points_table(evaluation: PressureEvaluation) -> Tabular:
    unit = evaluation.study.unit
    rows: list[list[Entry]] = [
        [
            digits(r.details["reference"], 9),
            r.rounded(r.value),
            r.rounded_U(),
            rounded(r.k, 0.1) if math.isfinite(r.k) else None,
            *(r.rounded(r.details[key]) for key in ("hysteresis", "error_span")),
            *common.outcome(r),
        ]
        for r in evaluation.results
    ]
    names = ("Reference", "Error", "U", "k", "Hysteresis", "Error span")
    header = [name if name == "k" else f"{name} ({unit})" for name in names]
    header += ["Decision", "Conforms (%)"]
    for name, column in _further_columns(evaluation).items():
        header.append(name)
        for row, entry in zip(rows, column, strict=True):
            row.append(entry)
    note = "The error span is U + |error|."
    return Tabular("All points", header, rows, note=note, marked=evaluation.position)


def k_against_kurtosis(evaluation: PressureEvaluation) -> Block:
    result = evaluation.result
    if not (own := result.kurtosis):
        return "The kurtosis method has no answer here: it needs six readings, and 95 % or 95.45 %."
    excess = np.linspace(-1.5, max(3, own.excess), 61)
    others = [r.kurtosis for r in evaluation.results if r.kurtosis]
    factors = [kurtosis.coverage_factor(eta, result.probability) for eta in excess]
    traces = [
        draw.line(excess, factors, "k(η)"),
        draw.dots([k.excess for k in others], [k.k for k in others], "All points", draw.ORANGE),
        draw.here(own.excess, own.k, "This point"),
    ]
    note = "η is −1.2 for a rectangle, 0 for a normal distribution, and positive for few readings."
    x_label = "Excess kurtosis η of the result"
    return Figure("Why k is not always 2", x_label, "k", traces, note, height=230)


def coverage_table(evaluation: PressureEvaluation) -> Tabular:
    """U by each rule, and the share of the draws that it really covers."""
    rows = []
    for result in evaluation.results:
        run, gum = result.monte_carlo, result.gum
        widths = [
            2 * gum.u if gum else None,
            gum.U if gum else None,
            result.kurtosis.U if result.kurtosis else None,
            (run.symmetric[1] - run.symmetric[0]) / 2 if run else None,
        ]
        covered = [*map(run.inside.get, RULES), result.probability] if run else [None] * 4
        row: list[Entry] = [digits(result.details["reference"], 9)]
        for width, share in zip(widths, covered, strict=True):
            row += [width, FormattedNumber(100 * share, f"{100 * share:.1f}") if share else None]
        rows.append(row)
    unit = evaluation.study.unit
    header = [f"Reference ({unit})"]
    for name in (*RULES.values(), "Monte Carlo"):
        header += [f"U, {name} ({unit})", "covers (%)"]
    has_run = evaluation.result.monte_carlo
    note = "Coverage is counted in the Monte Carlo draws." if has_run else common.NO_RUN
    return Tabular("U by each way", header, rows, note=note, marked=evaluation.position)


def two_procedures(evaluation: PressureEvaluation) -> list[Block]:
    """The paper's procedure beside the DKD-R 6-1 scheme."""
    return [two_procedures_plot(evaluation), _scheme_table(evaluation)]


def _by_both(evaluation: PressureEvaluation) -> tuple[Sequence[Result], Sequence[Result]]:
    """The results by the paper's procedure, and by the scheme."""
    study = evaluation.study
    quick = study.replace(monte_carlo=study.preview_run())
    other = {"procedure": "dkd" if study.procedure == "paper" else "paper", "coverage.rule": None}
    others = quick.replace(other | {"coverage.k": 2}).evaluate().results
    own = evaluation.results
    return (own, others) if study.procedure == "paper" else (others, own)


def two_procedures_plot(evaluation: PressureEvaluation) -> Figure:
    x, unit = _references(evaluation), evaluation.study.unit
    styles = ("The paper", draw.BLUE), ("DKD-R 6-1 scheme", draw.ORANGE)
    traces = [
        draw.line(x, [r.U for r in results], name, colour, mode="lines+markers")
        for results, (name, colour) in zip(evaluation.derived(_by_both), styles, strict=True)
    ]
    return Figure(
        "U by the two procedures",
        f"Reference ({unit})",
        f"U ({unit})",
        traces,
        height=210,
        note="One mean of both directions treats hysteresis as random, but it is systematic.",
        layout={"yaxis": {"rangemode": "tozero"}},
    )


def _scheme_table(evaluation: PressureEvaluation) -> Tabular:
    study, run = evaluation.study, evaluation.run
    paper, scheme = evaluation.derived(_by_both)
    zero = study.replace(procedure="dkd").zero_width(run.zero)
    rows: list[list[Entry]] = []
    for point, ours, theirs in zip(run.points, paper, scheme, strict=True):
        values = dkd.characteristics(point, run.zero)
        widths = zero, values.repeatability, values.reproducibility, values.hysteresis
        cells = (None if each is None else theirs.rounded(each) for each in (theirs.value, *widths))
        last = theirs.rounded_U(), theirs.rounded(theirs.details["error_span"]), ours.rounded_U()
        rows.append([digits(point.reference, 9), *cells, *last])
    series = max(max(point.errors) for point in run.points) + 1
    letter = dkd.SEQUENCES.get(series)
    sequence = f"sequence {letter}" if letter else "none of the sequences A, B and C"
    names = ("Reference", "Error", "f₀", "b′", "b", "h", "U", "Error span", "The paper's U")
    return Tabular(
        f"By the DKD-R 6-1 scheme: {series} series, {sequence}",
        [f"{name} ({study.unit})" for name in names],
        rows,
        note="f₀: zero deviation. b′: repeatability. b: reproducibility. h: hysteresis.",
        marked=evaluation.position,
    )


def output_plot(evaluation: PressureEvaluation) -> list[Figure]:
    """The signal less the nominal line, since the two lines themselves would look like one."""
    lines, study = evaluation.lines(), evaluation.study
    if "best_fit" not in lines:
        return []
    (pressures, signals), nominal = evaluation.signals(), lines["nominal"]
    ends = np.array([pressures.min(), pressures.max()])
    best_fit = lines["best_fit"].signal(ends) - nominal.signal(ends)
    traces = [
        draw.dots(pressures, signals - nominal.signal(pressures), "Readings", size=6),
        draw.line(ends, best_fit, "Best fit", draw.ORANGE),
        draw.line(ends, 0, "Nominal", draw.GREY, "dash"),
    ]
    labels = f"Pressure at the instrument ({study.unit})", f"Difference ({study.signal_unit})"
    return [Figure("The signal minus the nominal line", *labels, traces, height=230)]


def output_tables(evaluation: PressureEvaluation) -> list[Tabular]:
    lines, study = evaluation.lines(), evaluation.study
    if "best_fit" not in lines:
        return []
    nominal, fitted, unit = lines["nominal"], lines["best_fit"], study.signal_unit
    (pressures, signals), (low, high) = evaluation.signals(), evaluation.ends
    span = abs(nominal.slope) * (high - low)
    step = abs(nominal.slope) * min(result.U for result in evaluation.results) or 1e-5 * span

    def row(name: str, expected: float, found: float, per: float = 1) -> list[Entry]:
        change = rounded(100 * (found - expected) * per / span, 100 * step / span)
        return [name, rounded(expected, step / per), rounded(found, step / per), change]

    rows = [
        row(f"Slope ({unit} per {study.unit})", nominal.slope, fitted.slope, high - low),
        row(f"Offset: the signal at 0 {study.unit} ({unit})", nominal.offset, fitted.offset),
    ]
    for end in filter(None, (low, high)):
        name = f"Signal at {format_number(end, 9)} {study.unit} ({unit})"
        rows.append(row(name, nominal.signal(end), fitted.signal(end)))
    worst = [float(abs(signals - line.signal(pressures)).max()) for line in (nominal, fitted)]
    rows.append(
        [f"Furthest reading from the line ({unit})", *(rounded(w, step) for w in worst), None]
    )
    note = (
        "The fit is by least squares through every reading, before any zero correction. It shows "
        "what an adjustment would gain; the results and decisions are by the nominal line."
    )
    header = ["Figure", "Nominal", "Best fit", "Difference (% of span)"]
    return [Tabular("The output's line", header, rows, note=note)]


def _model(evaluation: PressureEvaluation) -> str:
    if evaluation.study.procedure == "dkd":
        mean = "mean zeroed reading" if evaluation.study.zero_corrected else "mean reading"
        return (
            f"error = {mean} − (reference + correction). Resolution, zero deviation, "
            "repeatability, reproducibility and hysteresis are rectangles of that full width. This "
            "follows the scheme of DKD-R 6-1; it was not checked against the guideline's text."
        )
    return (
        "error = mean reading − (reference + correction) + resolution + zero + "
        "temperature (Kozlov and Unger)."
    )


def about_the_line(evaluation: PressureEvaluation) -> str:
    if not (signal := evaluation.study.output):
        return ""
    return phrase(
        "The errors are from the nominal line: {low} at {start}, {high} at {end}.",
        low=amount(signal.low, signal.unit),
        high=amount(signal.high, signal.unit),
        start=amount(evaluation.ends[0], evaluation.study.unit),
        end=amount(evaluation.ends[1], evaluation.study.unit),
    )


def about_the_head(evaluation: PressureEvaluation) -> str:
    if not (head := evaluation.study.head):
        return ""
    added = amount(head.height_m * head.per_metre(unit := evaluation.study.unit), unit, 4)
    text = phrase("A head of {pressure} is added to the reference.", pressure=added)
    vented = phrase("None is added at the zero point, where the instrument is taken as vented.")
    return joined([text, vented if evaluation.run.zero else ""])


def conditions(evaluation: PressureEvaluation) -> list[Message]:
    """What the errors refer to, which a reader could not tell from the result."""
    line = Message.note("nominal-line", about_the_line(evaluation))
    return list(filter(None, [line, Message.note("head-added", about_the_head(evaluation))]))


def _further_terms(evaluation: PressureEvaluation) -> list[str]:
    study = evaluation.study
    terms = {
        "The signal is turned into a pressure by the nominal line, and so is the meter's error, "
        "which is taken at the nominal signal.": study.output,
        "The head ρ·g·hₛ, with g = 9.80665 m/s², is added to the reference.": study.head,
        "A pointer's resolution counts as a half-width: u = r/√3.": study.analogue,
    }
    return [text for text, applies in terms.items() if applies]


OUTLINE = Outline(
    "Pressure transducer",
    lambda evaluation: " ".join([_model(evaluation), *_further_terms(evaluation)]),
    [error_curve, output_plot],
    [points_table],
    budget,
    lambda evaluation: [*common.overall_verdict(evaluation), *conditions(evaluation)],
    sums_up_results=True,
    further=output_tables,
)
