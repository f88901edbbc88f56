import math

import pytest

from labtools.base.numbers import format_number, format_percent, parse_number, round_result


@pytest.mark.parametrize(
    ("value", "uncertainty", "expected"),
    [
        (0.99627, 0.0996, ("1.00", "0.10")),  # the carry moves the place
        (1.2345, 0.145, ("1.23", "0.15")),  # a tie in decimal, though not in binary
        (-2.5, 12, ("-3", "12")),  # ties go away from zero
        (-0.001, 1.2, ("0.0", "1.2")),  # never −0
        (50000838.4, 92.5, ("50000838", "93")),
        (123456, 1250, ("123500", "1300")),
        (1.23456789e-9, 2.5e-12, ("0.0000000012346", "0.0000000000025")),
        (0.1 + 0.2, 0, ("0.3", "0")),
        (299792458.125, 0, ("299792458.125", "0")),
    ],
)
def test_a_result_is_rounded_to_two_digits_of_its_uncertainty(value, uncertainty, expected):
    assert round_result(value, uncertainty) == expected


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1,5", 1.5),
        ("1,234", 1.234),
        ("−0,5", -0.5),
        (" +2e-3 ", 0.002),
        ("1 234,5", 1234.5),
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1'234'567", 1234567),
        (",5", 0.5),
    ],
)
def test_numbers_as_people_type_them(text, number):
    assert parse_number(text) == number


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "1_000", "0x10", "1,2,3", "1 2", "٣"])
def test_what_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize(
    ("number", "text"),
    [(1234.5, "1235"), (0.012345, "0.0123"), (-1.15e-5, "−1.15×10⁻⁵"), (math.inf, "∞"), (0, "0")],
)
def test_figures_for_display(number, text):
    assert format_number(number) == text


def test_a_probability_is_never_rounded_to_certainty():
    assert [format_percent(p) for p in (1, 0.9192, 0)] == ["> 99.9 %", "91.9 %", "< 0.1 %"]
