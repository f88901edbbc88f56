"""A sensor pair's documents. A certificate is for the pair in view."""

from labtools.base.numbers import figure
from labtools.documents.certificate.content import Amount, Cell, Certified, Listing, Stated, subject
from labtools.documents.entries import Word, Words
from labtools.methods.heat_meter import HeatMeterEvaluation
from labtools.methods.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET, HOT_RULE
from labtools.methods.heat_meter.verdicts import FAR_OFF_K
from labtools.views.heat_meter_batch import SEARCH_NAMES, VERDICTS, pair_in_view


def _sensors(evaluation: HeatMeterEvaluation) -> Listing:
    rows: list[dict[str, Cell]] = []
    for side, sensor in zip(evaluation.study.sides, evaluation.pair, strict=True):
        r0, a, b = map(float, sensor.constants(evaluation.study.r0_ohm))
        constants = {"R₀": Amount(r0, "Ω", digits=7), "A": Amount(a, "1/°C", digits=6)}
        rows.append({"Sensor": side.capitalize(), **constants, "B": Amount(b, "1/°C²", digits=5)})
    return Listing("The sensors' coefficients", rows, "R = R₀·(1 + A·t + B·t²), with t in °C.")


def _verdict(evaluation: HeatMeterEvaluation) -> Listing:
    study, pair, worst = evaluation.study, evaluation.chosen, evaluation.worst
    decision, field = evaluation.decisions.outcome(pair), study.field
    places = zip(study.sides, (worst.inlet[pair], worst.outlet[pair]), strict=True)
    row: dict[str, Cell] = {
        "Pair": evaluation.batch.names[pair],
        "Worst error over MPE": Amount(evaluation.ratio, beside=1e-3),
        **{f"At {side}": subject(t, "°C", 1) for side, t in places},
        "Verdict": VERDICTS[decision],
    }
    low, high, least, most = (
        figure(x, 9) for x in (field.t_min, field.t_max, field.dt_min, field.dt_max)
    )
    note = (
        f"The field is {low} °C to {high} °C, with differences Δt of {least} K to {most} K. "
        + f"Outlets above {HOT_OUTLET} °C count only from {HOT_DIFFERENCE} K. "
        * field.skip_hot_outlet
        + f"The pair conforms if its error is within the MPE of ±(0.005·Δt + 0.03·{least} K) "
        f"throughout, by the {SEARCH_NAMES[study.search]}, and neither sensor is over {FAR_OFF_K} "
        "K from the standard curve. The decision rule applies to the error."
    )
    if reason := pair_in_view(evaluation)["reason"]:
        note += f" Here {reason}."
    return Listing("Verdict over the field", [row], note, decision)


def certified(evaluation: HeatMeterEvaluation) -> Certified:
    study, result, names = evaluation.study, evaluation.result, evaluation.batch.names
    places = zip(study.sides, evaluation.point, strict=True)
    row: dict[str, Cell] = {
        "Pair": names[evaluation.chosen],
        **{side.capitalize(): subject(t, "°C", 1) for side, t in places},
        "Error of Δt": Stated.of(result),
    }
    baths = evaluation.calibration.baths
    method = (
        f"The two sensors were calibrated in {len(baths)} baths from {figure(baths[0], 4)} °C to "
        f"{figure(baths[-1], 4)} °C. The error is that of the temperature difference Δt, as read "
        "by the standard curve for platinum."
    )
    note = "At the chosen point." if study.point else "At the worst point of the field."
    note += " The decision applies to the pair, over the whole field."
    count, cautions = len(evaluation.batch.all_names), []
    if study.pair is None and count > 1:
        which = "the worst that can be evaluated" if evaluation.batch.faults else "the worst"
        cautions.append(
            f"The table has {count:,} pairs, and the certificate is for one, {which}: "
            f"{names[evaluation.chosen]}. Choose the pair that it is to be for."
        )
    listings = [Listing("Results", [row], note), _sensors(evaluation), _verdict(evaluation)]
    return Certified(method, listings, cautions=cautions)


def words(evaluation: HeatMeterEvaluation) -> Words:
    warmer, colder = (side.capitalize() for side in evaluation.study.sides)
    return {
        "r0_ohm": Word("Type of sensor: R₀", "Ω"),
        "pair": Word("Pair in view"),
        "search": Word("Search", options=SEARCH_NAMES),
        "calibrated_together": Word("Calibrated together"),
        "cooling": Word("A cooling meter: the inlet is colder"),
        "point": Word("At my own point"),
        "point.inlet": Word(f"{warmer} t₁", "°C"),
        "point.outlet": Word(f"{colder} t₂", "°C"),
        "field": Word("Field"),
        "field.t_min": Word("Lowest temperature", "°C"),
        "field.t_max": Word("Highest temperature", "°C"),
        "field.dt_min": Word("Least difference Δt_min", "K"),
        "field.dt_max": Word("Largest difference", "K"),
        "field.skip_hot_outlet": Word(HOT_RULE),
        "source": Word("Source"),
        "source.*.standard": Word("u, coldest to hottest", None),
        "source.*.shared": Word("Shared"),
    }
