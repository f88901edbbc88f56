"""Every button that a message offers leads to the right result.

The right one is a closed form, or that of the study as it should have been entered.
"""

import ast
import functools
import math
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from labtools.base.errors import InputError
from labtools.base.messages import Fix
from labtools.documents.certificate.issue import Issue
from labtools.study.files import expected_header, from_data
from labtools.tables.matches import _matched
from labtools.tables.reader import parse_table
from labtools.widgets.state import State
from labtools.workbooks.scatter.readings import read
from tests.helpers import ROOT, linear, pt100

X = np.arange(1.0, 13)
NOISE = 0.01 * np.sin(7 * X * X)
Y = 2 * X + NOISE


def draft(method, text=None, **keys):
    keys = {"format": 1, "method": method, **keys}
    if text is None:
        return keys
    return keys | {
        "readings": parse_table(text.encode(), "run.csv", expected=expected_header(keys))
    }


def csv(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))])


def curve(header="x,y", *columns, **keys):
    return draft("curve", csv(header, *(columns or (X, Y))), predict=[{"x": 5}], **keys)


def at_5(x, y, degree=1, weights=None):
    return np.polynomial.Polynomial.fit(x, y, degree, w=weights)(5)


def model(formula, inputs, text=None, **output):
    return draft("model", text, output=[{"name": "y", "formula": formula, **output}], inputs=inputs)


def sheet(text):
    return draft("model", text, budget={"unit": "µm"})


def run(text, **keys):
    return draft("pressure", text, unit="bar", reference={"constant": 0.002}, **keys)


def blocks(text):
    return draft("gauge-block", text, inputs={"reference_nm": {"standard": 10}})


def pairs(*offsets, **keys):
    rows = [
        f"P{i},{t},{pt100(t + mk * t / 150_000) if mk else 'OL'},{pt100(t)}"
        for i, mk in enumerate(offsets)
        for t in (20, 70, 120)
    ]
    return draft("heat-meter", "\n".join(["pair,bath,inlet,outlet", *rows]), **keys)


def value(evaluation):
    return evaluation.results[-1].value


def u(evaluation):
    return evaluation.results[-1].u


def celsius(number, **keys):
    return {"value": number, "unit": "°C", **keys}


WIDE_X = np.repeat(np.geomspace(1, 1000, 10), 6)
WIDE_Y = 2 * WIDE_X * (1 + np.random.default_rng(1).normal(0, 0.01, 60))
U_Y = np.linspace(0.01, 0.03, 12)
WILD = np.where(X == 4, 9, Y)
LOOP = "reference (bar),up (mA),down (mA)\n0,4,4\n5,12.016,12.016\n{},20.032,20.032"
GAUGE = "part,operator,value 1,value 2\n1,A,5,5.2\n2,A,7,7.2\n1,B,5,5.2\n2,B,7,7.2"
SHEET = "Source,Uncertainty,Unit,Distribution,Divisor,Sensitivity\nA,3,µm,normal,1,1\n"
SHEET += "B,4,µm,normal,1,1\n"
VALUES = "Source,Value,Divisor,Standard uncertainty\nA,6.2,2,3.1\nB,8.4,2,4.2"
RISK = {"process": {"value": 0, "standard": 1}, "consumer_risk": 1e-12}
EXAMPLE = linear("model")

# The start of each button's label: a draft that offers it, a figure, and that figure's right value.
WEIGHT = {"name": "W", "unit": "g", "interpolate": False}
WEIGHT["calibration"] = [{"date": "2025-01-01", "k": 2, "points": [[10, 0.002, 0.001]]}]
IN_KELVIN = {"T": {"value_column": "t", "unit": "K"}}


def compared(header, *columns, **keys):
    return draft("comparison", csv(f"participant,value,{header}", "AB", (0, 10), *columns), **keys)


