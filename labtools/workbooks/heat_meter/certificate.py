"""A sensor pair's documents. A certificate is for the pair in view."""

from labtools.base.messages import Message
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
from labtools.workbooks.heat_meter.field import HOT_RULE
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K


def _sensors(evaluation: HeatMeterEvaluation) -> Listing:
    rows: list[dict[str, CertificateCell]] = [
        {
            "Sensor": side,
            "R₀": CertifiedValue(r0, "Ω", digits=7),
            "A": CertifiedValue(a, "1/°C", digits=6),
            "B": CertifiedValue(b, "1/°C²", digits=5),
        }
        for side, (r0, a, b) in evaluation.constants().items()
    ]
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
    hot = f"{HOT_RULE}. " if field.skip_hot_outlet else ""
    note = (
        f"The field is {low} °C to {high} °C, with differences Δt of {least} K to {most} K. {hot}"
        f"The pair conforms if its error is within the MPE of ±(0.005·Δt + 0.03·{least} K) "
        f"throughout, by the {SEARCH_NAMES[study.search]}, and neither sensor is over {FAR_OFF_K} "
        "K from the standard curve. The decision rule applies to the error."
    )
    if reason := pair_in_view(evaluation)["reason"]:
        note += f" Here {reason}."
    return Listing("Verdict over the field", [row], note, decision)


def certified(evaluation: HeatMeterEvaluation) -> Certified:
    study, result = evaluation.study, evaluation.result
    places = zip(study.sides, evaluation.point, strict=True)
    row: dict[str, CertificateCell] = {
        "Pair": evaluation.pair_name,
        **{side.capitalize(): subject(t, "°C", 1) for side, t in places},
        "Error of Δt": Stated.of(result),
    }
    baths = evaluation.calibration.baths
    coldest, hottest = (format_number(baths[i], 4) for i in (0, -1))
    method = (
        f"The two sensors were calibrated in {len(baths)} baths from {coldest} °C to {hottest} °C. "
        "The error is that of the temperature difference Δt, as read by the standard curve for "
        "platinum."
    )
    note = "At the chosen point." if study.point else "At the worst point of the field."
    note += " The decision applies to the pair, over the whole field."
    count, warnings = len(evaluation.batch.all_names), []
    if study.pair is None and count > 1:
        which = "the worst that can be evaluated" if evaluation.batch.faults else "the worst"
        text = (
            f"The table has {count:,} pairs, and the certificate is for one, {which}: "
            f"{evaluation.pair_name}. Choose the pair that it is to be for."
        )
        warnings.append(Message("pair-not-chosen", text))
    listings = [Listing("Results", [row], note), _sensors(evaluation), _verdict(evaluation)]
    is_shifted = any(each.mk for each in study.offset or ())
    remarks = ["These results have what-if offsets, and are not those that were measured."]
    return Certified(method, listings, remarks if is_shifted else (), warnings)
