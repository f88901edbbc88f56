"""The reviewed table of units: the names that laboratories type, and what each one means.

Pint knows a thousand more, and many mean something else to a technician. Those still work, but
are said back in words. A test holds every line here to its definition.
"""

PREFIXES = {
    "T": "tera",
    "G": "giga",
    "M": "mega",
    "k": "kilo",
    "h": "hecto",
    "da": "deca",
    "d": "deci",
    "c": "centi",
    "m": "milli",
    "µ": "micro",
    "u": "micro",
    "n": "nano",
    "p": "pico",
    "f": "femto",
}

# Each of these is a dimension of its own, and so adds only to itself.
OWN_KINDS = {
    "level_in_decibel": "dB",
    "arbitrary_unit": "a.u.",
    "rockwell_c": "HRC",
    "scale_division": "div",
}

# Pint's name, then the spellings, then the prefixes that they take.
_TABLE = (
    ("dimensionless", "1", ""),
    ("percent", "%", ""),
    ("permille", "‰", ""),
    ("ppm", "ppm", ""),
    ("ppb", "ppb", ""),
    ("count", "count", ""),
    ("meter", "m metre", "k d c m µ n p"),
    ("micron", "micron", ""),
    ("angstrom", "Å", ""),
    ("inch", "in inches", "µ"),
    ("thou", "mil mils", ""),
    ("foot", "ft feet", ""),
    ("yard", "yd", ""),
    ("liter", "l L litre", "h d c m µ n"),
    ("gram", "g", "k m µ n p"),
    ("metric_ton", "t tonne", ""),
    ("pound", "lb lbs", ""),
    ("second", "s sec", "m µ n p f"),
    ("minute", "min", ""),
    ("hour", "h hr", ""),
    ("day", "d", ""),
    ("year", "yr", ""),
    ("hertz", "Hz", "T G M k m µ"),
    ("revolution_count", "turn turns rev revs revolution revolutions cycle cycles", ""),
    ("revolution_count_per_minute", "rpm RPM", ""),
    ("revolution_count_per_second", "rps RPS cps", ""),
    ("radian", "rad", "m µ n"),
    ("degree", "° deg", ""),
    ("arcminute", "′ ' arcmin", ""),
    ("arcsecond", '″ " arcsec', ""),
    ("grade", "gon", "m"),
    ("steradian", "sr", ""),
    ("kelvin", "K", "m µ"),
    # Degrees of temperature are steps, never shifted.
    ("delta_degree_Celsius", "°C degC celsius degree_Celsius delta_degC", ""),
    ("delta_degree_Fahrenheit", "°F degF fahrenheit degree_Fahrenheit delta_degF", ""),
    ("newton", "N", "M k da c m µ n"),
    ("force_kilogram", "kgf kp", ""),
    ("force_gram", "gf", ""),
    ("force_pound", "lbf", ""),
    ("pascal", "Pa", "G M k h m µ"),
    ("bar", "bar", "k m µ"),
    ("standard_atmosphere", "atm", ""),
    ("torr", "Torr torr", "m µ"),
    ("pound_force_per_square_inch", "psi PSI", ""),
    ("kip_per_square_inch", "ksi", ""),
    ("millimeter_Hg", "mmHg", ""),
    ("inch_Hg", "inHg", ""),
    ("meter_H2O", "mH2O", "c m"),
    ("inch_H2O", "inH2O", ""),
    ("joule", "J", "G M k m µ n"),
    ("watt_hour", "Wh", "G M k m"),
    ("electron_volt", "eV", "G M k m"),
    ("watt", "W", "G M k m µ n p"),
    ("volt_ampere", "VA", "M k"),
    ("ampere", "A", "k m µ n p f"),
    ("ampere_hour", "Ah", "m"),
    ("coulomb", "C", "m µ n p"),
    ("volt", "V", "M k m µ n p"),
    ("ohm", "Ω ohm Ohm", "T G M k m µ n"),
    ("siemens", "S", "m µ n"),
    ("farad", "F", "m µ n p f"),
    ("henry", "H", "m µ n"),
    ("weber", "Wb", "m µ"),
    ("tesla", "T", "m µ n"),
    ("mole", "mol", "k m µ n p"),
    ("candela", "cd", "m"),
    ("lumen", "lm", ""),
    ("lux", "lx", "k"),
    ("becquerel", "Bq", "G M k m"),
    ("gray", "Gy", "k c m µ"),
    ("sievert", "Sv", "m µ n"),
    ("centipoise", "cP", ""),
    ("centistokes", "cSt", ""),
    ("standard_cm3_per_minute", "sccm SCCM", ""),
    ("standard_dm3_per_minute", "slm SLM slpm SLPM", ""),
    ("cubic_foot_per_minute", "cfm CFM", ""),
    ("us_gallon_per_minute", "gpm GPM", ""),
    ("normal_cubic_meter", "Nm3", "G M k m"),
    ("normal_liter", "Nl NL", "m"),
    *((name, symbol, "") for name, symbol in OWN_KINDS.items()),
)

