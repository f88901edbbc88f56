"""The words by which a scatter study's table says what its columns and rows are."""

import re

from labtools.tables.columns import Role
from labtools.tables.headings import plain_name

# fmt: off
VALUES = ("reading", "measurement", "measured", "measured value", "result", "wert", "messwert",
          "messung", "wartość", "wynik", "odczyt", "pomiar", "valeur", "mesure")
TRIALS = ("trial", "repeat", "rep", "replicate", "no", "nr", "number", "index", "versuch",
          "wiederholung", "próba", "lp", "essai", "runorder", "run order", "stdorder", "order")
RUNS = ("run", "series", "serie", "reihe", "seria")  # which may be groups, or repeats
GROUP = Role("group", ("day", "date", "session", "week", "batch", "lot", "lab", "laboratory",
                       "instrument", "gruppe", "tag", "datum", "grupa", "dzień", "data", "groupe",
                       "jour", *RUNS), is_text=True)
VALUE = Role("value", VALUES)
PART = Role("part", ("parts", "part no", "part number", "part id", "sample", "piece", "item",
                     "teil", "teil nr", "teile nr", "teilenummer", "część", "nr części", "detal",
                     "pièce"), required=False, is_text=True)
OPERATOR = Role("operator", ("operators", "appraiser", "inspector", "technician", "person", "op",
                             "prüfer", "bediener", "opérateur", "kontroler"),
                required=False, is_text=True)
MEAN = Role("mean", ("average", "avg", "daily mean", "xbar", "x bar", "mittelwert", "mw",
                     "średnia", "xśr", "moyenne"), required=False)
S = Role("s", ("sd", "std", "stdev", "std dev", "st dev", "standard deviation", "σ", "sigma",
               "stabw", "standardabweichung", "odchylenie standardowe", "écart type"), False)
N = Role("n", ("count", "readings", "repeats", "number of readings", "anzahl", "liczba",
               "liczba pomiarów"), required=False)
_SETTINGS = ("nominal", "target", "reference", "deviation", "error", "temperature", "temp",
             "humidity", "rh", "rh %", "time", "sollwert", "soll", "abweichung", "temperatur",
             "feuchte", "zeit", "nominał", "odchyłka", "temperatura")
# fmt: on
LABELS, SUMMARY = (GROUP, PART, OPERATOR), (MEAN, S, N)
ROLES = (GROUP, VALUE, PART, OPERATOR, *SUMMARY)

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


def stem(heading: str) -> str | None:
    """The "trial" of "Trial 2"; nothing if the heading has no number. Only its last one goes."""
    found = re.fullmatch(r"(.*?)\d+(\D*)", plain_name(heading[:200]))
    return " ".join(f"{found[1]} {found[2]}".split()) if found else None


def are_repeats(stems: list[str | None]) -> bool:
    return len(set(stems)) == 1 and stems[0] in _REPEATS


def operator_in(own_stem: str) -> str:
    """The "A" of "A, trial 2"."""
    return " ".join(word for word in own_stem.split() if word not in TRIALS).title()
