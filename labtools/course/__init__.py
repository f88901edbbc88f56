"""Exercises, whose figures follow from a student number, and their answers for a teacher."""

import csv
import io
from collections.abc import Sequence

from labtools.base.errors import InputError, printable, quoted, suggestion
from labtools.base.numbers import format_number
from labtools.course.exercise import Dice, Exercise, Start, Task, pose
from labtools.study.workbook import Part, workbooks_with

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

EXERCISES = Part[Sequence[Exercise]]("exercises", "EXERCISES")


def workbooks() -> list[str]:
    """The names of the workbooks that have exercises, in alphabetical order."""
    return sorted(workbooks_with("exercises"))


def titles() -> dict[str, str]:
    """The titles of those workbooks by their names, in the order of the course."""
    return {name: workbook.title for name, workbook in workbooks_with("exercises").items()}


def exercises_of(workbook: str) -> Sequence[Exercise]:
    """Get a workbook's exercises, each a function from a `Dice` to a `Task`.

    Parameters
    ----------
    workbook : str
        The workbook's name.
    """
    if workbook not in workbooks():
        hint = suggestion(workbook, workbooks())
        raise InputError(f"There is no workbook {quoted(workbook)}. {hint}")
    return workbooks_with("exercises")[workbook].load(EXERCISES)


def answer_sheet(students: Sequence[str], workbook: str | None = None) -> str:
    """Each student's answers, as CSV."""
    sheet = io.StringIO()
    writer = csv.writer(sheet, lineterminator="\n")
    writer.writerow(["student", "workbook", "exercise", "answer", "within", "unit", "question"])
    for student in students:
        # A spreadsheet would take a cell that starts with one of these signs for a formula.
        label = printable(
            ("'" if student.strip().startswith(("=", "+", "-", "@")) else "") + student.strip()
        )
        for name in [workbook] if workbook else workbooks():
            for number, exercise in enumerate(exercises_of(name), 1):
                task = pose(exercise, student)
                figures = format_number(task.answer, 6), format_number(task.margin, 2)
                writer.writerow([label, name, number, *figures, task.unit, task.question])
    return sheet.getvalue()