# What Pint lacks. Its own turn is 2π, where ours is a count until it meets an angle.
DEFINITIONS = (
    "ppb = 1e-9",
    "part_per_trillion = 1e-12",
    "meter_H2O = meter * water * g_0",  # these two are for Pint 0.24
    "inch_H2O = inch * water * g_0",
    "revolution_count = 1",
    "revolution_count_per_minute = 1 / minute",
    "revolution_count_per_second = 1 / second",
    "standard_cm3_per_minute = centimeter ** 3 / minute",
    "standard_dm3_per_minute = liter / minute",
    "cubic_foot_per_minute = foot ** 3 / minute",
    "us_gallon_per_minute = gallon / minute",
    "normal_cubic_meter = [normal_volume]",
    "normal_liter = normal_cubic_meter / 1000",
    *(f"{name} = [{name}]" for name in OWN_KINDS),
)

# A name with two common meanings: the one that is taken, its words, and the other's spelling.
TWO_MEANINGS = {
    "ppt": (
        "part_per_trillion",
        "parts per trillion, 10⁻¹². For that, write ng/kg or pmol/mol; for parts per thousand, ‰",
        "‰",
    ),
    "год": ("hour", "an hour, as in Ukrainian. For that, write h; for a year, yr", "yr"),
}

# Russian and Ukrainian symbols, each before its international one.
_CYRILLIC_PREFIXES = "Т T, Г G, М M, к k, г h, да da, д d, с c, м m, мк µ, н n, п p, ф f"
_CYRILLIC_UNITS = (
    "м m, л l, г g, т t, с s, сек s, мин min, хв min, ч h, сут d, Гц Hz, об rev, рад rad, ср sr, "
    "К K, Н N, кгс kgf, гс gf, Па Pa, бар bar, атм atm, Торр Torr, Дж J, Втч Wh, эВ eV, еВ eV, "
    "Вт W, ВА VA, А A, Ач Ah, Кл C, В V, Ом Ω, См S, Ф F, Гн H, Вб Wb, Тл T, моль mol, кд cd, "
    "лм lm, лк lx, Бк Bq, Гр Gy, Зв Sv, сП cP, сСт cSt, дБ dB, дел div"
)


def _spellings() -> dict[str, str]:
    found = {}
    for name, spellings, prefixes in _TABLE:
        for prefix in ["", *prefixes.replace("µ", "µ u").split()]:
            word = PREFIXES.get(prefix, "")
            for spelling in spellings.split():
                found[prefix + spelling] = word + name
            for written_out in (name, *(s for s in spellings.split() if len(s) > 4)):
                found |= dict.fromkeys([word + written_out, f"{word}{written_out}s"], word + name)
    return found


REVIEWED = _spellings()  # each spelling, with Pint's name
FROM_CYRILLIC = {"Нм": "Nm", "кНм": "kNm"} | {
    prefix + symbol: latin_prefix + latin
    for prefix, latin_prefix in [*map(str.split, _CYRILLIC_PREFIXES.split(",")), ("", "")]
    for symbol, latin in map(str.split, _CYRILLIC_UNITS.split(","))
    if latin_prefix + latin in REVIEWED
    and REVIEWED[latin_prefix + latin] == PREFIXES.get(latin_prefix, "") + REVIEWED[latin]
}

# A header may have its units in any letter case, so a prefix m or M is the likelier of the two.
IN_HEADERS = {
    spelling.casefold(): unit
    for unit, others in {
        "nm": "нм",
        "µm": "um micron microns мкм",
        "mm": "мм",
        "cm": "см",
        "m": "м",
        "in": "inch",
        "Pa": "Па",
        "hPa": "гПа",
        "kPa": "кПа",
        "MPa": "МПа",
        "mbar": "мбар",
        "bar": "бар",
        "barg": "",
        "bara": "",
        "psi": "",
        "psig": "",
        "psia": "",
        "mmHg": "",
        "Torr": "",
        "kgf/cm²": "kgf/cm2 кгс/см2 кгс/см²",
        "°C": "degC c ℃ ºC °С",
        "°F": "degF f ℉ ºF",
        "K": "",
        "Ω": "ohm ohms Ом",
        "mΩ": "mohm",
        "kΩ": "kohm кОм",
    }.items()
    for spelling in (unit, *others.split())
}
