"""The exercises. A workbook's are the `EXERCISES` of the module of its name in this package."""

import csv
import importlib
import io
import pkgutil
from collections.abc import Sequence

from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.numbers import figure
from labtools.course.exercise import Dice, Exercise, Task, pose

__all__ = ["Dice", "Exercise", "Task", "answer_sheet", "exercises_of", "pose", "workbooks"]


def workbooks() -> list[str]:
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return [name.replace("_", "-") for name in modules if name != "exercise"]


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
        label = "'" * student.strip().startswith(("=", "+", "-", "@")) + student.strip()
        for name in [workbook] if workbook else workbooks():
            for number, exercise in enumerate(exercises_of(name), 1):
                task = pose(exercise, student)
                figures = figure(task.answer, 6), figure(task.margin, 2)
                writer.writerow([label, name, number, *figures, task.unit, task.question])
    return sheet.getvalue()
