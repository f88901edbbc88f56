"""A table in disguise gives the clean result, or an assumption that names the cause, or a refusal.

The disguise is unknown headings, shuffled columns, and an added counter or column of means.
"""

from typing import NamedTuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from labtools import InputError
from tests.helpers import METHODS, linear, pt100, with_text

WORDS = ["Anzeige", "Prüfling", "Miarka", "Sonda", "Lectura", "Merilo", "Kanal", "Taso", "Zeta"]


class Column(NamedTuple):
    role: str  # its key in `columns`
    heading: str
    cells: list
    unit: str = ""


def around(rng, values, scatter, digits=4):
    return np.round(rng.normal(values, scatter), digits).tolist()


def repeats(rng, role, values, scatter, count, unit=""):
    return [
        Column(f"{role} {n}" if n > 1 else role, f"{role} {n}", around(rng, values, scatter), unit)
        for n in range(1, count + 1)
    ]


def curve(rng):
    x = np.linspace(2.5, 40, 6)
    columns = [Column("x", "x", x.tolist(), "kg"), *repeats(rng, "y", 3 * x, 0.1, 3, "mV")]
    return "curve", {"predict": [{"x": 10}]}, columns


def weighted_curve(rng):
    x, u = np.linspace(2.5, 40, 6), np.round(rng.uniform(0.1, 0.3, 6), 3)
    y = Column("y", "y", around(rng, 3 * x, u))
    columns = [Column("x", "x", x.tolist()), y, Column("u_y", "u(y)", u.tolist())]
    return "curve", {"predict": [{"x": 10}]}, columns


def air_gauge(rng):
    gaps = np.arange(70, 130, 10)
    pressures = repeats(rng, "pressure", 170 - gaps / 2, 0.2, 2, "kPa")
    columns = [Column("gap", "gap", gaps.tolist(), "µm"), *pressures]
    return "air-gauge", {"measure": [{"reading": 120}]}, columns


def wide_pressure(rng):
    applied = np.arange(0, 12.5, 2.5)
    series = [
        Column(f"M{n + 1}", name, around(rng, applied, 0.01), "bar")
        for n, name in enumerate(["up 1", "down 1", "up 2", "down 2"])
    ]
    reference = Column("reference", "reference", applied.tolist(), "bar")
    return "pressure", {"unit": "bar"}, [reference, *series]


def long_pressure(rng):
    applied = [0, 5, 10, 10, 5, 0] * 2
    columns = [
        Column("reference", "reference", applied, "bar"),
        Column("direction", "direction", (["up"] * 3 + ["down"] * 3) * 2),
        Column("reading", "reading", around(rng, applied, 0.01), "bar"),
        Column("correction", "correction", [0.002 * p for p in applied], "bar"),
    ]
    return "pressure", {"unit": "bar"}, columns


def length_test(rng):
    keys = linear("cmm", "coaxiality").to_data()
    columns = [
        Column("length", "length", list(range(100, 700, 100)), "mm"),
        Column("error", "error", around(rng, [0] * 6, 1, 2), "µm"),
    ]
    return "cmm", {key: keys[key] for key in ("machine", "characteristic")}, columns


def gauge_blocks(rng):
    columns = [
        Column("block", "block", ["B1", "B2", "B3", "B4"]),
        Column("nominal", "nominal", [5, 10, 10, 50], "mm"),
        Column("reference", "reference", around(rng, [0] * 4, 60, 0), "nm"),
        Column("difference", "difference", around(rng, [0] * 4, 90, 0), "nm"),
    ]
    return "gauge-block", {"inputs": {"difference_nm": {"standard": 15}}}, columns


def sensor_pairs(rng):
    baths = np.tile([10, 70, 130], 2)
    inlet, outlet = (around(rng, pt100(baths), 0.01) for _ in range(2))
    columns = [
        Column("pair", "pair", ["P1"] * 3 + ["P2"] * 3),
        Column("bath", "bath", baths.tolist(), "°C"),
        Column("inlet", "inlet", inlet, "Ω"),
        Column("outlet", "outlet", outlet, "Ω"),
    ]
    return "heat-meter", {}, columns


def groups(rng):
    days = Column("group", "day", ["Mon", "Tue", "Wed", "Thu", "Fri"])
    return "scatter", {}, [days, *repeats(rng, "value", rng.normal(10, 0.1, 5), 0.05, 3, "mm")]


def gauge_study(rng):
    parts = np.tile(np.arange(1, 6), 2)
    columns = [
        Column("part", "part", parts.tolist()),
        Column("operator", "operator", ["Ann"] * 5 + ["Bob"] * 5),
        *repeats(rng, "value", rng.normal(20, 0.3, 6)[parts], 0.02, 2, "mm"),
    ]
    return "scatter", {"tolerance": 1}, columns


