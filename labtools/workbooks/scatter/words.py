"""The words by which a scatter study's table says what its columns and rows are."""

import re

from labtools.tables.columns import Role
from labtools.tables.headings import TRIALS, plain_name

MAX_COLUMNS = 1000
# fmt: off
VALUES = ("reading", "measurement", "measured", "measured value", "result", "wert", "messwert",
          "messung", "wartość", "wynik", "odczyt", "pomiar", "valeur", "mesure")
RUNS = ("run", "series", "serie", "reihe", "seria")  # which may be groups, or repeats
GROUP = Role("group", ("day", "date", "session", "week", "batch", "lot", "lab", "laboratory",
                       "instrument", "gruppe", "tag", "datum", "grupa", "dzień", "data", "groupe",
                       "jour", *RUNS), required=False, is_text=True,
             alternatives=("part", "operator"),
             if_missed="If it names groups of readings, U may be wrong.")
VALUE = Role("value", VALUES, most=MAX_COLUMNS, alternatives=("group column", "operator column"))
PART = Role("part", ("parts", "part no", "part number", "part id", "sample", "piece", "item",
                     "teil", "teil nr", "teile nr", "teilenummer", "część", "nr części", "detal",
                     "pièce"), required=False, is_text=True, alternatives=("group",),
            if_missed="If it names the parts, their differences count as the gauge's scatter.")
OPERATOR = Role("operator", ("operators", "appraiser", "inspector", "technician", "person", "op",
                             "prüfer", "bediener", "opérateur", "kontroler"),
                required=False, is_text=True)
MEAN = Role("mean", ("average", "avg", "daily mean", "xbar", "x bar", "mittelwert", "mw",
                     "średnia", "xśr", "moyenne"), required=False, words="a group's mean")
S = Role("s", ("sd", "std", "stdev", "std dev", "st dev", "standard deviation", "σ", "sigma",
               "stabw", "standardabweichung", "odchylenie standardowe", "écart type"),
         required=False)
N = Role("n", ("count", "readings", "repeats", "number of readings", "anzahl", "liczba",
               "liczba pomiarów"), required=False)
_SETTINGS = ("nominal", "target", "reference", "deviation", "error", "temperature", "temp",
             "humidity", "rh", "rh %", "time", "sollwert", "soll", "abweichung", "temperatur",
             "feuchte", "zeit", "nominał", "odchyłka", "temperatura")
# fmt: on
LABELS, SUMMARY = (GROUP, PART, OPERATOR), (MEAN, S, N)
# Columns of readings that each belong to one group, part or operator.
ACROSS = {
    label.name: Role(
        f"{label.name} column",
        required=False,
        words=f"the readings of one {label.name}",
        most=MAX_COLUMNS,
        several=f"the readings of the {label.name}s",
        alternatives=("value",),
        needless_beside="operator",
    )
    for label in LABELS
}
ROLES = (GROUP, VALUE, PART, OPERATOR, *SUMMARY, *ACROSS.values())

_DERIVED = re.compile(
    r"\b(?:{})\b".format(
        "|".join(["mean", *MEAN.aliases, *S.aliases, "range|sum|total|median|spannweite|rozstęp"])
    )
)
_REPEATS = ("value", *VALUES, *TRIALS, "x", "y", "r", "m", "t")


def is_derived(text: str) -> bool:
    """Whether a heading is that of figures computed from the readings."""
    return "x̄" in text.casefold() or bool(_DERIVED.search(plain_name(text[:200])))


def is_derived_row(label: str) -> bool:
    """Whether a row has computed figures. Initials, remarks and "Range 2" do not say so."""
    is_label = re.fullmatch(r"[^\W\d]{3,20}(?: [^\W\d]{1,20})?[.:]?", label.strip())
    return bool(is_label) and is_derived(label)


def is_setting(heading: str) -> bool:
    return plain_name(heading) in _SETTINGS or bool(re.fullmatch(r"[tT] ?[(\[/].*[CFK].?", heading))


def are_repeats(stems: list[str | None]) -> bool:
    return len(set(stems)) == 1 and stems[0] in _REPEATS


def operator_in(own_stem: str) -> str:
    """The "A" of "A, trial 2"."""
    return " ".join(word for word in own_stem.split() if word not in TRIALS).title()
