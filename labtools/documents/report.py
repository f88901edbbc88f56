"""Reports: one self-contained HTML page, or an xlsx with a sheet for each table."""

import datetime
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import Any

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.base.numbers import format_in_full
from labtools.base.presentation import Entry, FormattedNumber, Markup, Tabular
from labtools.base.resources import plotly_source
from labtools.base.text import escaped, visible
from labtools.base.version import PRODUCT
from labtools.documents.certificate.content import Stated, how_u_is_stated
from labtools.documents.entries import inputs_table, keys_of
from labtools.documents.live_budget import with_formulas
from labtools.documents.templates import WEB, rendered
from labtools.documents.xlsx import as_xlsx, readings_for_xlsx
from labtools.study import files
from labtools.study.certificate import Certificate
from labtools.study.core import Evaluation, Study
from labtools.views import common, risk
from labtools.views.blocks import Block, as_json, flatten
from labtools.views.outline import Outline, outline_of

MAX_PRINTED_ROWS = 2000
MAX_PLOTTED_RESULTS = 5
_SCRIPTS = ("dom.js", "theme.js", "projection.js")


def report_content(evaluation: Evaluation, path: Path) -> bytes:
    """A report, in the form that the file's name asks for."""
    makers = {".html": html_report, ".htm": html_report, ".xlsx": xlsx_report}
    if not (make := makers.get(path.suffix.lower())):
        raise InputError(f"{path}: a report is HTML or xlsx. End its name with .html or .xlsx.")
    return make(evaluation)


