"""Tables from Python's own objects, and back."""

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import labtools
from labtools.study import files as studies
from tests.helpers import EXAMPLES, linear, refused, study

GAPS, PRESSURES = [0, 1, 2, 3], [100, 110.5, 120, 130.5]
SLOPE = 10.1  # Σ(x − 1.5)·y / Σ(x − 1.5)² = 50.5/5
COLUMNS = {"gap (µm)": GAPS, "pressure (kPa)": PRESSURES}
FRAME = pd.DataFrame(COLUMNS)


def gauge(readings, **keys):
    return labtools.new_study("air-gauge", readings=readings, **keys)


@pytest.mark.parametrize(
    "readings",
    [
        FRAME,
        FRAME.iloc[:, ::-1],
        FRAME.set_index("gap (µm)"),
        FRAME.set_index("gap (µm)", drop=False),
        FRAME.set_axis([7, 3, 9, 1]),
        FRAME.astype("float32"),
        FRAME.convert_dtypes(),
        FRAME.astype(str),
        FRAME.astype("category"),
        FRAME.reindex(range(6)),
        FRAME.set_axis(pd.MultiIndex.from_tuples([("gap", "(µm)"), ("pressure", "(kPa)")]), axis=1),
        pd.read_csv(
            io.StringIO("gap (µm);pressure (kPa)\n0;100\n1;110,5\n2;120\n3;130,5"), sep=";"
        ),
        COLUMNS,
        dict(FRAME),
        {"gap (µm)": range(4), "pressure (kPa)": np.array(PRESSURES)},
        {"gap (µm)": tuple(GAPS), "pressure (kPa)": [Decimal(p) for p in PRESSURES]},
    ],
)
def test_a_table_in_any_of_pythons_forms(readings):
    evaluation = gauge(readings, measure=[{"reading": np.float32(115.25)}]).evaluate()
    assert evaluation.details["slope"] == approx(SLOPE)
    assert (evaluation.result.value, evaluation.result.unit) == (approx(1.5), "µm")
    assert not evaluation.warnings


def test_a_path_is_read_as_a_study_file_would_read_it(tmp_path):
    (path := tmp_path / "run.csv").write_text("gap;pressure\n0;100\n1;110,5\n2;120\n3;130,5\n")
    for made in (gauge(path), gauge(str(path)), linear("air-gauge").replace(readings=path)):
        assert made.evaluate().details["slope"] == approx(SLOPE)
    with refused("nowhere.csv does not exist"):
        gauge(tmp_path / "nowhere.csv")


def test_a_path_is_taken_only_from_python(tmp_path):
    (path := tmp_path / "run.csv").write_text("0,1\n1,2\n2,4\n")
    with refused("not name a file"):
        study("air-gauge", readings=str(path))
    with refused("names? a file|names the file"):
        studies.loads(f"format = 1\nmethod = 'air-gauge'\nreadings = '{path}'".encode(), "a.toml")


def test_a_study_from_a_frame_is_saved_with_its_table(tmp_path):
    labtools.save(gauge(FRAME), tmp_path / "mine.toml")
    pd.testing.assert_frame_equal(labtools.load(tmp_path / "mine.toml").readings.to_frame(), FRAME)


def test_a_frame_has_numbers_as_numbers_and_labels_as_text():
    rows = [["007", "1,5", ""], ["008", 2, "wet"]]
    table = gauge({"header": ["serial", "x", "remark"], "rows": rows}).readings.to_frame()
    assert table["serial"].tolist() == ["007", "008"]
    assert (table["x"].tolist(), table["x"].dtype) == ([1.5, 2], float)
    assert table["remark"].isna().tolist() == [True, False]


@pytest.mark.parametrize(("method", "name"), [e for e in EXAMPLES if linear(*e).readings])
def test_every_examples_table_goes_through_a_frame_unchanged(method, name):
    before = linear(method, name)
    after = before.replace(readings=before.readings.to_frame())
    assert after.evaluate().to_json()["results"] == before.evaluate().to_json()["results"]