OWN_PARTS = "operator,part,value\n" + "\n".join(
    f"{name},{part},{part + error}"
    for name, *parts in ("A12", "B34")
    for part in map(int, parts)
    for error in (-1, 1)
)
CASES = {
    "Use random effects": (compared("u", (1, 1)), u, 5),
    "It has k = 2: of a comparison": (compared("U", (20, 20)), u, 10 / math.sqrt(2)),
    "It is their mean": (draft("comparison", "lab,value,u\nA,10,3\nB,20,4\nAll,13.6,2.4"), u, 2.4),
    "It is the reference value": (draft("comparison", "lab,value,u\nA,10,3\nRef. lab,9,1"), u, 1),
    "Divide it by k": (compared("u,k", (30, 30), (3, 3)), u, 10 / math.sqrt(2)),
    "The study is nested": (draft("scatter", OWN_PARTS), u, math.sqrt(2 + (8 - 1) / 4)),
    "It is not nested": (draft("scatter", "value\n1\n3", design="nested"), value, 2),
    "Remove the reference value": (
        draft("scatter", "part,value\n1,1\n1,2\n2,5\n2,6", reference_value=1),
        value,
        3.5,
    ),
    "Leave the point out": (
        draft(
            "calibration", "reference (g),indication\n10,10.01\n20,20", reference={"record": WEIGHT}
        ),
        value,
        0.008,
    ),
    "They are temperatures": (
        draft("calibration", "n,t (°C)\n1,10\n2,20", formula="2*T", inputs=IN_KELVIN),
        value,
        586.3,
    ),
    "They are in mV": (
        draft("calibration", "reference (V),indication (mV),resolution\n1,1002,0.1"),
        u,
        1e-4 / math.sqrt(12),
    ),
    "They are remarks": (
        draft("calibration", "point,reference,indication\n1,1,1.1\n2,2,2.2\n3,3,3.3\nAir,45,50"),
        value,
        0.3,
    ),
    "Take the entry above": (
        draft("calibration", "reference,indication,resolution\n1,1.1,0.1\n2,2.1,"),
        u,
        0.1 / math.sqrt(12),
    ),
    "Leave the row out": (curve("x,y", X, [*Y[:-1], "OVLD"]), value, at_5(X[:-1], Y[:-1])),
    "Leave it out": (curve("x,y", X, WILD), value, at_5(X[X != 4], Y[X != 4])),
    "It is a total": (
        curve("id,x,y", [*"ABCDEFGHIJK", "Mean"], X, Y),
        value,
        at_5(X[:-1], Y[:-1]),
    ),
    "Use degree 2": (curve("x,y", X, Y + X**2 / 9), value, at_5(X, Y + X**2 / 9, 2)),
    "Use the weights 1/x^2": (
        curve("x,y", WIDE_X, WIDE_Y),
        value,
        at_5(WIDE_X, WIDE_Y, 1, 1 / WIDE_X),
    ),
    "Use them": (curve("x,y,u(y)", X, Y, U_Y, weights="equal"), value, at_5(X, Y, 1, 1 / U_Y)),
    "Use equal weights": (curve(weights="given"), value, at_5(X, Y)),
    "Start at 1": (curve(formula="a + b*x", parameters={"a": 0}), value, at_5(X, Y)),
    "Remove it": (curve(formula="a + b*x", parameters=dict.fromkeys("abc", 1)), value, at_5(X, Y)),
    "Use the formula": (
        curve(degree=3, formula="a + b*x", parameters={"a": 0, "b": 1}),
        value,
        at_5(X, Y),
    ),
    '"u" is u(y)': (curve("x,y,u", X, Y, U_Y), value, at_5(X, Y, 1, 1 / U_Y)),
    '"again" is a repeat of y': (
        curve("x,y,again", X, Y, Y - 3 * NOISE),
        value,
        at_5(X, Y - 1.5 * NOISE),
    ),
    "Swap": (curve("shown,reference", Y, X), value, at_5(X, Y)),
    "U with k = 2": (
        curve("x,y", X, [f"{y} ± 0.02" for y in Y]),
        lambda found: found.details["coefficients"][1]["u"],
        0.01 / math.sqrt(143),
    ),
    "Use the column": (
        curve("x,y,u(y)", X, [f"{y} ± 1" for y in Y], U_Y),
        value,
        at_5(X, Y, 1, 1 / U_Y),
    ),
    "Take x as exact": (curve("x,y", [f"{x} ± 0.1" for x in X], Y), value, at_5(X, Y)),
    "Month, day, year": (
        curve("x,y", [f"1/{x:.0f}/2024" for x in X], Y),
        value,
        at_5(X - 1, Y),
    ),
    "Take the dates as x": (
        curve("x,y", Y, [f"2024-01-{x:02.0f}" for x in X]),
        value,
        at_5(X - 1, Y),
    ),
    "Mark T as absolute": (model("1/T", {"T": celsius(25)}), value, 1 / 298.15),
    "Give d in K": (
        model("T + d", {"T": celsius(25, absolute=True), "d": celsius(0.2)}, absolute=True),
        value,
        25.2,
    ),
    "Remove “absolute”": (
        model("T - S", {"T": celsius(25), "S": celsius(20)}, absolute=True),
        value,
        5,
    ),
    "Mark t as absolute": (
        model("t", {"t": {"column": "t", "unit": "°C"}}, "t (°F)\n67\n69", unit="K"),
        value,
        293.15,
    ),
    "Take the readings of m": (model("2*m", {"m": {"value": 9}}, "m\n1.1\n1.3"), value, 2.4),
    "They are differences in °F": (
        model("t", {"t": {"column": "t", "unit": "K"}}, "t (°F)\n8\n10", unit="°F"),
        value,
        9,
    ),
    "It is a difference": (
        model("T - 2 °C", {"T": celsius(25, absolute=True)}, unit="K"),
        value,
        296.15,
    ),
    "Take units as labels": (model("t - 20", {"t": celsius(23)}), value, 3),
    "It counts digits": (
        model("x", {"x": {"value": 10, "standard": "1 % + 3", "digit": 0.01}}),
        u,
        0.13,
    ),
    "Add a resolution of 0.01": (model("x", {"x": {"readings": [2.35] * 3}}), u, 0.01 / 12**0.5),
    "Make T an input": (model("x*3/T", {"x": {"value": 2, "unit": "m"}}, unit=""), value, 6),
    "It is in degrees": (model("sin(a)", {"a": {"value": 30}}), value, 0.5),
    "Give y in %": (model("2*x", {"x": {"value": 12, "unit": "%"}}), value, 24),
    "Use base 10": (model("log(x)", {"x": {"value": 100}}), value, 2),
    "The number is in °": (model("90 - a", {"a": {"value": 25, "unit": "°"}}, unit="°"), value, 65),
    "Take the factor out": (model("100*x", {"x": {"value": 0.2}}, unit="%"), value, 20),
    "Add no factor 2π": (
        model("2*22/7*n", {"n": {"value": 60, "unit": "rpm"}}, unit="rad/s"),
        value,
        44 / 7,
    ),
    "Remove the target": (
        model("x", {"x": {"value": 0, "standard": 0.4}}, lower=-1, upper=1) | {"decision": RISK},
        lambda found: found.result.conformity.guard_band,
        0.8,
    ),
    "Leave it out: a total by its name": (
        sheet(f"{SHEET}Total,9,µm,normal,1,1"),
        u,
        5,
    ),
    "Leave it out: a total by its figure": (
        sheet("Source,Standard uncertainty\nA,3\nB,4\nTogether,5.0"),
        u,
        5,
    ),
    "Make it 1000": (sheet(f"{SHEET}C,0.012,mm,normal,1,1"), u, 13),
    "Write ours into the sheet": (
        sheet(f"{SHEET}Combined standard uncertainty,7.0,,,,"),
        lambda found: found.details["sheet_u"],
        5,
    ),
    "Take “Value” as": (sheet("Source,Value,Divisor\nA,6,2\nB,8,2"), u, 5),
    "It has the estimates": (sheet(VALUES), value, 14.6),
    "It has the estimates: no limits": (
        sheet("Source,Value,Distribution,u\nA,0.6,rectangular,0.346"),
        value,
        0.6,
    ),
    "It is a source": (sheet(f"{SHEET}Combined drift,12,µm,,1,1"), u, 13),
    "They are standard uncertainties": (sheet("Source,Uncertainty\nA,3\nB,4"), u, 5),
    "Do not divide them": (sheet("Source,u,Divisor\nA,3,√3\nB,4,2"), u, 5),
    '"Faktor" has the sensitivities': (sheet("Source,u,Faktor\nA,1.5,2\nB,0.5,8"), u, 5),
    "It is ∞": (
        sheet("Source,Uncertainty,Distribution,Divisor,dof\nA,3,rectangular,v3,8"),
        lambda found: found.result.k,
        2,
    ),
    "Read them in kPa": (run("All in kPa\nreference,up,down\n0,0,0\n500,501,503"), value, 0.02),
    "Keep the offset": (
        run("reference,up,down\n0,0.5,0.5\n10,10.6,10.6", procedure="dkd"),
        value,
        0.6,
    ),
    "Read it as 4 to 20 mA": (run(LOOP.format(10)), value, 0.02),
    "They are pressures": (
        run(
            "reference,up (bar),down (bar)\n0,0,0\n5,5.1,5.3",
            output={"unit": "mA", "low": 4, "high": 20},
        ),
        value,
        0.2,
    ),
    "It is 0 to 10 bar": (
        run(LOOP.format(10.01), output={"unit": "mA", "low": 4, "high": 20}),
        value,
        0.01,
    ),
    "Take the range from the run": (
        run(LOOP.format(10), output={"unit": "mA", "low": 4, "high": 20}, range=[0, 40]),
        value,
        0.02,
    ),
    "It is in g/cm³": (
        run("reference,up,down\n0,0,0\n5,5,5", head={"height_m": 1, "density": 0.9}),
        value,
        -900 * 9.80665 / 1e5,
    ),
    "It has the names": (blocks("Stück,nominal,difference\nA,10,100\nB,10,140"), value, 140),
    "It has k = 2": (blocks("nominal,difference,U reference\n10,100,30"), u, 15),
    "Read them in µm": (blocks("nominal,difference\n10,0.12"), value, 120),
    "Remove them": (draft("scatter", GAUGE, lower=0, upper=3), u, math.sqrt(0.08 / 5)),
    "They are repeats": (draft("scatter", "Ofen,a,b,c\nNord,1,2,3\nSüd,5,6,7"), u, 2),
    'Only "b 1"': (curve("x,b 1,b 2", X, Y, Y + 1), value, at_5(X, Y)),
    "Forget that choice": (curve(columns={"y": "gone"}), value, at_5(X, Y)),
    "It names groups": (
        draft("scatter", "sample,value 1,value 2\nA,1,1.2\nB,3,3.2", tolerance=600),
        lambda found: found.details["percent_of_tolerance"],
        math.sqrt(2 + 0.02 / 2),
    ),
    "Leave them out": (
        draft("scatter", "day,value 1,value 2\nMon,1,2\nMon,3,2\nRange,9,9\nTue,5,6\nTue,7,6"),
        value,
        4,
    ),
    "Skip hot outlets": (
        pairs(120),
        lambda found: found.details["pairs"][0]["ratio"],
        120 / (0.005 * 10_000 + 90),
    ),
    "Show the other pairs": (pairs(0, 50, pair="P0"), value, 50),
    "Back to the readings": (
        pairs(50, offset=[{"pair": "P0", "sensor": "inlet", "bath": 120, "mk": 200}]),
        value,
        value(from_data(pairs(50)).evaluate()),
    ),
    "Clear": (curve(degree=2, unconfirmed={"degree": "example"}), value, at_5(X, Y)),
    "Convert from kPa": (
        run("reference,up,down\n0,0,0\n5,5,5", mpe=3, unconfirmed={"mpe": "in kPa"}),
        lambda found: found.result.measurand.upper,
        0.03,
    ),
    "New job": (curve(unconfirmed={"readings": "replaced"}), lambda found: len(found.results), 0),
    "I have checked it": (
        model("2*x", {"x": {"value": 7.5}}) | {"carried": {"warnings": ["In doubt."]}},
        lambda found: len(found.warnings),
        0,
    ),
    "I have replaced that input": (
        model("2*x", {"x": {"value": 7.5}}) | {"carried": {"example": True}},
        lambda found: Issue.of(found).is_example,
        False,
    ),
    "The data is my own": (
        model("2*x", {"x": {"value": 7.5}}) | {"title": EXAMPLE.title},
        lambda found: (value(found), Issue.of(found).is_example),
        (15, False),
    ),
}


