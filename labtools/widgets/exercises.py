"""The exercises of a workbook, checked on the page."""

import zlib
from collections.abc import Sequence

import traitlets

from labtools.base.paths import Data
from labtools.course import Exercise, Task, exercises_of, pose
from labtools.widgets.web import WebWidget, assets


class Exercises(WebWidget):
    """`exercises` is a workbook's name, or exercises of your own.

    Nothing is computed until they are scrolled into view.
    """

    _esm = assets("dom.js", "link.js", "store.js", "exercises.js")
    _css = assets("results.css", "controls.css", "exercises.css")
    kept_as = traitlets.Unicode().tag(sync=True)  # under which the browser keeps the answers

    def __init__(self, exercises: str | Sequence[Exercise]) -> None:
        self._exercises = exercises_of(exercises) if isinstance(exercises, str) else exercises
        self._posed: tuple[str, list[Task]] | None = None
        names = " ".join(getattr(each, "__name__", "") for each in self._exercises)
        own = exercises if isinstance(exercises, str) else f"{zlib.crc32(names.encode()):08x}"
        super().__init__(kept_as=f"exercises {own}")

    def tasks(self, student: str) -> list[Task]:
        if self._posed is None or self._posed[0] != student:
            self._posed = student, [pose(exercise, student) for exercise in self._exercises]
        return self._posed[1]

    def receive(self, message: Data, content: bytes) -> None:
        tasks = self.tasks(str(message["student"])[:100])
        reply = {"view": message["view"], "number": message["number"]}
        if message["action"] == "check":
            right, text = tasks[message["task"]].check(str(message["entered"])[:100])
            self.send(
                reply | {"event": "checked", "task": message["task"], "right": right, "text": text}
            )
        else:
            parts = ("title", "question", "unit", "solution")
            posed = [{part: getattr(task, part) for part in parts} for task in tasks]
            self.send(reply | {"event": "posed", "tasks": posed})
