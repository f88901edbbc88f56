"""A laboratory's own studies, each with the figures that it is expected to give.

The section [expected] of such a study names each figure by its path in the JSON. A number is text,
since its last digit sets the tolerance.
"""

import hashlib
import itertools
import json
import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, NamedTuple

from labtools.base import disk, limits
from labtools.base.errors import InputError, quoted
from labtools.base.numbers import last_place
from labtools.base.paths import Data, get_path
from labtools.study import files
from labtools.study.core import Evaluation, Study

MAX_CASES = 1000
WITHIN = "within"  # the tolerance, in units of a figure's last digit
_MAX_DETAILS = 200  # of a study, and of each result
_KEPT_DIGITS = 5  # of an uncertainty. Another computer gives the same to many more


class CheckedFigure(NamedTuple):
    name: str
    expected: str
    found: str
    tolerance: str
    holds: bool


class CheckedCase(NamedTuple):
    name: str
    digest: str  # the start of its file's SHA-256
    figures: Sequence[CheckedFigure]
    fault: str = ""  # why it could not be checked

    @property
    def holds(self) -> bool:
        return not self.fault and all(figure.holds for figure in self.figures)


def _to_place(number: float, place: int) -> str:
    return f"{number:.{-place}f}" if -15 < place <= 0 else f"{round(number / 10.0**place)}e{place}"


def _by_paths(node: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(node, dict | list):
        for key, entry in node.items() if isinstance(node, dict) else enumerate(node):
            yield from _by_paths(entry, f"{path}.{key}".removeprefix("."))
    else:
        yield path, node


def _as_text(entry: Any) -> str:
    return entry if isinstance(entry, str) else json.dumps(entry)


def _of_details(details: Data) -> Iterator[tuple[str, str]]:
    """A figure that is tiny beside the others may be noise, and a sentence may be reworded."""
    found = dict(itertools.islice(_by_paths(details, "details"), _MAX_DETAILS))
    largest = max((abs(entry) for entry in found.values() if type(entry) is float), default=0)
    for path, entry in found.items():
        if type(entry) in (int, float):
            own = last_place(entry, _KEPT_DIGITS) if entry else -300
            yield path, _to_place(entry, max(own, last_place(largest or 1, 12)))
        elif len(text := _as_text(entry)) <= len("conditional pass"):
            yield path, text


def _of_result(result: Data) -> Iterator[tuple[str, str]]:
    """The value of an exact result is kept to twelve digits."""
    places = [
        last_place(x, n) for x, n in ((result["u"], _KEPT_DIGITS), (result["value"], 12)) if x
    ]
    for key in ("value", "u", "U", "k"):
        if (figure := result[key]) is not None:
            yield key, _to_place(figure, -4 if key == "k" else max(places, default=-12))
    yield from ((key, _as_text(result[key])) for key in ("unit", "decision"))
    yield from _of_details(result["details"])


def case_content(evaluation: Evaluation) -> bytes:
    """The study's file, with what it gives now as its expected figures."""
    found = evaluation.to_json()
    expected = dict(_of_details(found["details"]))
    for i, result in enumerate(found["results"]):
        expected |= {f"results.{i}.{key}": text for key, text in _of_result(result)}
    if not expected:
        raise InputError("This study has no result to keep yet. Add a reading to evaluate.")
    lines = [f"\n[{files.EXPECTED}]", *files.key_lines({WITHIN: 1, **expected}), ""]
    content = files.study_bytes(evaluation.study) + "\n".join(lines).encode("utf-8", "replace")
    limits.check_file_size(len(content), "The reference case")
    return content


def _checked(path: str, expected: Any, found: Data, within: float) -> CheckedFigure:
    if not isinstance(expected, str):
        advice = f'Write it in quotes, as in "{expected}", so that its last digit is known.'
        raise InputError(f"{path} is no text. {advice}")
    ours, steps = get_path(found, path, default=...), path.split(".")
    if ours is ...:
        raise InputError(f"The results have no {path}. Check its spelling, and the study.")
    result = get_path(found, ".".join([*steps[:2], "name"])) if steps[0] == "results" else None
    name = f"{result}: {'.'.join(steps[2:])}" if result else path
    if isinstance(ours, bool) or not isinstance(ours, int | float):
        return CheckedFigure(name, expected, _as_text(ours)[:200], "", _as_text(ours) == expected)
    if expected == _as_text(None):
        return CheckedFigure(name, expected, f"{ours:.12g}", "", False)
    try:
        number = Decimal(expected.replace(",", ".").replace("−", "-"))
        tolerance = within * 10.0 ** int(number.as_tuple().exponent)
    except (InvalidOperation, ValueError, OverflowError):
        problem = f"{path}: {quoted(expected)} is not a number."
        raise InputError(f"{problem} Enter one, without its unit.") from None
    holds = abs(ours - float(number)) <= tolerance * (1 + 1e-6)
    return CheckedFigure(name, expected, f"{ours:.12g}", f"{tolerance:g}", holds)


def _figures(data: Data, load: Callable[[], Study]) -> list[CheckedFigure]:
    section = data.get(files.EXPECTED)
    expected = dict(_by_paths(section)) if isinstance(section, dict) else {}
    within = expected.pop(WITHIN, 0.5)
    if not expected:
        raise InputError("It has no expected figures. Open it, and use “Keep as a reference case”.")
    if type(within) not in (int, float) or not 0 < within < math.inf:
        raise InputError("enter a number above 0.", f"{files.EXPECTED}.{WITHIN}")
    found = load().evaluate().to_json()
    return [_checked(path, text, found, within) for path, text in expected.items()]


def checked_case(name: str, content: bytes, path: Path | None = None) -> CheckedCase | None:
    """None for a standard's record. Only a study that has a `path` can name other files."""
    digest = hashlib.sha256(content).hexdigest()[:12]
    try:
        data = files.parse_data(content, name)
        if "method" not in data and "calibration" in data:
            return None
        figures = _figures(data, lambda: files.load(path) if path else files.loads(content, name))
    except InputError as error:
        return CheckedCase(name, digest, (), str(error))
    return CheckedCase(name, digest, figures)


def check_count(count: int) -> None:
    if count > MAX_CASES:
        raise InputError(f"That is over {MAX_CASES:,} reference cases. Check them in parts.")


def files_in(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give the one that has your reference cases.")
    endings = (".toml", ".toml.txt")  # Notepad may add the second
    paths = sorted(path for path in folder.iterdir() if path.name.lower().endswith(endings))
    check_count(len(paths))
    return paths


def checked_folder(folder: Path) -> list[CheckedCase]:
    found = (checked_case(path.name, disk.read_bytes(path), path) for path in files_in(folder))
    if not (cases := [case for case in found if case]):
        raise InputError(f"{folder} has no study files. Save reference cases there first.")
    return cases
