import contextlib
import json
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools import InputError
from labtools.study import files as studies
from labtools.tables.table import Table
from tests.helpers import EXAMPLES, METHODS, ROOT, linear, refused

SAVED = sorted((ROOT / "tests/files/saved").glob("format-*/*.toml"))
SMALL = [example for example in EXAMPLES if example[1] not in ("batch", "every-kind", "slides")]


def reopened(study):
    return studies.loads(studies.study_bytes(study), "saved.toml").replace(written_by=None)


def leaves(node, path=""):
    """The path and value of everything in a study but its table."""
    if isinstance(node, dict | tuple):
        for key, item in node.items() if isinstance(node, dict) else enumerate(node):
            yield from leaves(item, f"{path}.{key}".lstrip("."))
    elif not isinstance(node, Table):
        yield path, node


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_an_example_is_saved_and_opened_whole_and_gives_the_same_digits(method, name):
    study = labtools.example(method, name).replace(monte_carlo={"trials": 5000, "seed": 2**62 + 1})
    assert reopened(study) == study
    assert reopened(study).evaluate().to_json()["results"] == study.evaluate().to_json()["results"]


@pytest.mark.parametrize("method", METHODS)
@given(data=st.data())
def test_save_then_open_is_the_identity(method, data):
    study = labtools.example(*data.draw(st.sampled_from([e for e in SMALL if e[0] == method])))
    study = study.replace(title=data.draw(st.text()))
    numbers = st.floats(-1e100, 1e100)
    paths = [path for path, value in leaves(study.to_data()) if isinstance(value, float)]
    for path in data.draw(st.lists(st.sampled_from(paths), max_size=4)):
        with contextlib.suppress(InputError):
            study = study.replace({path: data.draw(numbers)})
    if study.roles:
        rows = data.draw(st.lists(st.tuples(st.text(max_size=5), numbers | st.integers(-9, 9))))
        study = study.replace(readings=Table((data.draw(st.text()), ""), tuple(rows)))
    assert reopened(study) == study


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_what_a_release_saved_still_opens_whole(path):
    study = labtools.load(path)
    kept = dict(leaves(study.to_data()))
    saved = studies.parse_data(path.read_bytes(), path.name)
    if readings := saved.pop("readings", None):
        assert [list(row) for row in study.readings.rows] == readings["rows"]
    assert kept.items() >= dict(leaves(as_tuples(saved))).items()
    assert study.evaluate().results


def as_tuples(node):
    if isinstance(node, dict):
        return {key: as_tuples(item) for key, item in node.items()}
    return tuple(map(as_tuples, node)) if isinstance(node, list) else node


def test_every_method_has_a_saved_study():
    assert {labtools.load(path).method for path in SAVED} == set(METHODS)


ODD = [0, -1, 1e-300, 1e-30, 1e30, 1e100, 2**70, float("nan"), float("inf"), "", "x", True, [], {}]


@given(st.data())
def test_any_entry_ends_in_a_result_or_a_refusal(data):
    study = linear(*data.draw(st.sampled_from(SMALL)))
    paths = st.sampled_from([path for path, _ in leaves(study.to_data())])
    changes = data.draw(st.dictionaries(paths, st.sampled_from(ODD), min_size=1, max_size=2))
    with contextlib.suppress(InputError):
        assert json.dumps(study.replace(changes).evaluate().to_json(), allow_nan=False)


@given(st.sampled_from(SMALL), st.integers(0, 9999), st.integers(0, 9999), st.binary(max_size=40))
def test_any_bytes_are_a_study_or_are_refused(example, at, length, noise):
    content = studies.study_bytes(linear(*example))
    at %= len(content)
    with contextlib.suppress(InputError):
        study = studies.loads(content[:at] + noise + content[at + length :], "any.toml")
        assert json.dumps(study.evaluate().to_json(), allow_nan=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('format = 2\nmethod = "laser"', "made by a newer version"),
        ('method = "cmm"', "format = 1"),
        ('format = 1\nmethod = "gage-block"', 'Did you mean "gauge-block"'),
        ('format = 1\nmethod = "air-gauge"\nwritten_by = "99.0"\nnew = 1', "newer version \\(99.0"),
        ('format = 1\nmethod = "air-gauge"\nreadings = "run.csv"', "must contain its table"),
        ('format = 1\nmethod = "gauge-block"\nnominal_mm = 1,5', "line 3.*decimal point"),
        ('format = 1\nmethod = "gauge-block"\nnominal_mm = nan', "nominal_mm.*finite"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_refusals(text, message):
    with refused(f"mine.toml.*{message}"):
        studies.loads(text.encode(), "mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_from_notepad(encoding):
    text = 'format = 1\r\nmethod = "gauge-block"\r\ntitle = "20 °C"\r\nnominal_mm = 2.5\r\n'
    study = studies.loads(text.encode(encoding), "mine.toml")
    assert (study.title, study.nominal_mm) == ("20 °C", approx(2.5))


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "study.toml").write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with refused("No space left"):
        labtools.save(linear("cmm"), path)
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"study.toml": "old"}
