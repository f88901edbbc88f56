"""A study's marked entries as assumptions, each with the buttons that settle it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from labtools.base import units
from labtools.base.errors import join_names
from labtools.base.keys import Key, default_at, key_at, place_name
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data, get_path
from labtools.base.schema import plain
from labtools.study import job

_MOST_SHOWN = 8  # entries that one sentence names


@dataclass(frozen=True)
class Entries:
    """A study's keys, right or wrong, with the words and units in which a page shows them."""

    kind: type[BaseModel]
    data: Data
    placeholders: Mapping[str, str]
    entry_units: Mapping[str, str]

    def key(self, path: str) -> Key:
        steps, found = path.split("."), Key()
        for place in (".".join(steps[:count]) for count in range(1, len(steps) + 1)):
            own = key_at(self.kind, place, inherit=False).filled(self.placeholders)
            found = own._replace(unit=self.entry_units.get(place, own.unit)).within(found)
        return found

    def name(self, path: str) -> str:
        return place_name(self.kind, self.data, path, self.placeholders)

    def names(self, paths: Iterable[str]) -> list[str]:
        """Each name once. The certificate's entries are many, and share one."""
        found = ("Certificate" if p.startswith("certificate.") else self.name(p) for p in paths)
        return list(dict.fromkeys(found))

    def has_its_unit(self, path: str, origin: str) -> bool:
        """Whether a figure that is marked "in kPa" is still taken in kPa."""
        old, new = origin.removeprefix(job.IN_UNIT), self.key(path).unit or ""
        return old == new or units.factor_between(old, new) == 1

    def value(self, path: str) -> str:
        given = get_path(self.data, path)
        if isinstance(given, int | float) and given in (options := self.key(path).options):
            return options[given]
        if isinstance(given, dict):
            return join_names(given, 4)
        if isinstance(given, list | tuple) and any(isinstance(item, dict) for item in given):
            return join_names((get_path(e, "name") or i for i, e in enumerate(given, 1)), 3)
        text = self.key(path).text(given)
        return text if len(text) <= 80 else f"{text[:80]}…"


def converted(figure: Any, factor: float) -> Any:
    if isinstance(figure, list | tuple):
        return [converted(each, factor) for each in figure]
    return float(f"{figure * factor:.12g}") if isinstance(figure, int | float) else figure


def assumptions(entries: Entries, keys: job.JobKeys) -> list[Message]:
    """One for each section that has marks, and one for each change of unit."""
    found, groups = [], defaultdict(list)
    for path, origin in job.marks(entries.data).items():
        if origin == job.REPLACED:
            found.append(_about_the_table(entries, keys, path))
        elif get_path(entries.data, path) is None:
            continue
        elif origin.startswith(job.IN_UNIT):
            if not entries.has_its_unit(path, origin):
                groups[origin, entries.key(path).unit or ""].append(path)
        else:
            groups[origin, keys.together.get(path) or path.rpartition(".")[0] or path].append(path)
    for (origin, shared), paths in groups.items():
        if origin.startswith(job.IN_UNIT):
            found.append(_about_a_unit(entries, origin.removeprefix(job.IN_UNIT), shared, paths))
        else:
            found.append(_about_an_origin(entries, keys, origin, shared, paths))
    return found


def _confirming(paths: Sequence[str]) -> Data:
    return dict.fromkeys(map(job.mark, paths))


def _about_the_table(entries: Entries, keys: job.JobKeys, path: str) -> Message:
    kept = job.outermost(job.item_entries(entries.kind, entries.data, keys))
    names = join_names((f"“{name}”" for name in entries.names(kept)), 4)
    message = Message.assumption(
        "same-job",
        f"The new table is for the same job, whose entries stay{f': {names}' if names else ''}.",
        Fix("New job", job.after_job(entries.kind, entries.data, keys)),
        confirmation=_confirming([path]),
    )
    message.yes = "Correct this job's table"
    return message


def _clear(
    entries: Entries, section: str, paths: Sequence[str], required: Sequence[str] = ()
) -> Fix | None:
    """A section that has a required entry can only be removed as a whole."""
    changes = job.clearing(entries.kind, (path for path in paths if path not in required))
    if len(changes) < len(paths):
        is_optional = default_at(entries.kind, section) is None and not section[-1:].isdigit()
        changes = {section: None} if section and is_optional else {}
    if all(plain(new) == plain(get_path(entries.data, path)) for path, new in changes.items()):
        return None
    return Fix("Clear", changes | _confirming(paths))


def _about_an_origin(
    entries: Entries, keys: job.JobKeys, origin: str, section: str, paths: Sequence[str]
) -> Message:
    own = (f"{entries.key(p).label or entries.name(p)} = {entries.value(p)}" for p in paths)
    listed = "the table" if paths == ["readings"] else "; ".join(own)
    whose = "" if section in paths else f", for {entries.name(section)}"
    return Message.assumption(
        "inherited-entry",
        f"From the {origin}{whose}: {listed}.",
        _clear(entries, section, paths, keys.required),
        confirmation=_confirming(paths),
        control=paths[0],
    )


def _about_a_unit(entries: Entries, old: str, new: str, paths: Sequence[str]) -> Message:
    figures = join_names((f"{entries.name(p)} = {entries.value(p)}" for p in paths), _MOST_SHOWN)
    fix = _clear(entries, "", paths)
    if factor := units.factor_between(old, new):
        changes = {path: converted(get_path(entries.data, path), factor) for path in paths}
        fix = Fix(f"Convert from {old}", changes | _confirming(paths))
    was = f"in {old}" if old else "without a unit"
    return Message.assumption(
        "unit-changed",
        f"{figures}. The unit has changed since this was entered {was}.",
        fix,
        confirmation=_confirming(paths),
        control=paths[0],
    )
