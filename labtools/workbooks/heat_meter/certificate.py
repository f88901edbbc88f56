"""A sensor pair's documents. A certificate is for the pair in view."""

from labtools.base.messages import Message
from labtools.base.numbers import format_value
from labtools.base.phrases import amount, figures, joined, phrase
from labtools.documents.certificate.content import (
    RESULTS,
    CertificateCell,
    Certified,
    CertifiedValue,
    Listing,
    Stated,
    subject,
)
from labtools.documents.certificate.dcc_reader import ERROR
from labtools.workbooks.heat_meter.batch_views import VERDICTS, pair_in_view
from labtools.workbooks.heat_meter.calibration import point_name
from labtools.workbooks.heat_meter.field import HOT_DIFFERENCE, HOT_OUTLET
from labtools.workbooks.heat_meter.study import HeatMeterEvaluation
from labtools.workbooks.heat_meter.verdicts import FAR_OFF_K

_PAIR = phrase("Pair")
_SIDES = {
    "inlet": phrase("Inlet"),
    "outlet": phrase("Outlet"),
    "warm": phrase("Warm side"),
    "cold": phrase("Cold side"),
}
_SEARCHES = {
    "fast": phrase("The worst point was found by an exact search."),
    "paper": phrase("The worst point was found by a search among a few chosen points."),
    "grid": phrase("The worst point was found on a grid of {step}.", step=figures("0.1 K")),
}


def _sensors(evaluation: HeatMeterEvaluation) -> Listing:
    rows: list[dict[str, CertificateCell]] = [
        {
            phrase("Sensor"): _SIDES[side.lower()],
            "R₀": CertifiedValue(r0, "Ω", digits=7),
            "A": CertifiedValue(a, "1/°C", digits=6),
            "B": CertifiedValue(b, "1/°C²", digits=5),
        }
        for side, (r0, a, b) in evaluation.constants().items()
    ]
    equation = "R = R_0*(1 + A*t + B*t^2)", phrase("Here t is the temperature in °C.")
    return Listing(phrase("The sensors' coefficients"), rows, equation=equation)


def _reasons(evaluation: HeatMeterEvaluation) -> list[str]:
    """Why the pair does not pass, where its worst error does not show that."""
    pair, distances = evaluation.chosen, evaluation.verdicts.distances
    sensors = evaluation.study.sides, distances.kelvins[:, pair], distances.temperatures[:, pair]
    if pair_in_view(evaluation)["reason"] and not distances.too_far[pair]:
        point = point_name(*evaluation.decisions.point(pair))
        return [phrase("The error is in the guard band at {point}.", point=point)]
    return [
        phrase(
            "The sensor “{sensor}” is {distance} off the standard curve at {temperature}.",
            sensor=_SIDES[side],
            distance=figures(f"{format_value(kelvins, 0.1)} K"),
            temperature=amount(round(t, 1), "°C", 4),
        )
        for side, kelvins, t in zip(*sensors, strict=True)
        if kelvins > FAR_OFF_K
    ]


def _verdict(evaluation: HeatMeterEvaluation) -> Listing:
    study, pair, worst = evaluation.study, evaluation.chosen, evaluation.worst
    decision, field = evaluation.decisions.outcome(pair), study.field
    places = zip(study.sides, (worst.inlet[pair], worst.outlet[pair]), strict=True)
    row: dict[str, CertificateCell] = {
        _PAIR: evaluation.batch.names[pair],
        phrase("Worst error over MPE"): CertifiedValue(evaluation.ratio, beside=1e-3),
        **{_SIDES[side]: subject(t, "°C", 1) for side, t in places},
        phrase("Verdict"): VERDICTS[decision],
    }
    hot = phrase(
        "Outlets above {temperature} count only from a difference of {difference}.",
        temperature=amount(HOT_OUTLET, "°C"),
        difference=amount(HOT_DIFFERENCE, "K"),
    )
    sentences = [
        phrase(
            "The field is {low} to {high}, with differences Δt of {least} to {most}.",
            low=amount(field.t_min, "°C"),
            high=amount(field.t_max, "°C"),
            least=amount(field.dt_min, "K"),
            most=amount(field.dt_max, "K"),
        ),
        hot if field.skip_hot_outlet else "",
        phrase(
            "The pair conforms if its error is within the maximum permissible error (MPE) of "
            "{limit} throughout, and neither sensor is over {distance} from the standard curve.",
            limit=figures(f"±(0.005·Δt + 0.03·{amount(field.dt_min, 'K')})"),
            distance=amount(FAR_OFF_K, "K"),
        ),
        _SEARCHES[study.search],
        phrase("The decision rule applies to the error."),
        *_reasons(evaluation),
    ]
    return Listing(phrase("Verdict over the field"), [row], joined(sentences), decision)


def certified(evaluation: HeatMeterEvaluation) -> Certified:
    study, result, baths = evaluation.study, evaluation.result, evaluation.calibration.baths
    places = zip(study.sides, evaluation.point, strict=True)
    row: dict[str, CertificateCell] = {
        _PAIR: evaluation.pair_name,
        **{_SIDES[side]: subject(t, "°C", 1) for side, t in places},
        phrase("Error of Δt"): Stated.of(result, role=ERROR),
    }
    method = phrase(
        "The two sensors were calibrated in {count} baths from {low} to {high}.",
        count=len(baths),
        low=amount(baths[0], "°C", 4),
        high=amount(baths[-1], "°C", 4),
    )
    meaning = phrase(
        "The error is that of the temperature difference Δt, as read by the standard curve for "
        "platinum."
    )
    where = phrase("The error is stated at the worst point of the field.")
    where = phrase("The error is stated at the chosen point.") if study.point else where
    note = joined([where, phrase("The decision applies to the pair, over the whole field.")])
    count, warnings = len(evaluation.batch.all_names), []
    if study.pair is None and count > 1:
        which = "the worst that can be evaluated" if evaluation.batch.faults else "the worst"
        text = (
            f"The table has {count:,} pairs, and the certificate is for one, {which}: "
            f"{evaluation.pair_name}. Choose the pair that it is to be for."
        )
        warnings.append(Message("pair-not-chosen", text))
    listings = [Listing(RESULTS, [row], note), _sensors(evaluation), _verdict(evaluation)]
    is_shifted = any(each.mk for each in study.offset or ())
    remarks = [phrase("These results have what-if offsets, and are not those that were measured.")]
    return Certified(method, listings, remarks if is_shifted else (), warnings, meaning=meaning)
