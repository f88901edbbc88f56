"""The verdicts on a batch of sensor pairs: in sentences, in tables, and as a yield."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from labtools import heat_meter as paper
from labtools.base.errors import join_names
from labtools.base.messages import Message
from labtools.base.numbers import format_value
from labtools.base.paths import Data
from labtools.base.phrases import phrase
from labtools.base.presentation import Entry, FormattedNumber, Tabular, rounded
from labtools.gum.conformity import OUTCOMES
from labtools.views import common
from labtools.views import figure as draw
from labtools.views.figure import Figure
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation

SEARCH_NAMES = {"fast": "exact search", "paper": "paper's search", "grid": "0.1 K grid"}
PAGE = 20
VERDICTS = {
    "pass": phrase("conforms"),
    "conditional pass": phrase("conforms (conditional pass)"),
    "conditional fail": phrase("does not conform (conditional fail)"),
    "fail": phrase("does not conform"),
}


def temperature_headings(evaluation: HeatMeterEvaluation) -> list[str]:
    """The headings for the warmer and the colder sensor's temperature."""
    return [f"{side.capitalize()} (°C)" for side in evaluation.study.sides]


def pair_in_view(evaluation: HeatMeterEvaluation) -> Data:
    pairs: list[Data] = evaluation.details["pairs"]
    return pairs[evaluation.batch.all_names.index(evaluation.pair_name)]


def _in_words(pair: Data) -> str:
    if not (decision := pair["decision"]):
        return str(pair["reason"])
    words = f"{common.MARKS[decision]} {VERDICTS[decision]}"
    return f"{words}: {pair['reason']}" if pair["reason"] else words


def _temperature(celsius: float | None) -> Entry:
    return None if celsius is None else FormattedNumber(celsius, f"{celsius:.1f}")


def _table(
    evaluation: HeatMeterEvaluation, title: str, pairs: Sequence[Data], note: str = ""
) -> Tabular:
    rows: list[list[Entry]] = [
        [
            pair["name"],
            None if pair["ratio"] is None else rounded(pair["ratio"], 1e-3),
            _in_words(pair),
            *(_temperature(pair[side]) for side in ("inlet", "outlet")),
        ]
        for pair in pairs
    ]
    name = evaluation.pair_name
    marked = next((i for i, pair in enumerate(pairs) if pair["name"] == name), None)
    header = ["Pair", "Worst ratio", "Verdict", *temperature_headings(evaluation)]
    return Tabular(title, header, rows, note=note, marked=marked)


def all_pairs(evaluation: HeatMeterEvaluation) -> Tabular:
    return _table(evaluation, "Pairs", evaluation.details["pairs"])


def verdicts(evaluation: HeatMeterEvaluation) -> Tabular:
    """A row for each pair, to take away: with the error at its worst point, and its constants."""
    study, worst, table = evaluation.study, evaluation.worst, all_pairs(evaluation)
    further = {
        "Error (mK)": 1000 * evaluation.batch.pairs.error(worst.inlet, worst.outlet),
        "MPE (mK)": 1000 * study.field.mpe(worst.inlet, worst.outlet),
    }
    for side, sensor in zip(study.sides, evaluation.batch.pairs, strict=True):
        names = (f"{side.capitalize()} {name}" for name in ("R₀ (Ω)", "A (1/°C)", "B (1/°C²)"))
        further |= zip(names, paper.sensor_constants(sensor, study.r0_ohm), strict=True)
    columns = np.column_stack(list(further.values())).tolist()
    figures = dict(zip(evaluation.batch.names, columns, strict=True))
    rows = [[*row, *figures.get(str(row[0]), [None] * len(further))] for row in table.rows]
    note = [
        f"{_yield(evaluation)}.",
        *_not_judged(evaluation),
        f"By the {SEARCH_NAMES[study.search]}.",
        common.decision_rule(study),
        *evaluation.warnings,
    ]
    return Tabular("Verdicts", [*table.header, *further], rows, note=" ".join(note))


