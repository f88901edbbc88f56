"""A sensor pair's documents. A certificate is for the pair in view."""

from labtools.base.numbers import format_number
from labtools.documents.certificate.content import (
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.workbooks.heat_meter.batch_views import SEARCH_NAMES, VERDICTS, pair_in_view
from labtools.workbooks.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K


def _sensors(evaluation: HeatMeterEvaluation) -> Listing:
    rows: list[dict[str, CertificateCell]] = []
    for side, sensor in zip(evaluation.study.sides, evaluation.pair, strict=True):
        r0, a, b = map(float, sensor.constants(evaluation.study.r0_ohm))
        constants = {
            "R₀": CertifiedValue(r0, "Ω", digits=7),
            "A": CertifiedValue(a, "1/°C", digits=6),
        }
        rows.append(
            {"Sensor": side.capitalize(), **constants, "B": CertifiedValue(b, "1/°C²", digits=5)}
        )
    return Listing("The sensors' coefficients", rows, "R = R₀·(1 + A·t + B·t²), with t in °C.")


def _verdict(evaluation: HeatMeterEvaluation) -> Listing:
    study, pair, worst = evaluation.study, evaluation.chosen, evaluation.worst
    decision, field = evaluation.decisions.outcome(pair), study.field
    places = zip(study.sides, (worst.inlet[pair], worst.outlet[pair]), strict=True)
    row: dict[str, CertificateCell] = {
        "Pair": evaluation.batch.names[pair],
        "Worst error over MPE": CertifiedValue(evaluation.ratio, beside=1e-3),
        **{f"At {side}": subject(t, "°C", 1) for side, t in places},
        "Verdict": VERDICTS[decision],
    }
    low, high, least, most = (
        format_number(x, 9) for x in (field.t_min, field.t_max, field.dt_min, field.dt_max)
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
    row: dict[str, CertificateCell] = {
        "Pair": names[evaluation.chosen],
        **{side.capitalize(): subject(t, "°C", 1) for side, t in places},
        "Error of Δt": Stated.of(result),
    }
    baths = evaluation.calibration.baths
    method = (
        f"The two sensors were calibrated in {len(baths)} baths from {format_number(baths[0], 4)} °C to "
        f"{format_number(baths[-1], 4)} °C. The error is that of the temperature difference Δt, as read "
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
