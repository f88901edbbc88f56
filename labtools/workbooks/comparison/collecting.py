"""A class's saved studies and reports, as the table of a comparison."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import PurePath
from typing import NamedTuple

from labtools.base import progress, units
from labtools.base.errors import InputError, join_names, printable
from labtools.base.numbers import last_place
from labtools.base.presentation import with_unit
from labtools.gum.result import Result
from labtools.gum.settings import MonteCarlo, Preview
from labtools.study import files
from labtools.tables.table import Row, Table
from labtools.workbooks.comparison.reported import LONGEST_NAME, MAX_POINTS, name_of, simplified

MAX_FILES = 200
MAX_TRIALS = 1_000_000  # for a result that Monte Carlo states


class Collected(NamedTuple):
    table: Table | None  # None if no file has a result
    remarks: list[str]  # each names a file that is not used, or only in part


class _HandedIn(NamedTuple):
    file: str
    participant: str
    results: Sequence[Result]
    in_view: Result


def _evaluated(name: str, content: bytes) -> _HandedIn:
    study = files.loads(content, name)
    if study.method == "comparison":
        raise InputError(f"{name} is a comparison itself. To see it, use Open.")
    run = study.monte_carlo or MonteCarlo()
    if_stated = Preview(trials=min(run.trials, MAX_TRIALS), seed=run.seed, adaptive=run.adaptive)
    try:
        evaluation = study.model_copy(update={"monte_carlo": if_stated}).evaluate()
        in_view = evaluation.result
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if len(evaluation.results) > MAX_POINTS:
        raise InputError(f"{name} has more than {MAX_POINTS} results.")
    operator = name_of((study.certificate and study.certificate.operator) or "")
    return _HandedIn(name, operator or PurePath(name).stem, evaluation.results, in_view)


def _distinct(names: Sequence[str]) -> Iterator[str]:
    taken: set[str] = set()
    for given in names:
        name = printable(given).strip()[: LONGEST_NAME - 6] or "Unnamed"
        numbered = (f"{name} ({n})" if n > 1 else name for n in range(1, len(names) + 2))
        taken.add(simplified(own := next(n for n in numbered if simplified(n) not in taken)))
        yield own


def _chosen(studies: Sequence[_HandedIn], remarks: list[str]) -> list[list[tuple[str, Result]]]:
    """Each study's results by their points. If most have one result, its name does not matter."""
    if 2 * sum(len(each.results) > 1 for each in studies) > len(studies):
        names = list(dict.fromkeys(result.name for each in studies for result in each.results))
        points = dict(zip(names, _distinct(names), strict=True))  # a table takes d and D for one
        return [list({points[r.name]: r for r in each.results}.items()) for each in studies]
    usual = Counter(each.in_view.name for each in studies).most_common(1)[0][0]
    found = []
    for each in studies:
        result = next((r for r in each.results if r.name == usual), each.in_view)
        found.append([("", result)])
        if each.results[1:]:
            remarks.append(f"{each.file} has several results, and only {result.name} is used.")
    return found


def _is_same_unit(given: str, wanted: str) -> bool:
    return given == wanted or units.factor_between(given, wanted) == 1


def _rows(point: str, results: Sequence[tuple[_HandedIn, Result]], remarks: list[str]) -> list[Row]:
    """A point's results that have the usual unit, and an uncertainty."""
    unit = Counter(result.unit for _, result in results).most_common(1)[0][0]
    rows: list[Row] = []
    for each, result in results:
        what = f"{each.file}: {result.name}"
        if not _is_same_unit(result.unit, unit):
            own, usual = (f"is in {u}" if u else "has no unit" for u in (result.unit, unit))
            remarks.append(f"{what} {own}, but the usual result {usual}. It is not used.")
        elif not 0 < result.u < math.inf:
            remarks.append(f"{what} has no standard uncertainty. It is not used.")
        else:
            value, u = (round(x, -last_place(result.u, 5)) for x in (result.value, result.u))
            rows.append((point, each.participant, value, u, unit))
    alike = Counter(row[2:4] for row in rows)
    if same := [row[1] for row in rows if alike[row[2:4]] > 1]:
        remarks.append(
            f"{join_names(same, 6)} have the same figures as another{point and f' at {point}'}. "
            "Each counts: delete a row that was handed in twice."
        )
    if point and len(rows) == 1:
        remarks.append(f"Only {rows[0][1]} has a result {point}. It is not used.")
        return []
    return rows


def collect(dropped: Sequence[tuple[str, bytes]]) -> Collected:
    """From each file's name and content. A participant is named by the operator, or the file."""
    studies, remarks = [], []
    for done, (name, content) in enumerate(dropped):
        with progress.part("Reading the studies", done, len(dropped)):
            try:
                studies.append(_evaluated(name, content))
            except InputError as error:
                remarks.append(f"{error} The file is not used.")
    if not studies:
        return Collected(None, remarks)
    names = _distinct([each.participant for each in studies])
    studies = [each._replace(participant=name) for each, name in zip(studies, names, strict=True)]
    points: dict[str, list[tuple[_HandedIn, Result]]] = {}
    for each, results in zip(studies, _chosen(studies, remarks), strict=True):
        for point, result in results:
            points.setdefault(point, []).append((each, result))
    rows = [row for point, results in points.items() for row in _rows(point, results, remarks)]
    if not rows:
        return Collected(None, remarks)
    header: tuple[str, ...] = ("point", "participant", "value", "u", "unit")
    if not rows[0][0]:
        header = ("participant", *(with_unit(name, str(rows[0][-1])) for name in ("value", "u")))
        rows = [row[1:-1] for row in rows]
    return Collected(Table(header, tuple(rows), "the class's studies"), remarks)
