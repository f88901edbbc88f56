"""The views that every workbook has."""

import math
from html import escape

import numpy as np

from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import (
    Array,
    format_limits,
    format_number,
    format_percent,
    format_risk,
    format_value,
    is_typed,
)
from labtools.base.paths import Data
from labtools.base.phrases import figures, joined, phrase
from labtools.base.presentation import Entry, FormattedNumber, Markup, Tabular, rounded, with_unit
from labtools.gum.conformity import OUTCOMES, acceptance_limits, limits_of
from labtools.gum.monte_carlo import Simulation, tolerance
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.study.core import Evaluation
from labtools.views import figure as draw
from labtools.views.blocks import Block, Panel
from labtools.views.figure import Figure

MAX_BARS = 10
MARKS = {"pass": "✓", "conditional pass": "(✓)", "conditional fail": "(✗)", "fail": "✗"}
UNROUNDED = phrase("Decisions use the unrounded figures.")
_PROCESS_SHAPES = {
    "normal": phrase("normal"),
    "rectangular": phrase("rectangular"),
    "triangular": phrase("triangular"),
    "arcsine": phrase("arcsine"),
    "trapezoidal": phrase("trapezoidal"),
    "curvilinear": phrase("curvilinear trapezoidal"),
    "lognormal": phrase("lognormal"),
    "gamma": phrase("gamma"),
    "t": phrase("Student's t"),
    "exponential": phrase("exponential"),
    "poisson": phrase("Poisson"),
}
NO_RESULT = "There is nothing to state yet."
NO_RUN = "Monte Carlo follows when the controls stop moving, if it is switched on under “Coverage”."


def budget(evaluation: Evaluation) -> Tabular:
    """The budget of the result in view."""
    return evaluation.result.budget_table()


def _sizes(result: Result) -> list[tuple[str, float]]:
    """|cᵢ|·uᵢ, the largest first, and then the combined u."""
    rows = zip(result.rows, result.budget_table().rows, strict=True)
    sizes = [(row.label, abs(size)) for row, (*_, size, _) in rows if isinstance(size, float)]
    noise = 1e-12 * max((size for _, size in sizes if math.isfinite(size)), default=0)
    sizes = sorted((entry for entry in sizes if entry[1] > noise), key=lambda entry: -entry[1])
    if len(sizes) > MAX_BARS:
        rest = math.hypot(*(size for _, size in sizes[MAX_BARS - 1 :]))
        sizes[MAX_BARS - 1 :] = [("All the others", rest)]
    total = result.computed_u
    return [*sizes, ("Combined u", total)] if math.isfinite(total) else sizes


def contribution_bars(evaluation: Evaluation) -> Figure:
    """The bars of `contributions` as a plotly figure."""
    sizes = _sizes(result := evaluation.result)
    places = list(range(len(sizes)))  # not the names, since plotly would join two that are alike
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": draw.numbers([size for _, size in sizes]),
        "y": places,
        "marker": {"color": [draw.BLUE if name == "Combined u" else draw.SKY for name, _ in sizes]},
    }
    names = {"tickvals": places, "ticktext": [draw.literal(name) for name, _ in sizes]}
    layout = {"yaxis": names | {"autorange": "reversed"}}
    return Figure("Contributions", with_unit("|c|·u", result.unit), "", [bars], layout=layout)


def contributions(evaluation: Evaluation) -> Panel:
    """Bars of |cᵢ|·uᵢ, the largest first."""
    result = evaluation.result
    return bars_of(with_unit("Contributions |c|·u", result.unit), _sizes(result))


def bars_of(title: str, sizes: list[tuple[str, float]]) -> Panel:
    """Horizontal bars in HTML. The last bar is the total."""
    longest = max((size for _, size in sizes), default=0) or 1
    bars = "".join(
        f'<span>{escape(name)}</span><span class="lt-track">'
        f'<i style="width:{100 * size / longest:.1f}%"></i></span>'
        f"<span>{format_number(size)}</span>"
        for name, size in sizes
    )
    return Panel(title, Markup(f'<div class="lt-bars">{bars}</div>'))


def intervals(result: Result) -> dict[str, tuple[float, float]]:
    """Each method's coverage interval, where it has one."""
    found = {}
    for name, answer in (("Law of propagation", result.gum), ("Kurtosis method", result.kurtosis)):
        if answer:
            found[name] = result.estimate - answer.U, result.estimate + answer.U
    if result.monte_carlo:
        found["Monte Carlo"] = result.monte_carlo.symmetric
    return found


