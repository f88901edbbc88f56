"""The exercises of a workbook, checked on the page."""

from collections.abc import Sequence

from labtools.base.paths import Data
from labtools.course import Exercise, Task, exercises_of, pose
from labtools.widgets.web import WebWidget, assets


class Exercises(WebWidget):
    """`exercises` is a workbook's name, or exercises of your own.

    Nothing is computed until they are scrolled into view.
    """

    _esm = assets("dom.js", "link.js", "exercises.js")
    _css = assets("results.css", "controls.css", "exercises.css")

    def __init__(self, exercises: str | Sequence[Exercise]) -> None:
        self._exercises = exercises_of(exercises) if isinstance(exercises, str) else exercises
        self._posed: tuple[str, list[Task]] | None = None
        super().__init__()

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
