import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from labtools import InputError
from labtools.base.units import convert, parse_unit
from labtools.tables.table import Table
from tests.helpers import refused


@pytest.mark.parametrize(
    ("text", "same_kind", "factor"),
    [
        ("µm", "m", 1e-6),
        ("μm", "m", 1e-6),
        ("um", "m", 1e-6),
        ("g/cm³", "kg/m^3", 1000),
        ("mΩ", "ohm", 1e-3),
        ("1/°C", "K⁻¹", 1),
        ("°F", "K", 5 / 9),
        ("W/(m·K)", "kg*m/s**3/K", 1),
        ("°", "rad", math.pi / 180),
        ("ppm", "%", 1e-4),
        ("kNm", "J", 1000),
        ("kOhm", "Ω", 1000),
        ("m3/h", "l/s", 1 / 3.6),
        ("%rh", "%", 1),
    ],
)
def test_units_as_people_type_them(text, same_kind, factor):
    unit, other = parse_unit(text), parse_unit(same_kind)
    assert unit.dimension == other.dimension
    assert unit.factor / other.factor == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize("text", ["m**9**9**9", "furlongg", "m/", "(m", "dBm", "m" * 500, "2*m"])
def test_what_is_no_unit(text):
    with refused("unit"):
        parse_unit(text)


@pytest.mark.parametrize(
    ("value", "old", "new", "expected"),
    [
        (293.15, "K", "°C", 20),
        (212, "°F", "°C", 100),
        (1, "MPA", "bar", 10),
        (1, "Pa", "mPa", 1000),
    ],
)
def test_a_column_is_converted(value, old, new, expected):
    assert convert(np.array([value]), old, new) == pytest.approx([expected])


@given(st.text("mkgsKΩµ°%()*/^·-.0129³⁻ ", max_size=20) | st.text(max_size=20))
def test_any_text_is_a_unit_or_is_refused(text):
    with contextlib.suppress(InputError):
        assert 0 < parse_unit(text).factor < math.inf


@pytest.mark.parametrize(
    ("heading", "wanted", "size"),
    [
        *(
            (f"R ({mega})", "Ω", 1e6)
            for mega in ("Mohm", "M Ohm", "M\u03a9", "M\u2126", "M \u03a9")
        ),
        ("R (mohm)", "Ω", 1e-3),
        ("R (kΩ)", "Mohm", 1e-3),
        ("current (pA)", "A", 1e-12),
        ("I/pA", "nA", 1e-3),
        ("p (pA)", "kPa", 1e-3),
        ("C (pF)", "F", 1e-12),
        ("capacitance (F)", "pF", 1e12),
        ("Q (nC)", "C", 1e-9),
        ("charge (C)", "nC", 1e9),
        ("discharge (C)", "K", 274.15),
        ("bath (F)", "°C", (1 - 32) / 1.8),
    ],
)
def test_a_heading_that_is_spelt_right_keeps_its_meaning(heading, wanted, size):
    assert Table((heading,), ((1,),)).numbers(0, wanted) == pytest.approx([size], rel=1e-12, abs=0)