def comparison(rng):
    columns = [
        Column("participant", "participant", ["North", "East", "South", "West"]),
        Column("value", "value", around(rng, [10] * 4, 0.1), "mg"),
        Column("u", "u", around(rng, [0.1] * 4, 0.01), "mg"),
    ]
    return "comparison", {}, columns


def budget_sheet(rng):
    columns = [
        Column("source", "Source", ["Standard", "Drift", "Resolution", "Repeats"]),
        Column("uncertainty", "Uncertainty", np.round(rng.uniform(1, 3, 4), 2).tolist()),
        Column("divisor", "Divisor", [2, 1.73, 1.73, 1]),
        Column("sensitivity", "Sensitivity", [1, 0.5, 1, 3]),
    ]
    return "model", {"budget": {}}, columns


def calibration(rng):
    applied = np.tile([1.5, 4, 9], 2)
    columns = [
        Column("section", "section", ["as found"] * 3 + ["as left"] * 3),
        Column("reference", "reference", applied.tolist(), "V"),
        *repeats(rng, "indication", applied, 0.01, 2, "V"),
        Column("resolution", "resolution", [0.0001, 0.0001, 0.001] * 2, "V"),
    ]
    return "calibration", {}, columns


TABLES = [
    comparison,
    calibration,
    *(curve, weighted_curve, air_gauge, wide_pressure, long_pressure, length_test),
    *(gauge_blocks, sensor_pairs, groups, gauge_study, budget_sheet),
]


def heading(column):
    return f"{column.heading} ({column.unit})" if column.unit else column.heading


def as_csv(columns):
    rows = [map(heading, columns), *zip(*(column.cells for column in columns), strict=True)]
    return "\n".join(";".join(map(str, row)) for row in rows)


def figures(evaluation):
    details = evaluation.to_json()["details"]
    ratios = [pair["ratio"] for pair in details.get("pairs", ())]
    numbers = [item for item in details.values() if isinstance(item, float)]
    return [x for r in evaluation.results for x in (r.value, r.u)] + numbers + ratios


def disguised(columns, rng):
    """The columns, some or all under unknown words. Those that are added have no role."""
    words, count = iter(rng.permutation(WORDS).tolist()), len(columns[0].cells)
    share = rng.choice([0, 0.5, 1])
    found = [c._replace(heading=next(words)) if rng.random() < share else c for c in columns]
    if rng.random() < 0.5:
        found.append(Column("", next(words), list(range(1, count + 1))))
    if rng.random() < 0.5:
        alike = [c for c in columns if c.unit == columns[-1].unit and c.role != "reference"]
        numbers = [c.cells for c in alike if not isinstance(c.cells[0], str)]
        means = np.round(np.mean(numbers, axis=0), 4).tolist()
        found.append(Column("", next(words), means, columns[-1].unit))
    return [found[i] for i in rng.permutation(len(found))] if rng.random() < 0.7 else found


def misread(study, columns):
    """The headings of the columns that have not got their right role. Repeats have no order."""
    roles = {column: key for key, column in study.match_columns().columns.items()}
    return [
        column.heading
        for i, column in enumerate(columns)
        if roles.get(i, "").split(" ")[0] != column.role.split(" ")[0]
        or roles.get(i, "").endswith("column")
    ]


def test_every_method_has_a_table_here():
    assert {make(np.random.default_rng(0))[0] for make in TABLES} == set(METHODS)


@pytest.mark.parametrize("make", TABLES)
@given(seed=st.integers(0, 10**6))
def test_no_disguise_changes_a_figure_in_silence(make, seed):
    rng = np.random.default_rng(seed)
    method, keys, columns = make(rng)
    clean = with_text(method, as_csv(columns), **keys).evaluate()
    assert not clean.assumptions
    right, columns = approx(figures(clean), rel=1e-6, abs=1e-9), disguised(columns, rng)
    text = as_csv(columns)

    try:
        found = with_text(method, text, **keys).evaluate()
    except InputError:
        pass
    else:
        if figures(found) != right:
            said, causes = " ".join(found.assumptions), misread(found.study, columns)
            assert any(f'"{name}' in said for name in causes), (text, said)

    chosen = {column.role: heading(column) for column in columns if column.role}
    unused = [heading(column) for column in columns if not column.role]
    answered = with_text(method, text, columns=chosen, unused_columns=unused, **keys).evaluate()
    left = [m for m in answered.messages_of("assumption") if m.code != "k-not-stated"]
    assert (figures(answered), left) == (right, []), text
