"""A finished calibration as a standard's record, with the figures that its certificate states."""

from collections import defaultdict

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import round_result
from labtools.base.paths import Data
from labtools.documents.certificate.content import Stated
from labtools.documents.certificate.issue import Issue
from labtools.gum.result import Result
from labtools.study.certificate import Certificate
from labtools.workbooks.calibration.record_files import checked
from labtools.workbooks.calibration.standard import StandardRecord
from labtools.workbooks.calibration.study import CalibrationEvaluation

ALL_SECTIONS = "all"


def usual_name(identity: Certificate | None) -> str:
    """The name that its digital certificate gives it too."""
    parts = (identity.item, identity.serial) if identity else ()
    return " ".join(" ".join(filter(None, parts)).split())[:200]


def sections_of(evaluation: CalibrationEvaluation) -> list[str]:
    return list(dict.fromkeys(point.section for point in evaluation.points))


def _point(result: Result) -> list[float]:
    """Its indication, its correction, U and k."""
    figures = result.details["indication"], -result.value
    x, correction = (round_result(figure, result.U, result.rounding)[0] for figure in figures)
    if not result.k > 0:
        raise InputError(f"{result.name} has no coverage factor. State it by another rule.")
    stated = Stated.of(result)
    return [float(text) for text in (x, correction, stated.expanded_text(), stated.k_text)]


def _chosen(evaluation: CalibrationEvaluation) -> list[str]:
    sections, choice = sections_of(evaluation), evaluation.study.view.keep_section
    if not sections[1:]:
        return sections
    if choice not in (*sections, ALL_SECTIONS):
        names = join_names(map(quoted, sections), 4)
        raise InputError(f"The job has the sections {names}. Choose the points to keep.")
    return [choice] if choice in sections else sections


def record_of(evaluation: CalibrationEvaluation) -> StandardRecord:
    """A section or a range limits a calibration only where the record has several."""
    view, identity = evaluation.study.view, evaluation.study.certificate
    if not (evaluation.point.indications and evaluation.point.references):
        raise InputError("Only errors against a reference can be kept as a standard.")
    if evaluation.assumptions:
        raise InputError(
            "No standard is made while something is only assumed. Answer the list first."
        )
    if not (identity and identity.date):
        raise InputError("A standard's record needs the date of this calibration. Enter it.")
    if not (name := view.keep_name or usual_name(identity)):
        raise InputError("A standard needs a name. Enter one.")
    if Issue.of(evaluation).is_example:
        name = f"{name.removesuffix(' (example)')[:190]} (example)"

    sections, groups = _chosen(evaluation), defaultdict(list)
    for point, result in zip(evaluation.points, evaluation.results, strict=True):
        if point.section in sections:
            groups[point.section, point.range, point.unit].append(_point(result))
    calibrations: list[Data] = []
    first_unit = next(iter(groups))[2]
    for (section, size, unit), rows in groups.items():
        has_others = sum(other[0] == section for other in groups) > 1
        k = rows[0][3]
        calibrations.append(
            {
                **identity.model_dump(include={"number", "laboratory", "date", "due"}),
                "section": section if sections[1:] else None,
                "range": size if has_others else None,
                "unit": None if unit == first_unit else unit,
                "adjusted": view.keep_adjusted,
                "k": k,
                "points": [row[:3] if row[3] == k else row for row in rows],
            }
        )
    record = {"name": name, "unit": first_unit, "interpolate": view.keep_kind == "instrument"}
    return checked(record | {"calibration": calibrations}, name)