def write_report(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    content = report_content(evaluation, Path(path))
    disk.write_all({Path(path): content}, evaluation.study.input_files)


def _as_given(value: Any) -> Entry:
    """An input with all the digits that it was entered with."""
    if isinstance(value, bool | str | datetime.date):
        return str(value).lower() if isinstance(value, bool) else str(value)
    return FormattedNumber(value, format_in_full(value))


def _entries(key: str, node: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict):
        for name, item in node.items():
            yield from _entries(f"{key}.{name}".lstrip("."), item)
    elif isinstance(node, tuple):
        for number, item in enumerate(node, 1):
            yield from _entries(f"{key}.{number}", item)
    elif node != "":
        yield key, node


def _readings(study: Study, most: int | None = None) -> list[Tabular]:
    if not (table := study.readings):
        return []
    header = [table.heading(i) for i in range(len(table.header))]
    if most is None:
        return [readings_for_xlsx(table, study.expected(study.to_data()))]
    rows = [[_as_given(cell) for cell in row] for row in table.rows[:most]]
    note = f"The first {most} of {len(table.rows)} rows. The embedded study has them all."
    return [Tabular("Readings", header, rows, note=note if len(table.rows) > most else "")]


def _left_out(study: Study) -> list[Tabular]:
    table = study.left_out()
    header = ["Data row", *(table.heading(i) for i in range(len(table.header)))]
    rows = [[table.position(i) + 1, *map(_as_given, row)] for i, row in enumerate(table.rows)]
    return [Tabular("Rows left out", header, rows)] if rows else []


def _provenance(evaluation: Evaluation) -> str:
    runs = [result.monte_carlo for result in evaluation.results if result.monte_carlo]
    run = "no Monte Carlo run, so no seed"
    if runs:
        run = f"Monte Carlo seed {runs[0].seed}, {runs[0].trials:,} trials"
    return f"{PRODUCT}; {run}."


def _identity(study: Study) -> list[tuple[str, str]]:
    entries = study.certificate.in_words() if study.certificate else {}
    return [(Certificate.label(key), visible(text)) for key, text in entries.items()]


def _stated_results(evaluation: Evaluation) -> Tabular:
    rows: list[list[Entry]] = [
        [
            Markup(f'<div class="lt-sentence">{escape(result.sentence)}</div>'),
            common.limits_text(result) if result.conformity else None,
            *common.outcome(result),
        ]
        for result in evaluation.results
    ]
    return Tabular("", ["As stated", "Allowed", "Decision", "Conforms (%)"], rows)


def _results(evaluation: Evaluation, outline: Outline) -> list[Block]:
    """Each result once: in its method's own table, or else in a plain one."""
    tables, results = outline.tables(evaluation), evaluation.results
    if outline.sums_up_results and tables:
        return [*tables, how_u_is_stated([Stated.of(result) for result in results])]
    reasons = (common.verdict(r, evaluation.study) for r in results if common.is_overruled(r))
    return [*([_stated_results(evaluation)] if results else []), *reasons, *tables]


def _budgets(evaluation: Evaluation, outline: Outline) -> Iterator[Block]:
    for one in evaluation.each_in_view():
        result = one.result
        budget = outline.budget(one)
        is_named = budget.title.endswith(result.name)
        yield budget if is_named else replace(budget, title=f"{result.name}. {budget.title}")
        if len(evaluation.results) <= MAX_PLOTTED_RESULTS or one.position == evaluation.position:
            yield common.contributions(one)
            yield from common.decision(one) if result.conformity else []
            yield from common.monte_carlo(one) if result.monte_carlo else []
        elif result.rule == "monte-carlo":  # for its interval
            yield common.methods_table(result, for_people=True)


def html_report(evaluation: Evaluation) -> bytes:
    study, outline = evaluation.study, outline_of(evaluation.study)
    plots = (block for view in outline.plots for block in flatten(view(evaluation)))
    inputs = inputs_table(evaluation)
    sections: dict[str, Iterable[Block]] = {
        "": [*_results(evaluation, outline), *(b for b in plots if b is not common.NO_RUN)],
        "Risk of a wrong decision": [*risk.table(evaluation), *risk.plots(evaluation)],
        "Model and inputs": [*flatten(outline.model(evaluation)), inputs],
        "Budgets": _budgets(evaluation, outline),
        "Readings": [*_left_out(study), *_readings(study, MAX_PRINTED_ROWS)],
    }

    def printed(block: Block) -> dict[str, Any]:
        if isinstance(block, Tabular):
            return {"html": replace(block, marked=None).html(MAX_PRINTED_ROWS)}
        return as_json(block)

    plotly = plotly_source().decode().replace("</script", "<\\/script")
    page = rendered(
        "report.html",
        title=study.title or outline.title,
        method=outline.title,
        provenance=_provenance(evaluation),
        identity=_identity(study),
        remarks=outline.remarks(evaluation),
        rule=common.decision_rule(study) if any(r.conformity for r in evaluation.results) else "",
        warnings=evaluation.messages_of("warning"),
        assumptions=evaluation.assumptions,
        sections={name: [*map(printed, filter(None, each))] for name, each in sections.items()},
        study=study.can_be_saved and escaped(files.dumps(study)),
        style=(WEB / "results.css").read_text("utf-8"),
        plotly=plotly,
        scripts="\n".join((WEB / name).read_text("utf-8") for name in _SCRIPTS),
    )
    ours, script, rest = page.rpartition(plotly)
    return (visible(ours) + script + rest).encode("utf-8", "replace")


def xlsx_report(evaluation: Evaluation) -> bytes:
    study, outline = evaluation.study, outline_of(evaluation.study)
    about: list[list[Entry]] = [
        ["Title", study.title],
        ["Method", outline.title],
        ["Software", _provenance(evaluation)],
    ]
    about += [[label, text] for label, text in _identity(study)]
    about += [["Remark", remark] for remark in outline.remarks(evaluation)]
    for result in evaluation.results:
        about.append(["Result", result.sentence])
        if result.conformity:
            about.append(["Decision", common.verdict(result, study)])
    if any(result.conformity for result in evaluation.results):
        about.append(["Decision rule", common.decision_rule(study)])
    about += [[word, text] for word, text in evaluation.message_lines()]
    tables = [Tabular("Summary", ["Item", "Text"], about), common.results_table(evaluation)]
    tables += [*outline.tables(evaluation), *risk.table(evaluation)]
    for number, one in enumerate(evaluation.each_in_view(), 1):
        budget = with_formulas(outline.budget(one), one.result)
        for name, table in (("Budget", budget), ("Methods", common.methods_table(one.result))):
            note = f"{one.result.name}. {table.note}"
            tables.append(replace(table, title=f"{name} {number}", note=note))
    inputs: list[list[Entry]] = [[k, _as_given(v)] for k, v in _entries("", keys_of(study))]
    tables.append(Tabular("Inputs", ["Key", "As entered"], inputs))
    return as_xlsx([*tables, *_readings(study), *_left_out(study)])
