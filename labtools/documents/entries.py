"""A study's keys for a reader: in the words and units that its page has."""

from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase

from labtools.base.keys import Key, key_at
from labtools.base.paths import Data
from labtools.base.presentation import Tabular
from labtools.gum.settings import Settings
from labtools.study.core import Evaluation, Study
from labtools.study.workbook import workbooks_with

_NOT_INPUTS = "format method title written_by view readings exclude certificate unconfirmed carried"


def keys_of(study: Study) -> Data:
    """The keys that bear on a study's results, without its table."""
    fields = type(study).model_fields
    return {
        name: item
        for name, item in study.to_data().items()
        if name not in _NOT_INPUTS.split() and fields[name].repr
    }


def _rows(
    path: str, section: Data, whole: Key, key_of: Callable[[str], Key]
) -> Iterator[list[str]]:
    """A row for the section's own keys, and then rows for the sections within it."""
    if path and (unit := section.get("unit")) and isinstance(unit, str):
        whole = whole._replace(unit=unit)
    own: list[tuple[str, str]] = []
    inner: list[tuple[str, Data, Key]] = []
    for name, given in section.items():
        if given in ("", ()) or (path and name in ("name", "unit") and isinstance(given, str)):
            continue
        if not (key := key_of(place := f"{path}.{name}".lstrip("."))).is_used:
            continue
        key = key._replace(label=key.label or name).within(whole)
        if isinstance(given, dict):
            inner.append((place, given, key))
        elif isinstance(given, tuple) and isinstance(given[0], dict):
            for i, entry in enumerate(given):
                label = f"{key.label} {entry.get('name') or i + 1}"
                each = key_of(f"{place}.{i}").within(key)._replace(label=label)
                inner.append((f"{place}.{i}", entry, each))
        else:
            own.append((key.label, key.text(given)))
    if not path:
        yield from ([label, text] for label, text in own)
    elif own:
        yield [whole.label, "; ".join(f"{label}: {text}" for label, text in own)]
    for place, given, key in inner:
        label = f"{whole.label}, {key.label}" if own and path else key.label
        yield from _rows(place, given, key._replace(label=label), key_of)


def inputs_table(evaluation: Evaluation) -> Tabular:
    """What was entered, with the settings last."""
    study, placeholders = evaluation.study, evaluation.placeholders()
    units, unused = evaluation.entry_units(), evaluation.unused_keys()
    workbook = workbooks_with("study").get(study.method)
    patterns = workbook.keys_by_pattern(evaluation) if workbook else {}

    def key_of(path: str) -> Key:
        fitting = [p for p in patterns if fnmatchcase(path, p) and p.count(".") == path.count(".")]
        if fitting:
            return patterns[max(fitting, key=len)]
        key = key_at(type(study), path, inherit=False).filled(placeholders)
        return key._replace(unit=units.get(path, key.unit), is_used=path not in unused)

    keys = keys_of(study)
    keys |= {name: keys.pop(name) for name in Settings.model_fields if name in keys}
    return Tabular("Inputs", ["Input", "As entered"], list(_rows("", keys, Key(), key_of)))