def _worst_first(evaluation: HeatMeterEvaluation) -> list[Data]:
    """A pair that cannot be evaluated comes first, and one that is not measured last."""

    def severity(pair: Data) -> tuple[int, float]:
        rank = OUTCOMES.index(pair["decision"]) if pair["decision"] else -1
        return rank, np.inf if pair["ratio"] is None else pair["ratio"]

    return sorted(evaluation.details["pairs"], key=severity, reverse=True)


def batch_page(evaluation: HeatMeterEvaluation) -> Tabular:
    pairs = evaluation.derived(_worst_first)
    pages = -(-len(pairs) // PAGE)
    page = min(evaluation.study.view.page, pages)
    return _table(
        evaluation,
        f"Pairs, the worst first: page {page} of {pages}",
        pairs[(page - 1) * PAGE : page * PAGE],
        "To inspect a pair, choose it under “Pair in view”.",
    )


def batch_histogram(evaluation: HeatMeterEvaluation) -> Figure:
    ratios = evaluation.worst.ratio
    bars = draw.histogram(
        ratios, "Pairs", np.linspace(0, max(1.25, ratios.max()), 51), density=False
    )
    traces = [
        bars,
        draw.line([1, 1], [0, max(bars["y"])], "Limit", draw.RED),
        draw.here(evaluation.ratio, 0, "In view"),
    ]
    return Figure(_yield(evaluation), "Worst ratio", "Pairs", traces, height=200)


def _yield(evaluation: HeatMeterEvaluation) -> str:
    counts = Counter(pair["decision"] for pair in evaluation.details["pairs"] if pair["decision"])
    conditional, count = counts["conditional pass"], counts.total()
    good = counts["pass"] + conditional
    text = f"Yield: {good:,} of {count:,} pairs conform ({format_value(100 * good / count, 1)} %)"
    return f"{text}, {conditional:,} of them conditionally" if conditional else text


def _not_judged(evaluation: HeatMeterEvaluation) -> Iterator[Message]:
    so = "and so with no verdict and not in the yield"
    if names := [name for name, fault in evaluation.batch.faults.items() if not fault.is_measured]:
        text = f"Not measured, {so}: pair {join_names(names, 6)}."
        yield Message.caveat("not-measured", text)
    if names := evaluation.left_out_pairs():
        yield Message.caveat("items-left-out", f"Left out, {so}: pair {join_names(names, 6)}.")


def verdict(evaluation: HeatMeterEvaluation) -> Message:
    """The verdict on the pair in view."""
    pair = pair_in_view(evaluation)
    decision = pair["decision"]
    worst = f"worst error is {format_value(pair['ratio'], 1e-3)} of the MPE."
    why = f"{pair['reason']}. Its {worst}" if pair["reason"] else f"its {worst}"
    text = f"{common.MARKS[decision]} Pair {pair['name']} {VERDICTS[decision]}: {why}"
    return Message.verdict("pair-verdict", text, decision, leads=True)


def about_the_batch(evaluation: HeatMeterEvaluation) -> list[Message]:
    """The yield, and the worst verdict if that is worse than the one on the pair in view."""
    pairs, remarks = evaluation.details["pairs"], list(_not_judged(evaluation))
    if len(pairs) == 1:
        return remarks
    worst = max({pair["decision"] for pair in pairs} - {None}, key=OUTCOMES.index)
    if worst == evaluation.decisions.outcome(evaluation.chosen):
        return [*remarks, Message.note("yield", f"{_yield(evaluation)}.")]
    names = join_names((pair["name"] for pair in pairs if pair["decision"] == worst), 3)
    text = f"{common.MARKS[worst]} The batch's worst verdict is a {worst}: pair {names}."
    text += f" {_yield(evaluation)}."
    return [*remarks, Message.verdict("overall-verdict", text, worst, leads=True)]