def stated(evaluation: Evaluation) -> str:
    """The result's sentence, for a step of a lesson, which has no headline."""
    return evaluation.result.sentence


def u_by_each_method(result: Result) -> str:
    """One line with U by each method."""
    widths = {name: (high - low) / 2 for name, (low, high) in intervals(result).items()}
    names = ("Law of propagation", "Kurtosis method", "Monte Carlo")
    answers = [f"{name} {format_number(widths.get(name, math.nan))}" for name in names]
    if result.problem.second_order and result.gum and result.gum.u_second_order:
        second_order = format_number(result.gum.k * result.gum.u_second_order)
        answers[0] += f" ({second_order} to second order)"
    coverage = f"{format_number(100 * result.probability, 9)} %"
    return f"{with_unit('U', result.unit)} at {coverage}: {' · '.join(answers)}"


def methods_table(result: Result, *, for_people: bool = False) -> Tabular:
    run, spans = result.monte_carlo, intervals(result)
    unit, size = result.measurand.display_unit if for_people else (result.unit, 1)
    figures = [answer.u for answer in (result.gum, result.kurtosis, run) if answer]
    methods = {"student": result.gum, "kurtosis": result.kurtosis}
    covered = [run.inside[key] if run else math.nan for key in methods if methods[key]]
    if run:
        spans["Monte Carlo, shortest"] = run.shortest
        figures.append(run.u)
        covered += [result.probability] * 2
    rows: list[list[Entry]] = []
    for (name, (low, high)), u, inside in zip(spans.items(), figures, covered, strict=True):
        half = (high - low) / 2
        ends = [rounded(end / size, result.U / size / 10) for end in (low, high)]
        share = FormattedNumber(100 * inside, format_value(100 * inside, 1)) if run else None
        rows.append([name, u, half / u if u else math.nan, half, *ends, share])
    header = ["Method", with_unit("u", result.unit), "k", with_unit("U", result.unit)]
    header += [with_unit("From", unit), with_unit("To", unit)]
    note = ""
    if run:
        note = f"{run.trials:,} trials, seed {run.seed}. "
        if run.gum_validated is not None:
            agrees = "agrees" if run.gum_validated else "does not agree"
            note += (
                f"The law of propagation {agrees} with Monte Carlo on the ends of the interval. "
                "The test allows half a unit in the second digit of u (JCGM 101, 8)."
            )
    return Tabular(f"Three methods: {result.name}", [*header, "Draws inside (%)"], rows, note=note)


def _drawn_density(run: Simulation) -> tuple[Data, float] | None:
    """A histogram of the first draws without their far tails, and its height."""
    draws = run.sample[np.isfinite(run.sample)]
    low, high = run.symmetric
    if not high - low > 1e-13 * max(abs(low), abs(high)) or not len(draws):
        return None
    reach = 0.4 * (high - low)
    edges = np.linspace(max(draws.min(), low - reach), min(draws.max(), high + reach), 61)
    trace = draw.histogram(draws, "Monte Carlo draws", edges)
    return trace, max(trace["y"])


def _in_display_unit(traces: list[Data], result: Result) -> list[Data]:
    """Traces over the result's unit, converted to the unit in which it is shown."""
    size = result.measurand.display_unit[1]
    return [trace | {"x": draw.numbers(np.array(trace["x"], float) / size)} for trace in traces]


def monte_carlo(evaluation: Evaluation) -> list[Block]:
    """The histogram with each method's interval beneath it."""
    result = evaluation.result
    table = methods_table(result, for_people=True)
    if not result.monte_carlo:
        return [NO_RUN, table]
    if not (drawn := _drawn_density(result.monte_carlo)):
        return ["Every draw gives the same result.", table]
    bars, top = drawn
    traces = [bars]
    styles = {
        "Law of propagation": (draw.BLUE, "circle"),
        "Kurtosis method": (draw.ORANGE, "square"),
    }
    for level, (name, ends) in enumerate(intervals(result).items(), 1):
        colour, symbol = styles.get(name, (draw.GREEN, "diamond"))
        marker = {"symbol": symbol, "size": 8, "color": colour}
        traces.append(
            draw.line(ends, -0.07 * top * level, name, colour, mode="lines+markers", marker=marker)
        )
    plot = Figure(
        "The distribution of the result, and each method's interval",
        with_unit(result.name, result.measurand.display_unit[0]),
        "Probability density",
        _in_display_unit(traces, result),
        layout={"yaxis": {"showticklabels": False}},
        height=290,
    )
    return [plot, table]


