"""The reviewed table against definitions from the SI Brochure and NIST SP 811, appendix B."""

import math

import pytest

from labtools.base.unit_names import _TABLE, PREFIXES, REVIEWED
from labtools.base.units import parse_unit

G, INCH, POUND, MERCURY = 9.80665, 0.0254, 0.45359237, 13595.1
PRESSURE, FORCE, ENERGY, POWER = "kg/m/s²", "kg·m/s²", "kg·m²/s²", "kg·m²/s³"
# Each line's first spelling, in base units.
DEFINED = {
    "1": (1, ""),
    "%": (1e-2, ""),
    "‰": (1e-3, ""),
    "ppm": (1e-6, ""),
    "ppb": (1e-9, ""),
    "count": (1, ""),
    "m": (1, "m"),
    "micron": (1e-6, "m"),
    "Å": (1e-10, "m"),
    "in": (INCH, "m"),
    "mil": (INCH / 1000, "m"),
    "ft": (12 * INCH, "m"),
    "yd": (36 * INCH, "m"),
    "l": (1e-3, "m³"),
    "g": (1e-3, "kg"),
    "t": (1e3, "kg"),
    "lb": (POUND, "kg"),
    "s": (1, "s"),
    "min": (60, "s"),
    "h": (3600, "s"),
    "d": (86400, "s"),
    "yr": (365.25 * 86400, "s"),
    "Hz": (1, "1/s"),
    "turn": (1, ""),
    "rpm": (1 / 60, "1/s"),
    "rps": (1, "1/s"),
    "rad": (1, ""),
    "°": (math.pi / 180, ""),
    "′": (math.pi / 180 / 60, ""),
    "″": (math.pi / 180 / 3600, ""),
    "gon": (math.pi / 200, ""),
    "sr": (1, ""),
    "K": (1, "K"),
    "°C": (1, "K"),
    "°F": (5 / 9, "K"),
    "N": (1, FORCE),
    "kgf": (G, FORCE),
    "gf": (G / 1000, FORCE),
    "lbf": (POUND * G, FORCE),
    "Pa": (1, PRESSURE),
    "bar": (1e5, PRESSURE),
    "atm": (101325, PRESSURE),
    "Torr": (101325 / 760, PRESSURE),
    "psi": (POUND * G / INCH**2, PRESSURE),
    "ksi": (1000 * POUND * G / INCH**2, PRESSURE),
    "mmHg": (MERCURY * G / 1000, PRESSURE),
    "inHg": (MERCURY * G * INCH, PRESSURE),
    "mH2O": (1000 * G, PRESSURE),
    "inH2O": (1000 * G * INCH, PRESSURE),
    "J": (1, ENERGY),
    "Wh": (3600, ENERGY),
    "eV": (1.602176634e-19, ENERGY),
    "W": (1, POWER),
    "VA": (1, POWER),
    "A": (1, "A"),
    "Ah": (3600, "A·s"),
    "C": (1, "A·s"),
    "V": (1, f"{POWER}/A"),
    "Ω": (1, f"{POWER}/A²"),
    "S": (1, f"A²/({POWER})"),
    "F": (1, f"A²·s/({POWER})"),
    "H": (1, f"{ENERGY}/A²"),
    "Wb": (1, f"{ENERGY}/A"),
    "T": (1, "kg/s²/A"),
    "mol": (1, "mol"),
    "cd": (1, "cd"),
    "lm": (1, "cd"),
    "lx": (1, "cd/m²"),
    "Bq": (1, "1/s"),
    "Gy": (1, "m²/s²"),
    "Sv": (1, "m²/s²"),
    "cP": (1e-3, "kg/m/s"),
    "cSt": (1e-6, "m²/s"),
    "sccm": (1e-6 / 60, "m³/s"),
    "slm": (1e-3 / 60, "m³/s"),
    "cfm": ((12 * INCH) ** 3 / 60, "m³/s"),
    "gpm": (231 * INCH**3 / 60, "m³/s"),
    "Nm3": (1, "Nm³"),
    "Nl": (1e-3, "Nm³"),
    **{own: (1, own) for own in ("dB", "a.u.", "HRC", "div")},
}
POWERS = dict(zip(PREFIXES, (12, 9, 6, 3, 2, 1, -1, -2, -3, -6, -6, -9, -12, -15), strict=True))


@pytest.mark.parametrize(("spellings", "prefixes"), [line[1:] for line in _TABLE])
def test_a_reviewed_unit_is_as_defined(spellings, prefixes):
    size, base = DEFINED[spellings.split()[0]]
    for spelling in spellings.split():
        for prefix in ["", *prefixes.split()]:
            unit = parse_unit(prefix + spelling)
            assert unit.factor == pytest.approx(
                size * 10 ** POWERS.get(prefix, 0), rel=1e-12, abs=0
            )
            assert unit.dimension == parse_unit(base).dimension


def test_no_reviewed_spelling_is_doubted():
    assert [spelling for spelling in REVIEWED if parse_unit(spelling).warnings] == []


CYRILLIC = (
    "мм mm, мкм µm, км km, кПа kPa, МПа MPa, мПа mPa, Ом Ω, МОм MΩ, мОм mΩ, В V, мВ mV, кг kg, "
    "мг mg, г g, Гн H, мин min, кН kN, кГц kHz, м/с² m/s², кг/м³ kg/m³, об/мин rpm, °С °C, "
    "кгс/см² kgf/cm², мм рт. ст. mmHg, кВт·ч kWh, мл mL, мСм mS, нм nm, Нм N·m, нм³/ч Nm³/h"
)


@pytest.mark.parametrize("pair", CYRILLIC.split(", "))
def test_a_cyrillic_symbol_is_its_international_one(pair):
    cyrillic, latin = map(parse_unit, pair.rsplit(" ", 1))
    assert cyrillic.factor == pytest.approx(latin.factor, rel=1e-12, abs=0)
    assert (cyrillic.dimension, cyrillic.warnings) == (latin.dimension, ())
