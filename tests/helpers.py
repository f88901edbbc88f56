"""Short ways to build a study, or to get a refusal."""

import functools
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import labtools
from labtools.study.files import expected_header, from_data
from labtools.study.workbook import workbooks_with
from labtools.tables.reader import parse_table

ROOT = Path(__file__).parent.parent
WORKBOOKS = [path.stem for path in sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))[1:-1]]
WORKBENCHES = [name for name in WORKBOOKS if not name.endswith(("measurement", "primer", "risk"))]
METHODS = tuple(workbooks_with("study"))
EXAMPLES = [(method, name) for method in METHODS for name in labtools.examples(method)]


def study(method, **keys):
    return from_data({"format": 1, "method": method, **keys})


def linear(method, name=None):
    """An example without its Monte Carlo run."""
    return labtools.example(method, name).replace(monte_carlo=None)


def model(formula, inputs, unit="", **keys):
    """The evaluation of one formula."""
    output = {"name": "y", "formula": formula, "unit": unit}
    output |= {key: keys.pop(key) for key in ("lower", "upper") if key in keys}
    return study("model", output=[output], inputs=inputs, **keys).evaluate()


def table(text):
    return parse_table(text.encode(), "run.csv")


def with_text(method, text, **keys):
    """A study whose table is read as a file of its own would be."""
    expected = expected_header({"method": method, **keys})
    return study(method, readings=parse_table(text.encode(), "run.csv", expected=expected), **keys)


def pt100(t):
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t)


@functools.cache
def known_codes():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "labtools").rglob("*.py"))
    return set(re.findall(r'Message(?:\.\w+)?\(\s*"([a-z0-9-]+)"', source))


def _messages(found):
    return getattr(found, "messages", getattr(found, "warnings", found))


def codes(found):
    """The codes of an evaluation's messages, of a result's, or of a list of messages."""
    return [each.code for each in _messages(found)]


def with_code(found, code):
    """Its messages that have this code. A code that nothing gives is a mistake in the test."""
    assert code in known_codes()
    return [each for each in _messages(found) if each.code == code]


def refused(match):
    return pytest.raises(labtools.InputError, match=match)


def command(*arguments, timeout=120, **options):
    """Run `labtools` in a process of its own."""
    line = [sys.executable, "-m", "labtools", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", timeout=timeout, **options)


def unpacked_wheel(folder):
    """The folder in it that has the package as an install would."""
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"-d={folder}"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"
