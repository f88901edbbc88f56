import csv
import io
import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest

from labtools import course
from labtools.widgets import Workbench
from tests.helpers import METHODS, ROOT, WORKBOOKS, command

EXERCISES = [e for workbook in course.workbooks() for e in course.all_exercises(workbook)]
PAPERS = ("02_air_gauge", "03_cmm", "04_pressure", "05_gauge_block", "06_heat_meter")


@pytest.mark.parametrize("exercise", EXERCISES, ids=lambda e: f"{e.__module__[16:]}.{e.__name__}")
def test_the_worked_solution_passes_and_a_wrong_answer_fails(exercise):
    tasks = [course.pose(exercise, student) for student in ["", *map(str, range(2024001, 2024012))]]
    for task in tasks:
        printed = task.solution.removeprefix(task.steps).removesuffix(".")
        assert task.check(printed)[0], task
        assert task.check(printed.replace(".", ","))[0]
        assert task.check(str(task.mistake)) == (False, f"✗ That is the usual mistake. {task.hint}")
        assert not task.check(str(1.2 * task.answer))[0]
    assert len({task.question for task in tasks}) > 3


@pytest.mark.parametrize("workbook", METHODS)
def test_each_exercise_starts_from_an_example_a_tab_and_a_group_that_exist(workbook):
    for exercise in course.all_exercises(workbook):
        example, tab, group = course.pose(exercise, "").start
        frame = json.loads(Workbench(workbook, example=example).frame)
        assert tab in frame["tabs"]
        assert group in ["", *(control["label"] for control in frame["controls"])]


def test_the_course_names_its_workbooks_as_their_notebooks_do():
    paths = (ROOT / "notebooks" / f"{name}.ipynb" for name in WORKBOOKS)
    titles = [json.loads(path.read_bytes())["metadata"]["title"] for path in paths]
    assert [*course.titles().values()] == titles
    assert sorted(course.titles()) == course.workbooks()


def test_two_digits_from_the_page_are_enough_and_a_wrong_unit_is_named():
    task = replace(course.pose(EXERCISES[0], ""), answer=13.6, mistake=30.5, unit="µm")
    assert [task.check(text)[0] for text in ("14", "13,6 um", "13", "13.6 mm")] == [1, 1, 0, 0]
    assert task.check("0,0136")[1] == "Give the answer in µm."
    assert replace(task, unit="mg/l").check("13.6 mg/L")[0]


def test_a_student_gets_the_same_figures_however_the_number_is_typed():
    assert course.pose(EXERCISES[0], " S 123") == course.pose(EXERCISES[0], "s123")


def test_released_student_numbers_keep_their_figures_and_answers():
    """The file is what `labtools answers` printed in the first release."""
    with (ROOT / "tests/released/exercises-1.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 54
    for row in rows:
        exercise = course.all_exercises(row["workbook"])[int(row["exercise"]) - 1]
        task = course.pose(exercise, row["student"])
        assert task.question.replace("correct it", "mend it").startswith(row["question"])
        assert task.answer == pytest.approx(float(row["answer"]), rel=1e-5)


def test_a_teacher_gets_each_students_answers():
    rows = list(
        csv.DictReader(io.StringIO(command("answers", 17, "=1+1", "--workbook=cmm").stdout))
    )
    assert [row["student"] for row in rows] == ["17"] * 4 + ["'=1+1"] * 4
    for exercise, row in zip(course.all_exercises("cmm"), rows, strict=False):
        assert course.pose(exercise, "17").check(row["answer"])[0]


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_notebook_has_all_its_parts(name):
    cells = json.loads((ROOT / "notebooks" / f"{name}.ipynb").read_text("utf-8"))["cells"]
    text = "".join("".join(cell["source"]) for cell in cells)
    parts = (
        "You will learn",
        "Workbench(",
        "## How it works",
        "## Against the paper",
        "## Exercises",
    )
    assert sorted(parts, key=text.index) == list(parts)
    lesson = text[text.index("## How it works") : text.index("## Against the paper")]
    before_each = lesson.lower().split("step(")[:-1]
    assert len(before_each) >= 3 and all("guess" in part for part in before_each)
    assert not any(cell.get("outputs") for cell in cells)


def test_every_lesson_has_four_exercises_and_a_released_primer_still_gets_three():
    assert min(len(course.all_exercises(name)) for name in course.workbooks()) >= 4
    assert course.exercises_of("primer") == course.all_exercises("primer")[:3]
    assert course.exercises_of("model") == course.all_exercises("model")


@pytest.mark.parametrize(
    ("workbook", "number", "expanded", "answers"),
    [
        ("gauge-block", 4, lambda mm: math.hypot(52.07, 0.45 * mm), np.arange(1, 100, 0.1)),
        ("gauge-block", 5, lambda mk: 2 * math.hypot(26.44, 1.1 * mk), np.arange(0, 20, 0.02)),
        ("pressure", 4, lambda r: 2 * math.hypot(0.0025, r / 12**0.5), np.arange(0, 0.2, 1e-4)),
    ],
)
def test_what_the_result_line_shows_as_right_is_accepted(workbook, number, expanded, answers):
    tried = 0
    for student in range(12):
        task = course.pose(course.all_exercises(workbook)[number - 1], str(student))
        target = float(re.search(r"U (?:stay within|=) ([\d.]+)", task.question)[1])
        shown = [x for x in answers if float(f"{expanded(x):.2g}") == target]
        assert all(task.check(f"{x:.5f}")[0] for x in shown)
        tried += len(shown)
    assert tried > 20