def test_a_first_row_that_pandas_took_for_a_header_is_pointed_out():
    text = "0,100\n1,110.5\n2,120\n3,130.5"
    assert "header=None" in gauge(pd.read_csv(io.StringIO(text))).evaluate().warnings[0]
    whole = gauge(pd.read_csv(io.StringIO(text), header=None)).evaluate()
    assert (whole.details["slope"], whole.warnings) == (approx(SLOPE), [])


@pytest.mark.parametrize(
    ("readings", "message"),
    [
        (FRAME.replace(120, np.nan), 'row 3, column "pressure .*empty'),
        (FRAME.replace(120, np.inf), 'row 3, column "pressure .*"inf" is not a number'),
        (FRAME.assign(**{"gap (µm)": [True, False] * 2}), '"True" is not a number'),
        (FRAME.assign(**{"gap (µm)": pd.to_timedelta(GAPS, "ns")}), "is not a number"),
        (COLUMNS | {"gap (µm)": np.ma.masked_equal(GAPS, 2)}, "row 3, column .*empty"),
        (COLUMNS | {"gap (µm)": [0, 1]}, "equally long"),
        (COLUMNS | {"gap (µm)": 5}, "is not a list"),
        ({"gap": pd.Series(GAPS), "pressure": pd.Series(PRESSURES)[::-1]}, "different indexes"),
        (pd.DataFrame(index=range(2_000_000), columns=[]), "rows"),
        (np.ones((4, 2)), "is not a table"),
        (FRAME["gap (µm)"], "is not a table"),
    ],
)
def test_what_is_no_table_of_numbers_is_refused(readings, message):
    with refused(message):
        gauge(readings).evaluate()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: labtools.new_study("airgauge"), '"air-gauge"'),
        (lambda: labtools.new_study(None), "method"),
        (lambda: labtools.new_study("gauge-block"), "nominal_mm"),
        (lambda: labtools.new_study("gauge-block", nominal=5), 'Did you mean "nominal_mm"'),
        (lambda: labtools.Study(method="own", readings=FRAME), "takes no table"),
        (lambda: linear("gauge-block").replace(nominal_mm=[1]), "nominal_mm"),
        (lambda: linear("gauge-block").replace(25), "by name"),
        (lambda: type(linear("gauge-block"))(nominal_mm="long"), "nominal_mm"),
        (lambda: type(linear("gauge-block"))(25), "by name"),
        (lambda: labtools.new_study(FRAME), "method"),
        (lambda: labtools.example("cmm", 1), "has no example"),
        (lambda: labtools.evaluate("mine.toml"), "takes a study"),
        (lambda: labtools.report(linear("cmm"), "mine.html"), "takes an evaluation"),
        (lambda: labtools.save("mine.toml", linear("cmm")), "takes a study, and then"),
        (lambda: labtools.load(FRAME), "is not a path"),
        (lambda: labtools.load("."), "^. is not a file. Name a file.$"),
        (lambda: labtools.read_table(FRAME), "is not a path"),
        (lambda: setattr(linear("cmm"), "title", "Mine"), "changed copy with replace"),
        (lambda: gauge(FRAME, measure=[140]), "measure 1: .* reading"),
        (lambda: labtools.Study(), "method|format"),
    ],
)
def test_a_constructor_refuses_with_an_input_error(make, message):
    with refused(message):
        make()


def test_an_evaluation_as_a_frame():
    inputs = {"x": {"value": np.int64(10), "standard": np.float32(0.1)}}
    outputs = [
        {"name": "a", "formula": "2*x", "upper": 30},
        {"name": "b", "formula": "x^2"},
    ]
    made = labtools.new_study("model", output=outputs, inputs=inputs, coverage={"rule": "fixed"})
    frame = made.evaluate().to_frame()
    assert list(frame) == ["name", "value", "u", "k", "U", "unit", "decision"]
    assert frame.iloc[:, 1:5].to_numpy() == approx(np.array([[20, 0.2, 2, 0.4], [100, 2, 2, 4]]))
    assert frame["decision"][0] == "pass" and pd.isna(frame["decision"][1])
