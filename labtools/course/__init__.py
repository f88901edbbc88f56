"""Exercises, whose figures follow from a student number, and their answers for a teacher."""

import csv
import io
import math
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
    "all_exercises",
    "answer_sheet",
    "compared",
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
    """Get a workbook's exercises, as far as notebooks may count on their number.

    This is `all_exercises`, except for the primer. Users' copies of that lesson unpack exactly
    three exercises, so they get the first three.

    Parameters
    ----------
    workbook : str
        The workbook's name.
    """
    exercises = all_exercises(workbook)
    return exercises[: workbooks_with("exercises")[workbook].unpacked_exercises]


def all_exercises(workbook: str) -> Sequence[Exercise]:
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


def compared(by_hand: float, in_workbook: float, tolerance: float = 0.001) -> str:
    """Say whether a lesson's own calculation agrees with the workbook.

    Parameters
    ----------
    by_hand, in_workbook : float
        The two figures, in one unit.
    tolerance : float, optional
        The fraction by which they may differ.

    Examples
    --------
    >>> compared(0.3871, 0.3872)
    '✓ The workbook gives the same.'
    """
    if math.isclose(by_hand, in_workbook, rel_tol=tolerance):
        return "✓ The workbook gives the same."
    return (
        f"≠ The workbook gives {format_number(in_workbook, 4)} for its example. A difference is "
        "to be expected if you have changed a number or a formula in this cell."
    )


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
            for number, exercise in enumerate(all_exercises(name), 1):
                task = pose(exercise, student)
                figures = format_number(task.answer, 6), format_number(task.margin, 2)
                writer.writerow([label, name, number, *figures, task.unit, task.question])
    return sheet.getvalue()
