"""Exercises on a page: posed and checked for a workbench's strip or a list, and counted."""

import json
import zlib
from collections.abc import Sequence
from pathlib import Path

import traitlets

from labtools.base.paths import Data
from labtools.course import Exercise, Task, all_exercises, pose, titles
from labtools.widgets.course_folder import with_exercises
from labtools.widgets.web import WebWidget, assets

Chosen = str | Sequence[Exercise]  # a workbook's name, or exercises of your own


class ExerciseChecker:
    """Answers the browser's requests about some exercises. It computes only those asked for."""

    def __init__(self, exercises: Chosen) -> None:
        self.exercises = all_exercises(exercises) if isinstance(exercises, str) else exercises
        self._student = ""
        self._posed: dict[int, Task] = {}

    @property
    def names(self) -> list[str]:
        """The names by which a browser remembers the solved ones, such as "cmm.overhang"."""
        modules = (each.__module__.removesuffix(".exercises") for each in self.exercises)
        named = zip(modules, self.exercises, strict=True)
        return [f"{module.rpartition('.')[2]}.{each.__name__}" for module, each in named]

    def task(self, student: str, number: int) -> Task:
        if student != self._student:
            self._student, self._posed = student, {}
        if number not in self._posed:
            self._posed[number] = pose(self.exercises[number], student)
        return self._posed[number]

    def asked(self, message: Data) -> Task:
        return self.task(str(message["student"])[:100], int(message.get("task", 0)))

    def reply(self, message: Data) -> Data:
        """To "check", or to "pose", which without a `task` asks for all."""
        reply = {key: message.get(key) for key in ("view", "number", "student", "task")}
        if message["action"] == "check":
            right, text = self.asked(message).check(str(message["entered"])[:100])
            return reply | {"event": "checked", "right": right, "text": text}
        numbers = [message["task"]] if "task" in message else range(len(self.exercises))
        tasks = [self.asked(message | {"task": number}) for number in numbers]
        fields = ("title", "question", "unit", "solution", "start")
        posed = [{name: getattr(task, name) for name in fields} for task in tasks]
        return reply | {"event": "posed", "tasks": posed}


class Exercises(WebWidget):
    """A list of exercises. Nothing is computed until it is scrolled into view.

    Parameters
    ----------
    exercises : str or list
        A workbook's name, or functions of your own from a `Dice` to a `Task`.
    """

    _esm = assets("dom.js", "link.js", "store.js", "solving.js", "exercises.js")
    _css = assets("results.css", "controls.css", "exercises.css")
    kept_as = traitlets.Unicode().tag(sync=True)  # under which the browser keeps the answers
    names = traitlets.Unicode().tag(sync=True)

    def __init__(self, exercises: Chosen) -> None:
        self._checker = ExerciseChecker(exercises)
        names = json.dumps(self._checker.names)
        own = exercises if isinstance(exercises, str) else f"{zlib.crc32(names.encode()):08x}"
        super().__init__(kept_as=f"exercises {own}", names=names)

    def tasks(self, student: str) -> list[Task]:
        return [self._checker.task(student, i) for i in range(len(self._checker.exercises))]

    def receive(self, message: Data, content: bytes) -> None:
        self.send(self._checker.reply(message))


class Progress(WebWidget):
    """For the front page: how many of each workbook's exercises were solved in this browser."""

    _esm = assets("dom.js", "solving.js", "progress.js")
    _css = assets("results.css", "controls.css", "exercises.css")
    course = traitlets.Unicode().tag(sync=True)

    def __init__(self) -> None:
        present = with_exercises(titles(), Path.cwd())
        course = [(titles()[workbook], ExerciseChecker(workbook).names) for workbook in present]
        super().__init__(course=json.dumps(course))
