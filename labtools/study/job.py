"""Starting a job: what belongs to the item is cleared, and what is inherited is marked.

A mark is an entry of the study's section `unconfirmed`. It has the path of another entry, and says
where that one's value comes from. It stays until the value is edited or confirmed.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from labtools.base.keys import REQUIRED, content, default_at
from labtools.base.paths import Data, get_path, inner_paths, matching_paths, overlap, set_path
from labtools.base.schema import plain
from labtools.study.certificate import LABORATORY_KEYS, Certificate

# The origins that a mark can have. A figure that was entered in kPa has "in kPa".
EXAMPLE, LAST_JOB, REPLACED, IN_UNIT = "example", "last job", "replaced", "in "
MAX_MARKS = 5000

_OF_EVERY_ITEM = (
    "title",
    *(f"certificate.{name}" for name in Certificate.model_fields if name not in LABORATORY_KEYS),
    *(f"decision.{name}" for name in ("process", "process_of", "consumer_risk")),
)
# These change no result, or go with the table.
_NEVER_MARKED = (
    *("format", "method", "title", "written_by", "view", "certificate", "carried", "unconfirmed"),
    *("readings", "columns", "unused_columns", "exclude", "confirmed"),
)


class JobKeys(NamedTuple):
    """What becomes of a workbook's entries in a new job. All others are the laboratory's.

    A key is a dotted path, in which * stands for any one step.
    """

    needs: str = "the table"  # what the user is to enter, in words
    cleared: tuple[str, ...] = ()  # the item's
    asked_again: tuple[str, ...] = ()  # also the item's, but there is no result without them
    presets: tuple[str, ...] = ()  # whose defaults are figures too, and so are marked
    together: Mapping[str, str] = {}  # entries that are confirmed or cleared with another
    table: str = "readings"  # the key that has the item's measurements
    required: tuple[str, ...] = ()  # entries that can only be cleared with their whole section


def mark(path: str) -> str:
    """The path of an entry's mark."""
    return f"unconfirmed.{path.replace('.', '/')}"


def marks(data: Data) -> dict[str, str]:
    """The origin of each marked entry, by its path."""
    return {
        name.replace("/", "."): origin for name, origin in (data.get("unconfirmed") or {}).items()
    }


def with_changes(data: Data, changes: Mapping[str, Any]) -> Data:
    for path, value in changes.items():
        data = set_path(data, path, value)
    return data


def without_marks(data: Data, changed: Iterable[str]) -> Data:
    """An entry that the user has changed is the user's own."""
    if not data.get("unconfirmed"):
        return data
    changed = list(changed)
    own = [
        path
        for path, origin in marks(data).items()
        if origin != REPLACED and any(overlap(path, other) for other in changed)
    ]
    return with_changes(data, dict.fromkeys(map(mark, own)))


def _entries(section: type[BaseModel], node: Data, keys: JobKeys, at: str = "") -> Iterator[str]:
    """The paths of single entries. A list is one entry, unless `keys` name what is in it."""
    patterns = (*keys.cleared, *keys.asked_again)
    for name in (n for n in node if n in section.model_fields and (at or n not in _NEVER_MARKED)):
        inner, container = content(section.model_fields[name].annotation)
        path = at + name
        if not inner or (
            container is tuple and not any(p.startswith(f"{path}.*.") for p in patterns)
        ):
            yield path
            continue
        for step in (f".{step}" for step in inner_paths(node[name])) if container else [""]:
            if isinstance(own := get_path(node, name + step), dict):
                yield from _entries(inner, own, keys, f"{path}{step}.")


def _matching(data: Data, patterns: Iterable[str]) -> list[str]:
    return [path for pattern in patterns for path in matching_paths(data, pattern)]


def _is_same(one: Any, other: Any) -> bool:
    return bool(plain(one) == plain(other))


def _has_effect(kind: type[BaseModel], data: Data, path: str) -> bool:
    """Whether an entry says more than leaving it out would."""
    given, usual = get_path(data, path), default_at(kind, path)
    if path.endswith((".name", ".description")):
        return False
    if path.startswith("monte_carlo."):
        return bool(get_path(data, "coverage.rule") == "monte-carlo")
    return not (_is_same(given, usual) or (given == 0 and usual is None and path.endswith("value")))


def clearing(kind: type[BaseModel], paths: Iterable[str]) -> Data:
    """The changes that give these entries their defaults. One that is required stays."""
    return {path: usual for path in paths if (usual := default_at(kind, path)) is not REQUIRED}


def item_entries(kind: type[BaseModel], data: Data, keys: JobKeys) -> list[str]:
    """The entries that a new job clears."""
    found = _matching(data, (*_OF_EVERY_ITEM, *keys.cleared))
    return [path for path in found if _has_effect(kind, data, path)]


def outermost(paths: list[str]) -> list[str]:
    return [p for p in paths if not any(p.startswith(f"{other}.") for other in paths)]


def _to_mark(kind: type[BaseModel], data: Data, keys: JobKeys) -> list[str]:
    presets = _matching(data, keys.presets)
    return [
        path
        for path in _entries(kind, data, keys)
        if _has_effect(kind, data, path)
        or (get_path(data, path) is not False and any(overlap(path, p) for p in presets))
    ]


def after_example(
    kind: type[BaseModel], data: Data, example: Data, keys: JobKeys, *, clears: bool
) -> Data:
    """The changes that start a job on an example. What the user has already entered stays."""

    def inherited(paths: Iterable[str]) -> list[str]:
        return [p for p in paths if _is_same(get_path(data, p), get_path(example, p))]

    item = item_entries(kind, data, keys) if clears else ["title"]
    changes = clearing(kind, outermost(inherited(item)))
    left = inherited(_to_mark(kind, with_changes(data, changes), keys))
    return changes | {mark(path): EXAMPLE for path in left if path not in changes}


def after_job(kind: type[BaseModel], data: Data, keys: JobKeys) -> Data:
    """The changes that start the next job."""
    changes = clearing(kind, outermost(item_entries(kind, data, keys)))
    left, marked = with_changes(data, changes), marks(data)
    asked = _matching(left, keys.asked_again)
    candidates = [*_to_mark(kind, left, keys), *({"readings"} & {*asked})]
    again = [p for p in candidates if p not in marked and any(overlap(p, a) for a in asked)]
    gone = [p for p in marked if marked[p] == REPLACED or any(overlap(p, c) for c in changes)]
    return changes | dict.fromkeys(map(mark, gone)) | dict.fromkeys(map(mark, again), LAST_JOB)


def after_another_table(data: Data) -> Data:
    """The mark for a file's study whose certificate names an item, and whose table is replaced."""
    names_an_item = any(get_path(data, f"certificate.{key}") for key in ("number", "serial"))
    can_be_marked = isinstance(data.get("unconfirmed", {}), dict)
    return {mark("readings"): REPLACED} if names_an_item and can_be_marked else {}