def limits_text(result: Result) -> str:
    unit, size = result.measurand.display_unit

    def written(limit: float) -> str:
        """A typed limit keeps its digits; a computed one ends where U does."""
        return format_number(limit, 9) if is_typed(limit) else format_value(limit, result.U / size)

    ends = result.measurand.lower, result.measurand.upper
    texts = (None if end is None else written(end / size) for end in ends)
    return f"{format_limits(*texts)} {unit}".strip()


def guard_band_factor(result: Result, settings: Settings) -> float:
    """The guard band that was used, in multiples of U."""
    rule, conformity = settings.decision, result.conformity
    if rule.consumer_risk and conformity and conformity.acceptance:
        return conformity.guard_band / result.U if result.U else 0
    return rule.guard_band


def verdict(result: Result, settings: Settings) -> str:
    """The decision in words, with its probability and its rule."""
    if not (conformity := result.conformity):
        return ""
    if item := result.item_verdict:
        return f"{MARKS[item.decision]} {item.decision.capitalize()}: {item.reason}"
    band = guard_band_factor(result, settings)
    rule = f"guard band {format_number(band)} × U" if band else "simple acceptance"
    rule += ", binary" if band and settings.decision.binary else ""
    return (
        f"{MARKS[conformity.decision]} {conformity.decision.capitalize()}: probability of "
        f"conformity {format_percent(conformity.probability)} "
        f"(allowed: {limits_text(result)}; {rule})"
    )


def is_overruled(result: Result) -> bool:
    """Whether its verdict has another reason than its own value and limits."""
    return result.item_verdict is not None


def about_the_cmc(evaluation: Evaluation) -> list[Message]:
    if not (evaluation.results and (result := evaluation.result).cmc_applied):
        return []
    computed = f"{format_number(result.computed_U)} {result.unit}".strip()
    return [Message.caveat("cmc-applied", f"U is the CMC. The budget gives only {computed}.")]


def overall_verdict(evaluation: Evaluation) -> list[Message]:
    """Where several results are judged, the one in view may pass while another fails."""
    judged = [(r.name, r.decision) for r in evaluation.results if r.decision]
    if len(evaluation.results) < 2 or not judged:
        return []
    worst = max((decision for _, decision in judged), key=OUTCOMES.index)
    if worst == "pass":
        text = f"✓ All {len(judged)} results with limits pass."
        return [Message.verdict("overall-verdict", text)] if len(judged) > 1 else []
    names = join_names((name for name, decision in judged if decision == worst), 3)
    which = f"worst of all {len(judged)} decisions" if judged[1:] else "only decision"
    text = f"{MARKS[worst]} The {which} is a {worst}: {names}."
    return [Message.verdict("overall-verdict", text, worst)]


def decision_rule(settings: Settings) -> str:
    rule = settings.decision
    if not (rule.guard_band or (rule.consumer_risk and rule.process)):
        simple = phrase("Simple acceptance: a value within the limits passes, and any other fails.")
        return joined([simple, UNROUNDED])
    outcomes = phrase(
        "A value passes if it is at least w inside the limits, and passes conditionally if it is "
        "inside them by less. It fails conditionally if it is at most w outside them, and "
        "otherwise fails."
    )
    if rule.binary:
        outcomes = phrase(
            "The rule is binary: a value passes if it is at least w inside the limits, and "
            "otherwise fails."
        )
    return joined([*_guard_band(settings), outcomes, UNROUNDED])


def _guard_band(settings: Settings) -> list[str]:
    rule = settings.decision
    factor = figures(format_number(rule.guard_band))
    if not (rule.consumer_risk and rule.process):
        return [phrase("The guard band is w = {factor} × U.", factor=factor)]
    items = rule.process.items()
    others = phrase("For results without that process, w = {factor} × U.", factor=factor)
    return [
        phrase(
            "The guard band w is the least with which at most {risk} of all items are out of "
            "tolerance and accepted.",
            risk=figures(format_risk(rule.consumer_risk)),
        ),
        phrase(
            "The process has the mean {mean} and the standard deviation {deviation}, in the unit "
            "of U.",
            mean=figures(format_number(items.value, 9)),
            deviation=figures(format_number(items.u)),
        ),
        phrase("Its distribution is: {shape}.", shape=_PROCESS_SHAPES[items.distribution]),
        others if rule.process_of else "",
    ]


