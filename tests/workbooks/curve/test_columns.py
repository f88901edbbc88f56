"""Tables of x and y as people keep them."""

import numpy as np
import pytest
from pytest import approx

from tests.helpers import refused, study, table, with_code

X = [0, 2.5, 5, 7.5, 10]
CELLS = {
    "x": X,
    "w": [0.03, 2.55, 5.04, 7.55, 10.03],  # a second run's own x
    "a": [4.001, 8.003, 11.998, 16.002, 19.999],
    "b": [4.003, 7.999, 12.002, 15.997, 20.002],
    "u": [0.004] * 5,
    "n": [1, 2, 3, 4, 5],
    "t": [21.2, 21.4, 21.3, 21.9, 21.5],
    "s": list("ABCDE"),
}


def evaluate(header, kinds, **keys):
    rows = (";".join(str(CELLS[kind][i]) for kind in kinds) for i in range(5))
    return study("curve", readings=table("\n".join([header, *rows])), **keys).evaluate()


def points(evaluation):
    observed = evaluation.calibration.observed
    return sorted(zip(observed.x, observed.y, strict=True))


def pairs(*runs):
    return sorted(pair for x, y in runs for pair in zip(CELLS[x], CELLS[y], strict=True))


@pytest.mark.parametrize(
    ("header", "kinds", "runs"),
    [
        ("y;x", "ax", ["xa"]),
        ("t;U", "xa", ["xa"]),
        ("run 1;run 2", "xa", ["xa"]),
        ("Nr.;p (bar);I (mA)", "nxa", ["xa"]),
        (";p;I", "nxa", ["xa"]),
        ("Messpunkt;Druck;Strom", "nxa", ["xa"]),
        ("Level;Conc;Area;Vial", "nxas", ["xa"]),
        ("ambient (°C);reading;reference", "tax", ["xa"]),
        ("p;I;Error", "xau", ["xa"]),
        ("x;y 1;y 2", "xab", ["xa", "xb"]),
        ("x;y;y", "xab", ["xa", "xb"]),
        ("Run 1;Run 2;load", "abx", ["xa", "xb"]),
        ("Druck (bar);aufwärts (mA);abwärts (mA)", "xab", ["xa", "xb"]),
        ("p;I 1;I 2;Mean;SD", "xabau", ["xa", "xb"]),
        ("Reference 1;Output 1;Reference 2;Output 2", "xawb", ["xa", "wb"]),
        ("Output 1;Output 2;Reference 1;Reference 2", "abxw", ["xa", "wb"]),
        ("p up;I up;p down;I down", "xawb", ["xa", "wb"]),
        ("x;y;x;y", "xawb", ["xa", "wb"]),
    ],
)
def test_the_points_are_found_as_people_lay_them_out(header, kinds, runs):
    found = evaluate(header, kinds)
    assert points(found) == pairs(*runs)
    assert not [each for each in found.messages_of("assumption") if each.was_warning]


def test_a_run_keeps_its_own_x_when_the_first_is_chosen():
    found = evaluate("p 1;I 1;p 2;I 2", "xawb", columns={"x": "p 1"})
    assert points(found) == pairs("xa", "wb")


@pytest.mark.parametrize(
    ("header", "kinds", "message"),
    [
        ("Standard;Conc (mg/l);Signal", "nxa", "which column is x"),
        ("p;I;T", "xat", "which column is x.*Name repeats in one way"),
        ("p 1;p 2;I 1;I 2;I 3", "xwaba", "which column is x"),
        ("x;y (mA);u(y) (mV)", "xau", "it is in mV, and y is in mA"),
    ],
)
def test_a_table_that_could_be_read_two_ways_is_refused(header, kinds, message):
    with refused(message):
        evaluate(header, kinds)


@pytest.mark.parametrize(
    ("heading", "u"),
    [
        *((name, 0.004) for name in ("u_y", "uy", "u(y)", "UY", "u(I)", "u I (mA)", "s(y)")),
        ("I uncertainty", 0.004),
        ("u(y) (µA)", 4e-6),
        ("u_y [A]", 4),
        ("U(y), k = 2", 0.002),
        ("U(I) (k=2) (mA)", 0.002),
        ("u(y) (%)", 4e-5 * np.array(CELLS["a"])),
    ],
)
def test_an_uncertainty_is_taken_in_the_unit_of_its_quantity(heading, u):
    assert evaluate(f"p (bar);I (mA);{heading}", "xau").calibration.fit.points.u_y == approx(u)


def test_each_uncertainty_goes_to_the_quantity_that_it_names():
    fitted = evaluate("p;u(p);I;u(I)", "xuat").calibration.fit.points
    assert (list(fitted.u_x), list(fitted.u_y)) == (CELLS["u"], CELLS["t"])


def test_a_column_that_may_have_been_meant_gets_an_assumption_whose_button_uses_it():
    def with_fix(header, kinds, code):
        found = evaluate(header, kinds)
        return found.study.replace(with_code(found, code)[0].fix.changes).evaluate()

    weighted = with_fix("p;I;U (k=2)", "xau", "unused-uncertainties")
    assert weighted.calibration.fit.points.u_y == approx(0.002)
    assert points(with_fix("x;y;again", "xab", "unused-columns")) == pairs("xa", "xb")
    assert points(with_fix("reading;reference", "ax", "columns-assumed")) == pairs("xa")


def test_replicates_may_have_gaps_and_units_of_their_own():
    text = "F (kN);out 1 (V);out 2 (mV)\n1;0,1;101\n2;;199\n3;0,3;\n4;0,4;402"
    found = study("curve", readings=table(text), measure=[{"reading": 0.2}]).evaluate()
    assert found.calibration.observed.y == approx([0.1, 0.101, 0.199, 0.3, 0.4, 0.402])
    assert (found.result.name, found.result.unit) == ("F at out = 0.2 V", "kN")


@pytest.mark.parametrize("unit", ["Nm", "mM", "µM", "nM", "M"])
def test_a_torque_or_a_concentration_does_not_become_a_length(unit):
    assert evaluate(f"x ({unit});y", "xa", measure=[{"reading": 9}]).result.unit == unit
    assert table(f"gap ({unit})\n1\n2").numbers(0, unit.lower()) == approx([1, 2])
