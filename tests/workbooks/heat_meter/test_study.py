"""Simulated pairs, against a plain calculation that shares no code with the package."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.helpers import codes, linear, refused, study, table

A, B = 3.9083e-3, -5.775e-7
HEADER = "pair,bath (°C),inlet (Ω),outlet (Ω)\n"
GOOD = "P1,20,107.81293,107.80516\nP1,70,127.10574,127.10192\nP1,120,146.11324,146.10193\n"
BAD = "P2,20,107.83235,107.80127\nP2,70,127.15167,127.09043\nP2,120,146.17355,146.08685\n"


def evaluate(rows, **keys):
    return study("heat-meter", readings=table(HEADER + rows), **keys).evaluate()


def plain_ratio(rows, r0, dt_min, inlet, outlet):
    baths, *sensors = np.transpose(rows)

    def read(ohms, t):
        ratio = np.polynomial.Polynomial.fit(baths, ohms, 2)(t) / r0
        return (-A + np.sqrt(A * A - 4 * B * (1 - ratio))) / (2 * B)

    error = read(sensors[0], inlet) - read(sensors[1], outlet) - (inlet - outlet)
    return abs(error) / (0.005 * abs(inlet - outlet) + 0.03 * dt_min)


def is_inside(field, inlet, outlet):
    hot = field["skip_hot_outlet"] & (outlet > 80 + 1e-7)
    least = np.where(hot, max(10, field["dt_min"]), field["dt_min"])
    in_range = (outlet > field["t_min"] - 1e-7) & (inlet < field["t_max"] + 1e-7)
    return in_range & (inlet - outlet > least - 1e-7) & (inlet - outlet < field["dt_max"] + 1e-7)


@given(
    seed=st.integers(0, 10**6),
    sort=st.sampled_from(["perfect", "identical", "ordinary", "badly matched", "bulging"]),
    r0=st.sampled_from([100, 500, 1000]),
    count=st.integers(3, 5),
    field=st.fixed_dictionaries(
        {
            "t_min": st.integers(0, 40),
            "t_max": st.integers(75, 200),
            "dt_min": st.integers(1, 12),
            "dt_max": st.integers(20, 200),
            "skip_hot_outlet": st.booleans(),
        }
    ),
)
def test_no_point_of_the_grid_is_worse_than_the_exact_search_finds(seed, sort, r0, count, field):
    rng, baths = np.random.default_rng(seed), np.linspace(20, 120, count)
    size = {"perfect": 0, "badly matched": 1}.get(sort, 0.04)
    off = rng.normal(0, size, (2, count))
    if sort == "identical":
        off[1] = off[0]
    if sort == "bulging":  # so that the maximum is often inside the field
        inlet, outlet = 0.4 - 4e-5 * (baths - 200) ** 2, 4e-5 * (baths + 20) ** 2 - 0.4
        off = (off / 4 + [inlet, outlet]) * rng.choice([-1, 1])
    t = baths + off
    rows = np.column_stack([baths, *(r0 * (1 + A * t + B * t * t))])
    readings = {"header": ["bath", "inlet", "outlet"], "rows": rows.tolist()}
    pair = study("heat-meter", readings=readings, r0_ohm=r0, field=field)
    fast, grid = (pair.replace(search=s).evaluate().details["pairs"][0] for s in ("fast", "grid"))

    steps = np.arange(10 * field["t_min"], 10 * field["t_max"] + 1) / 10
    ratios = plain_ratio(rows, r0, field["dt_min"], steps[:, None], steps)
    on_grid = ratios[is_inside(field, steps[:, None], steps)].max()
    assert grid["ratio"] == approx(on_grid, abs=1e-8)
    assert -1e-9 <= fast["ratio"] - grid["ratio"] <= 1e-5 * max(1, on_grid)
    assert is_inside(field, fast["inlet"], fast["outlet"])
    there = plain_ratio(rows, r0, field["dt_min"], fast["inlet"], fast["outlet"])
    assert fast["ratio"] == approx(there, abs=1e-8)


@pytest.mark.parametrize("search", ["fast", "grid", "paper"])
def test_one_pair_conforms_and_one_does_not(search):
    evaluation = evaluate(GOOD + BAD, search=search)
    assert [tuple(pair.values())[:6] for pair in evaluation.details["pairs"]] == [
        ("P1", approx(0.5416496, abs=1e-5), 150, 147, True, "pass"),
        ("P2", approx(2.5421969, abs=1e-5), 150, 147, False, "fail"),
    ]
    assert "P2" in evaluation.result.name


def test_the_notched_field():
    (pair,) = evaluate(BAD, field={"skip_hot_outlet": True}).details["pairs"]
    assert (pair["ratio"], pair["inlet"], pair["outlet"]) == approx((1.9065671, 150, 140), abs=1e-5)


def test_the_papers_search_misses_a_maximum_inside_the_field():
    inside = linear("heat-meter", "maximum-inside")
    fast, paper = (
        inside.replace(search=s).evaluate().details["pairs"][0] for s in ("fast", "paper")
    )
    assert fast["ratio"] == approx(1.0026412, abs=1e-5)
    assert (fast["inlet"], fast["outlet"]) == approx((121.1, 31.2), abs=0.1)
    assert paper["conforms"]


def test_table_1_at_one_point():
    point, run = {"inlet": 90, "outlet": 70}, {"trials": 200_000}
    evaluation = evaluate(GOOD, point=point, monte_carlo=run)
    result = evaluation.result
    assert (result.value, result.u) == approx((24.75891, 2.99807), abs=0.001)
    assert result.monte_carlo.u == approx(2.998, abs=0.02)
    assert np.linalg.norm(result.budget.contribution) == approx(2.99807, abs=0.001)
    assert len(result.rows) == 6
    points = np.array([[90.0]]), np.array([[70.0]])
    u = evaluation.calibration.bench.u_mk(evaluation.batch, np.array([0]), *points)
    assert u.item() == approx(2.99807, abs=0.001)


def test_the_worst_ratio_scatters_as_the_error_at_its_corner_does():
    evaluation = evaluate(BAD)
    draws = evaluation.drawn.worst.ratio
    assert (draws.mean(), draws.std()) == approx((2.5422, 7.37 / 105), rel=0.02)


def test_a_pairs_name_stays_as_written():
    pairs = evaluate(GOOD.replace("P1", "24.1") + BAD.replace("P2", "24.10")).details["pairs"]
    assert [pair["name"] for pair in pairs] == ["24.1", "24.10"]


def test_two_pairs_under_an_unknown_heading_do_not_pass_for_one_in_silence():
    rows = GOOD + BAD.replace("0,1", "0.6,1")
    unclear = study("heat-meter", readings=table(HEADER.replace("pair", "Paar") + rows))
    one_pair, misfit = unclear.evaluate().messages
    assert codes([misfit, one_pair]) == ["reading-off-curve", "unused-columns"]
    assert '"Paar"' in one_pair


def test_rows_may_come_in_any_order():
    shuffled = "".join(sorted((GOOD + BAD).splitlines(True), key=lambda row: row[3:]))
    assert evaluate(shuffled).details == evaluate(GOOD + BAD).details


@pytest.mark.parametrize(
    ("rows", "keys", "message"),
    [
        ("P7,20,107.8,107.79\nP7,70,127.08,127.07", {}, '"P7": it has 2 baths'),
        (GOOD + "P1,70.4,127.3,127.3\nP1,70.8,127.4,127.4", {}, '"P1": the bath drifts from 70 to'),
        (GOOD, {"cooling": True, "field": {"skip_hot_outlet": True}}, "field.skip_hot_outlet"),
        (GOOD, {"cooling": True, "r0_ohm": 500}, "the warm sensor has"),
        (GOOD, {"r0_ohm": 500}, "reads like a Pt100"),
        (GOOD, {"field": {"t_min": 90, "t_max": 20}}, "t_max: the field is inverted"),
        (GOOD, {"field": {"t_max": 2}}, "dt_min: the field is empty"),
        (GOOD, {"pair": "P11"}, 'Did you mean "P1"'),
    ],
)
def test_refusals(rows, keys, message):
    with refused(message):
        evaluate(rows, **keys)


def test_a_loggers_rows_are_averaged_bath_by_bath():
    logged = "".join(
        f"{name},{float(t) + 0.1 * i},{float(r1) + 0.0386 * i},{float(r2) + 0.0382 * i}\n"
        for i in (1, -1, 0)
        for name, t, r1, r2 in (row.split(",") for row in (GOOD + BAD).split())
    )
    found, expected = evaluate(logged), evaluate(GOOD + BAD)
    assert found.worst.ratio == approx(expected.worst.ratio)
    assert (found.result.value, found.result.U) == approx(
        (expected.result.value, expected.result.U)
    )
    assert found.warnings == expected.warnings


def test_rows_of_two_pairs_under_one_name_are_not_averaged_in_silence():
    assert "rows-scatter" in codes(evaluate(GOOD + BAD.replace("P2", "P1")))


@pytest.mark.parametrize("point", [None, {"inlet": 12, "outlet": 6}, {"inlet": 6, "outlet": 12}])
def test_a_cooling_meter_is_a_heat_meter_with_its_sensors_swapped(point):
    found = evaluate(GOOD + BAD, cooling=True, point=point).to_json()
    swapped = {"inlet": "outlet", "outlet": "inlet"}
    expected = evaluate(GOOD + BAD, columns=swapped, point=point and {"inlet": 12, "outlet": 6})
    assert found["details"] == expected.to_json()["details"] != evaluate(GOOD + BAD).details
    assert found["results"] == expected.to_json()["results"]