def density(result: Result, *, prefer_draws: bool = False) -> Data | None:
    """The distribution behind the stated result, as a trace; None if the result is exact."""
    if result.output_distribution is None or (prefer_draws and result.monte_carlo):
        drawn = result.monte_carlo and _drawn_density(result.monte_carlo)
        return drawn[0] if drawn else None
    if not 1e-12 * abs(result.value) < result.U:
        return None
    edges: Array = result.value + max(2 * result.U, 4 * result.u) * np.linspace(-1, 1, 121)
    heights = np.diff(result.output_distribution.cdf(edges)) / np.diff(edges)
    return draw.line((edges[1:] + edges[:-1]) / 2, heights, "The result", draw.SKY, fill="tozeroy")


def decision(evaluation: Evaluation) -> list[Block]:
    """The result's distribution against its limits and guard bands."""
    result, study = evaluation.result, evaluation.study
    if not ((limits := limits_of(result.measurand)) and result.conformity):
        return ["There is nothing to decide yet. See “Decision”, among the controls."]
    curve = density(result)
    top = 1.1 * max(curve["y"]) if curve else 1
    finite = [limit for limit in limits if math.isfinite(limit)]
    width = result.conformity.guard_band

    def vertical_lines(places: list[float], name: str, colour: str, dash: str) -> Data:
        return draw.line(np.repeat(places, 3), [0, top, np.nan] * len(places), name, colour, dash)

    traces = [*filter(None, [curve]), vertical_lines(finite, "Limit", draw.RED, "solid")]
    if width:
        guards = [end for end in acceptance_limits(result.measurand, width) if end is not None]
        name = "Limit minus guard band"
        if not study.decision.binary:
            name = "Limit ± guard band"
            guards = [limit + side * width for limit in finite for side in (-1, 1)]
        traces += draw.moving(vertical_lines(guards, name, draw.ORANGE, "dash"))
    traces.append(draw.dots(result.value, 0, "Value", symbol="diamond", size=11))
    return [
        Figure(
            "The result against its limits",
            with_unit(result.name, result.measurand.display_unit[0]),
            "Probability density",
            _in_display_unit(traces, result),
            note=verdict(result, study) if is_overruled(result) else decision_rule(study),
            layout={"yaxis": {"showticklabels": False}},
            height=300,
        )
    ]


def marked(decision: str) -> str:
    return f"{MARKS[decision]} {decision}"


def outcome(result: Result) -> list[Entry]:
    """Two cells for a summary: the decision, and the probability of conformity in per cent."""
    if not ((conformity := result.conformity) and result.decision):
        return [None, None]
    probability = FormattedNumber(
        100 * conformity.probability, format_percent(conformity.probability).removesuffix(" %")
    )
    return [marked(result.decision), probability]


def results_table(evaluation: Evaluation, *, for_people: bool = False) -> Tabular:
    """A row for each result."""
    rows: list[list[Entry]] = []
    for r in evaluation.results:
        unit, size = r.measurand.display_unit if for_people else (r.unit, 1)
        value, expanded = r.rounded(r.value, size), r.rounded_U(size)
        rows.append([r.name, value, r.u / size, r.k, expanded, unit, *outcome(r)])
    header = ["Result", "Value", "u", "k", "U", "Unit", "Decision", "Conforms (%)"]
    return Tabular("Results", header, rows, marked=evaluation.position)


def convergence(evaluation: Evaluation) -> Block:
    """How an adaptive run's figures settled."""
    result = evaluation.result
    if not (result.monte_carlo and result.monte_carlo.history):
        return "Choose “Stop when stable” under “Coverage” to see how the figures settle."
    trials, *figures = np.array(result.monte_carlo.history).T
    names = ("Mean", "u", "Lower end", "Upper end")
    traces = [
        draw.line(trials, values - values[-1], name, colour)
        for name, values, colour in zip(names, figures, draw.PALETTE, strict=False)
    ]
    traces.append(
        draw.band(trials[[0, -1]], tolerance(result.monte_carlo.u), "Tolerance", draw.GREY)
    )
    label = with_unit("Change from the final figure", result.unit)
    return Figure("Convergence (JCGM 101, 7.9)", "Trials", label, traces)