def offered(keys):
    try:
        evaluation = from_data(keys).evaluate()
    except InputError as error:
        return [error.fix] if error.fix else []
    texts = [*evaluation.messages, Issue.of(evaluation).as_example]
    return [fix for text in texts for fix in getattr(text, "fixes", ())]


def fixed(keys, fix):
    page = State(EXAMPLE, "", is_step=True)
    page.draft = keys
    return from_data(page.with_fix(fix))


def fix_for(case):
    (fix, *_) = (fix for fix in offered(CASES[case][0]) if fix.label.startswith(case.split(":")[0]))
    return fix


@pytest.mark.parametrize("case", CASES)
def test_a_fix_leads_to_the_right_result_and_is_not_offered_again(case):
    keys, figure, right = CASES[case]
    study = fixed(keys, fix := fix_for(case))
    assert figure(study.evaluate()) == approx(right, rel=1e-4)
    assert fix.label not in [each.label for each in offered(study.to_data())]


def test_no_button_leads_to_a_refusal():
    assert not offered(curve("x,y,u(z)", X, Y, U_Y))


def test_every_fix_in_the_package_has_a_case(monkeypatch):
    made_at = {}

    @functools.wraps(Fix.__init__)
    def noting(self, *given, **named):
        noting.__wrapped__(self, *given, **named)
        caller = sys._getframe(1)
        made_at[id(self)] = self, (Path(caller.f_code.co_filename), caller.f_lineno)

    monkeypatch.setattr(Fix, "__init__", noting)
    read.cache_clear()
    _matched.cache_clear()
    tried = {made_at[id(fix_for(case))][1] for case in CASES}
    written = {
        (path, node.lineno)
        for path in (ROOT / "labtools").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Fix"
    }
    assert not written - tried
