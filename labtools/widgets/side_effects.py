"""What an action does to entries other than its own. The page says it, or asks about it."""

import math
from collections.abc import Iterator
from typing import Any

from labtools.base import units
from labtools.base.errors import join_names
from labtools.base.keys import key_at
from labtools.base.paths import Data, get_path, inner_paths, overlap
from labtools.base.schema import plain
from labtools.study import job
from labtools.study.core import Evaluation
from labtools.study.unconfirmed import converted

_NO_ENTRIES = ("view", "confirmed", "unconfirmed")


def changed_entries(before: Any, after: Any, at: str = "") -> Iterator[str]:
    """The paths of the entries that are changed or gone."""
    if before is after or before in (None, "", (), [], {}):
        return
    names = inner_paths(before)
    is_section = isinstance(before, dict) and isinstance(after, dict)
    if is_section or (names == inner_paths(after) and isinstance(get_path(before, "0"), dict)):
        for name in (name for name in names if at or name not in _NO_ENTRIES):
            old, new = (n.get(name) if is_section else n[int(name)] for n in (before, after))
            yield from changed_entries(old, new, f"{at}{name}.")
    elif plain(before) != plain(after):
        yield at.removesuffix(".")


def _figures(node: Any, at: str = "") -> Iterator[str]:
    """The paths of the numbers, and of the lists of numbers, that are not zero."""
    listed = node if isinstance(node, list | tuple) else [node]
    if all(type(item) in (int, float) for item in listed):
        yield from [at.removesuffix(".")] if any(listed) else []
        return
    for name in (name for name in inner_paths(node) if at or name not in _NO_ENTRIES):
        yield from _figures(get_path(node, name), f"{at}{name}.")


def confirmed_by_edit(before: Data, after: Data, changed: list[str]) -> list[str]:
    """Of the changed paths, those that end a mark. A list stays marked while an old row is left."""
    lists = [
        path
        for path in job.marks(before)
        if isinstance(old := get_path(before, path), list | tuple)
        and any(isinstance(r, dict) and plain(r) in plain(get_path(after, path, ())) for r in old)
    ]
    return [path for path in changed if not any(overlap(path, marked) for marked in lists)]


def noting_units(shown: Evaluation, draft: Data) -> Data:
    """The marks for a draft that has no table: the next table may bring other units."""
    entries, marks = shown.entries(draft), job.marks(draft)
    templates = {path: key_at(entries.kind, path).unit or "" for path in _figures(draft)}
    return {
        job.mark(path): job.IN_UNIT + (entries.key(path).unit or "")
        for path, unit in templates.items()
        if unit.startswith("{") and unit.strip("{}") not in draft and path not in marks
    }


def units_that_hold(evaluation: Evaluation, draft: Data) -> Data:
    """The changes that unmark the figures which have the unit that they were entered in."""
    entries = evaluation.entries(draft)
    noted = {p: origin for p, origin in job.marks(draft).items() if origin.startswith(job.IN_UNIT)}
    return {job.mark(p): None for p, origin in noted.items() if entries.has_its_unit(p, origin)}


def _is_restated(before: Evaluation, after: Evaluation, old: str, new: str, factor: float) -> bool:
    """Whether a result is the same quantity as before, in the new unit."""
    for one, other in zip(before.results, after.results, strict=False):
        if (one.unit, other.unit) == (old, new) and one.gum and other.gum:
            was, now = (one.estimate, other.estimate) if one.estimate else (one.gum.u, other.gum.u)
            return bool(was) and math.isclose(was * factor, now, rel_tol=1e-9)
    return False


def following_units(before: Evaluation, after: Evaluation, draft: Data) -> tuple[Data, str]:
    """The changes for figures whose unit has changed, and what to say of them.

    If a result is only stated in another unit, its limits are converted with it. Any other figure
    stays as it was typed, and becomes an assumption.
    """
    old, new = before.entries({}), after.entries(draft)
    if (old.placeholders, old.entry_units) == (new.placeholders, new.entry_units):
        return {}, ""
    earlier, marks = before.study.to_data(), job.marks(draft)
    changes: Data = {}
    names = []
    for path in _figures(draft):
        figure, origin = get_path(draft, path), marks.get(path, "")
        was, now = old.key(path).unit or "", new.key(path).unit or ""
        if was == now or plain(figure) != plain(get_path(earlier, path)):
            continue
        factor = units.factor_between(was, now)
        has_own_unit = get_path(draft, f"{path.rpartition('.')[0]}.unit") == now
        if factor == 1 or origin.startswith(job.IN_UNIT):
            continue
        if factor and _is_restated(before, after, was, now, factor):
            changes[path] = converted(figure, factor)
            names.append(new.name(path))
        elif not origin and _needs_asking(path, was, now, has_own_unit=has_own_unit):
            changes[job.mark(path)] = job.IN_UNIT + was
    return changes, f"Converted to the new unit: {join_names(names, 4)}." if names else ""


def _needs_asking(path: str, was: str, now: str, *, has_own_unit: bool) -> bool:
    """A unit of another kind that is typed beside a figure only completes the entry."""
    if path.startswith("decision.process"):  # it has no unit while there are no limits
        return bool(was and now)
    return not has_own_unit or bool(was and now and units.are_alike(was, now))
