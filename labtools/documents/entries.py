"""A study's keys for a reader: in the words and units that its page has."""

from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any, NamedTuple

from labtools.base.numbers import displayed, in_full
from labtools.base.paths import Data, set_path
from labtools.base.presentation import Tabular
from labtools.gum.settings import Settings
from labtools.methods.study import Evaluation, Study
from labtools.views.common import RULES

_NO_INPUTS = "format method title written_by view readings exclude function certificate"


class Word(NamedTuple):
    """Without a label it is called by its key. A `unit` of None is that of its section."""

    label: str = ""
    unit: str | None = ""
    scale: float = 1  # the study's number for 1 on the page
    options: Mapping[str, str] = {}
    is_used: bool = True  # or else it is left out


Words = Mapping[str, Word]  # by a key's dotted path, in which * stands for anything

_USUAL: Words = {
    "coverage": Word("Coverage"),
    "coverage.rule": Word("State the result by", options=RULES),
    "coverage.probability": Word("Coverage probability p", "%", 0.01),
    "coverage.k": Word("Coverage factor k"),
    "monte_carlo": Word("Monte Carlo"),
    "monte_carlo.trials": Word("Trials"),
    "monte_carlo.seed": Word("Seed"),
    "monte_carlo.adaptive": Word("Stop when stable"),
    "decision": Word("Decision"),
    "decision.guard_band": Word("Guard band w", "× U"),
    "decision.binary": Word("Only pass or fail"),
    "decision.consumer_risk": Word("Consumer's risk to meet", "%", 0.01),
    "decision.process_of": Word("The process is that of"),
    "decision.process": Word("process"),
    "decision.process.value": Word("The items' mean", None),
    "decision.process.standard": Word("Their standard deviation", None),
    "columns": Word("Columns chosen"),
    "columns.*": Word(),
    "*.value": Word("Value", None),
    "*.standard": Word("Standard uncertainty u", None),
    "*.expanded": Word("Expanded uncertainty U", None),
    "*.k": Word("Its coverage factor k"),
    "*.probability": Word("Its probability", "%", 0.01),
    "*.half_width": Word("Half-width a", None),
    "*.resolution": Word("Step of the display", None),
    "*.between": Word("Two limits", None),
    "*.readings": Word("Readings", None),
    "*.column": Word("Its column"),
    "*.dof": Word("Degrees of freedom ν"),
    "*.distribution": Word("Distribution"),
    "*.beta": Word("Top over base β"),
    "*.inexactness": Word("Inexactness of the limits ±d", None),
    "*.range": Word("Range", None),
    "*.digit": Word("Last digit", None),
    "*.absolute": Word("An absolute temperature"),
    "*.components": Word("component", None),
    "*.lower": Word("Lower limit", None),
    "*.upper": Word("Upper limit", None),
}


def keys_of(study: Study) -> Data:
    """Those that bear on its results, without its table."""
    return {key: item for key, item in study.to_data().items() if key not in _NO_INPUTS.split()}


def word_for(path: str, words: Words) -> Word | None:
    """The method's own before the usual ones. Of several patterns that fit, the longest."""
    for known in (words, _USUAL):
        depth = path.count(".")
        fit = (p for p in known if fnmatchcase(path, p) and (p[0] == "*" or p.count(".") == depth))
        if pattern := max(fit, key=len, default=""):
            return known[pattern]
    return None


def _text(given: Any, word: Word) -> str:
    if isinstance(given, bool):
        return "yes" if given else "no"
    if isinstance(given, str):
        return word.options.get(given, given)
    listed = given if isinstance(given, tuple) else (given,)
    if any(isinstance(item, tuple) for item in listed):
        return "; ".join(_text(item, word) for item in listed)
    texts = (
        item if isinstance(item, str) else displayed(in_full(_scaled(item, word.scale)))
        for item in listed
    )
    times = "× " * (word.unit or "").startswith("10")
    return f"{', '.join(texts)} {times}{word.unit}".strip()


def _scaled(number: float, scale: float) -> float:
    return number if scale == 1 else number / scale


def _rows(path: str, section: Data, whole: Word, words: Words) -> Iterator[list[str]]:
    """A row for the section's own keys, and then rows for the sections within it."""
    if path and (unit := section.get("unit")) and isinstance(unit, str):
        whole = whole._replace(unit=unit)
    own: list[tuple[str, str]] = []
    inner: list[tuple[str, Data, Word]] = []
    for key, given in section.items():
        if given in ("", ()) or (path and key in ("name", "unit") and isinstance(given, str)):
            continue
        word = word_for(place := f"{path}.{key}".lstrip("."), words) or Word()
        if not word.is_used:
            continue
        word = word._replace(label=word.label or key)
        if word.unit is None:
            word = word._replace(unit=whole.unit, scale=whole.scale)
        if isinstance(given, dict):
            inner.append((place, given, word))
        elif isinstance(given, tuple) and isinstance(given[0], dict):
            for i, entry in enumerate(given):
                each = words.get(f"{place}.{i}", word)
                name = f"{word.label} {entry.get('name') or i + 1}"
                inner.append((f"{place}.{i}", entry, each._replace(label=name)))
        else:
            own.append((word.label, _text(given, word)))
    if not path:
        yield from ([label, text] for label, text in own)
    elif own:
        yield [whole.label, "; ".join(f"{label}: {text}" for label, text in own)]
    for place, given, word in inner:
        label = f"{whole.label}, {word.label}" if own and path else word.label
        yield from _rows(place, given, word._replace(label=label), words)


def inputs_table(evaluation: Evaluation, words: Words) -> Tabular:
    """The settings come last, and without those that play no part."""
    keys = keys_of(study := evaluation.study)
    settings = {key: keys.pop(key, None) for key in Settings.model_fields}
    idle = "coverage.probability" if study.rule == "fixed" else "coverage.k"
    keys = set_path(keys | settings, idle, None)
    if study.decision.consumer_risk and not study.decision.process_of:
        keys = set_path(keys, "decision.guard_band", None)
    if not any(result.conformity for result in evaluation.results):
        del keys["decision"]
    for result in (r for r in evaluation.results if r.conformity and r.conformity.acceptance):
        words = {"decision.process": Word("process", result.unit), **words}
    return Tabular("Inputs", ["Input", "As entered"], list(_rows("", keys, Word(), words)))
