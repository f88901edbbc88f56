"""The exercises. A workbook's are the `EXERCISES` of the module of its name in this package."""

import csv
import importlib
import io
import pkgutil
from collections.abc import Sequence

from labtools.base.errors import InputError, printable, quoted, suggestion
from labtools.base.numbers import figure
from labtools.course.exercise import Dice, Exercise, Start, Task, pose

__all__ = [
    "Dice",
    "Exercise",
    "Start",
    "Task",
    "answer_sheet",
    "exercises_of",
    "pose",
    "titles",
    "workbooks",
]

# As the front page numbers and names them.
_TITLES = {
    "primer": "Primer",
    "air-gauge": "Air gauge",
    "cmm": "Coordinate measuring machine",
    "pressure": "Pressure transducer",
    "gauge-block": "Gauge block",
    "heat-meter": "Heat-meter sensor pair",
    "model": "Your own model",
    "curve": "Calibration curve",
    "scatter": "Scatter",
    "risk": "Risk",
}


def workbooks() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return [name.replace("_", "-") for name in modules if name not in ("exercise", "moodle")]


def titles() -> dict[str, str]:
    """Of the workbooks in the order of the course, and then of any that were added."""
    return _TITLES | {name: name for name in workbooks() if name not in _TITLES}


def exercises_of(workbook: str) -> Sequence[Exercise]:
    if workbook not in workbooks():
        hint = suggestion(workbook, workbooks())
        raise InputError(f"There is no workbook {quoted(workbook)}. {hint}")
    module = importlib.import_module(f"{__name__}.{workbook.replace('-', '_')}")
    exercises: Sequence[Exercise] = module.EXERCISES
    return exercises


def answer_sheet(students: Sequence[str], workbook: str | None = None) -> str:
    """Each student's answers, as CSV."""
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(["student", "workbook", "exercise", "answer", "within", "unit", "question"])
    for student in students:
        # A spreadsheet would take a cell that starts with one of these signs for a formula.
        label = printable("'" * student.strip().startswith(("=", "+", "-", "@")) + student.strip())
        for name in [workbook] if workbook else workbooks():
            for number, exercise in enumerate(exercises_of(name), 1):
                task = pose(exercise, student)
                figures = figure(task.answer, 6), figure(task.margin, 2)
                writer.writerow([label, name, number, *figures, task.unit, task.question])
    return sheet.getvalue()
