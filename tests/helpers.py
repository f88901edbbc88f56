"""Short ways to build a study, or to get a refusal."""

import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import labtools
from labtools.files.reader import parse_table
from labtools.files.studies import from_data, knows
from labtools.methods import METHODS

ROOT = Path(__file__).parent.parent
WORKBOOKS = [path.stem for path in sorted((ROOT / "notebooks").glob("[0-9]*.ipynb"))[1:]]
WORKBENCHES = [name for name in WORKBOOKS if name[3:] not in ("primer", "risk")]  # not lessons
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
    expected = knows({"method": method, **keys})
    return study(method, readings=parse_table(text.encode(), "run.csv", knows=expected), **keys)


def pt100(t):
    return 100 * (1 + 3.9083e-3 * t - 5.775e-7 * t * t)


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
