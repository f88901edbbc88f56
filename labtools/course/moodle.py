"""The exercises as a question bank in Moodle's XML: a category of numerical questions for each."""

import itertools
import re
from collections.abc import Callable, Iterator
from html import escape
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from labtools.base import progress
from labtools.base.errors import InputError, join_names
from labtools.base.numbers import format_number, parse_number
from labtools.course import all_exercises, titles
from labtools.course.exercise import Dice, Exercise, Task, pose
from labtools.study.examples import examples

MAX_VARIANTS = 200
LONGEST_SEED = 200
# Moodle may take the other mark for a separator of thousands, and read 16,3 as 163.
DECIMAL_MARKS = {
    "point": "Type a decimal point, as in 16.3, and no comma.",
    "comma": "Type a decimal comma, as in 16,3, and no point.",
}
_MAX_MISSES = 25  # draws in a row that give nothing new, after which there is taken to be no more


def _is_fair(task: Task) -> bool:
    """Whether the worked solution gets the mark, and the usual mistake does not."""
    is_worked = abs(task.by_hand - task.answer) <= task.margin
    return is_worked and not task.check(repr(float(task.mistake)))[0]


def variants(exercise: Exercise, count: int, seed: str) -> list[Task]:
    """Up to so many with different figures, none of them those that a page opens with."""
    seen, found, misses = {pose(exercise, "").question}, list[Task](), 0
    for draw in itertools.count():
        if len(found) == count or misses == _MAX_MISSES:
            break
        # A student number has no spaces, so none can lead to these dice.
        with progress.watching(lambda *_: None):  # one evaluation's progress is of no interest
            task = exercise(Dice(f"{exercise.__name__} quiz {draw} {seed}"))
        progress.report("Variants", len(found) / count)
        is_new = task.question not in seen and _is_fair(task)
        seen.add(task.question)
        found, misses = ([*found, task], 0) if is_new else (found, misses + 1)
    return found


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _paragraphs(parent: Element, tag: str, *texts: str) -> None:
    html = "".join(f"<p>{escape(text, quote=False)}</p>" for text in texts if text)
    _text(parent, tag, html, format="html")


def _answers(task: Task) -> Iterator[tuple[float | None, float, int, str]]:
    """Value, tolerance, mark in per cent, and feedback. Moodle takes the first that matches."""
    yield task.answer, task.margin, 100, "Right."
    short = parse_number(format_number(task.answer, 2))
    if short is not None and abs(short - task.answer) > task.margin and task.check(repr(short))[0]:
        yield short, 0, 100, "Right, to the two digits that the page shows."
    yield task.mistake, task.margin_of_mistake, 0, f"That is the usual mistake. {task.hint}"
    yield None, 0, 0, task.hint


def _question(task: Task, name: str, workbook: str, decimal_mark: str) -> Element:
    question = Element("question", type="numerical")
    _text(question, "name", name)
    setting = f"This is for the workbook “{titles()[workbook]}” of Metrology Workbooks"
    if re.search("paper|slides", task.question):
        setting += ", and the publication that it follows"
    if task.start:
        setting += f". If you use the page, start from “{examples(workbook)[task.start.example]}”"
    asked = "Enter the number alone" + (f", in {task.unit}" if task.unit else "")
    asked += (
        f". It may be off by {format_number(100 * task.tolerance)} %. {DECIMAL_MARKS[decimal_mark]}"
    )
    _paragraphs(question, "questiontext", f"{setting}.", task.given, task.question, asked)
    _paragraphs(question, "generalfeedback", task.solution)
    SubElement(question, "defaultgrade").text = "1"
    for value, tolerance, mark, feedback in _answers(task):
        written = "*" if value is None else f"{value:.10g}"
        answer = _text(question, "answer", written, fraction=str(mark))
        SubElement(answer, "tolerance").text = f"{tolerance:.6g}"
        _paragraphs(answer, "feedback", feedback)
    return question


def _category(*names: str) -> Element:
    """Moodle reads a doubled slash as one within a name."""
    question = Element("question", type="category")
    path = "/".join(name.replace("/", "//") for name in names)
    _text(question, "category", f"$course$/Metrology Workbooks/{path}")
    return question


def quiz(
    count: int,
    seed: str,
    workbook: str | None,
    warn: Callable[[str], object],
    decimal_mark: str = "point",
) -> str:
    """The XML, with `count` questions for each exercise of one workbook or of all."""
    if not 1 <= count <= MAX_VARIANTS:
        raise InputError(f"give a number from 1 to {MAX_VARIANTS}.", "--variants")
    if not seed.strip() or len(seed) > LONGEST_SEED:
        raise InputError(f"give a word of your own, of up to {LONGEST_SEED} characters.", "--seed")
    if decimal_mark not in DECIMAL_MARKS:
        raise InputError("give point or comma, as your Moodle's language has it.", "--decimal-mark")
    chosen = [workbook] if workbook else [*titles()]
    every = [(name, *each) for name in chosen for each in enumerate(all_exercises(name), 1)]
    root, scarce = Element("quiz"), []
    for done, (name, number, exercise) in enumerate(every):
        with progress.part("Writing the questions", done, len(every)):
            tasks, title = variants(exercise, count, seed), titles()[name]
        if not tasks:
            raise InputError(f"Exercise {number} of {name} has no other figures than the page's.")
        scarce += [f"{name} {number} ({len(tasks)})"] if len(tasks) < count else []
        place = f"{[*titles()].index(name):02} {title}"  # the course begins with lesson 0
        root.append(_category(place, f"{number} {tasks[0].title}"))
        for variant, task in zip(range(1, count + 1), itertools.cycle(tasks), strict=False):
            label = f"{title} {number}, variant {variant:03}"
            root.append(_question(task, label, name, decimal_mark))
    if scarce:
        names = join_names(scarce, 50)
        warn(f"Fewer than {count} sets of figures were found, so some repeat: {names}.")
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'
