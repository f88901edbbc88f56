"""The workbench widget: it carries the browser's actions to a Page, and the Page's frames back.

A drag never queues: the browser keeps only its newest step while it waits. The linear result is
drawn at once. Monte Carlo runs when the slider stops, and gives way to a newer action.
"""

import itertools
import json
import logging
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import traitlets

from labtools import course
from labtools.base import limits, progress
from labtools.base.errors import InputError, quoted
from labtools.base.paths import Data
from labtools.propagation.study import function_study
from labtools.study import examples
from labtools.study.core import Evaluation, Study
from labtools.views.blocks import View
from labtools.widgets import certificate
from labtools.widgets.controls import Controls, Group, Text
from labtools.widgets.course_folder import workbook_of
from labtools.widgets.drafts import KeptDraft
from labtools.widgets.exercises import Chosen, ExerciseChecker
from labtools.widgets.hosts import Inbox
from labtools.widgets.page import Page, Tab
from labtools.widgets.panels import standard_layout
from labtools.widgets.traits import ComputedTrait, PendingChanges
from labtools.widgets.web import DRAWING, WebWidget, assets

PROGRESS_AFTER = 0.3  # seconds before work shows its progress, and gives way to a newer action

# A message from the browser with its file, or a study that a cell has set and evaluated.
Action = tuple[Data, bytes] | Evaluation


class _SupersededError(Exception):
    """A newer action has made the present work stale."""


class Workbench(WebWidget):
    """Controls on the left; the result, and tabs of views, on the right.

    Parameters
    ----------
    start : str or Study
        A study, or the name of a workbook to open on one of its examples.
    controls : controls, optional
        A control, a list of controls, or a function of the page that returns some.
    tabs : list of Tab, optional
        Without `controls` or `tabs`, the workbook's own are used.
    example : str, optional
        The name of the example. Without it, the first.
    exercises : str or list, optional
        Exercises to offer in a strip, or the name of the workbook that has them.

    Attributes
    ----------
    study : Study
        The study as the controls have it. Set it, and the page follows.
    evaluation : Evaluation
        The evaluation of that study. Both are traits, which other widgets can observe.
    """

    _esm = assets(
        *DRAWING,
        *(
            "link.js",
            "store.js",
            "handing.js",
            "recent.js",
            "draft.js",
            "grid.js",
            "rows.js",
            "remembered.js",
            "library.js",
            "drops.js",
            "studies.js",
        ),
        *("menu.js", "headline.js", "assumptions.js", "sharing.js", "solving.js", "strip.js"),
        *("controls.js", "workbench.js"),
    )
    _css = assets(
        *("results.css", "controls.css", "workbench.css"),
        *("rows.css", "certificate.css", "exercises.css"),
    )
    frame = traitlets.Unicode().tag(sync=True)
    _compact = False
    _warns = True
    _is_observed = False

    def __init__(
        self,
        start: str | Study,
        controls: Controls | None = None,
        tabs: Sequence[Tab] | None = None,
        example: str = "",
        *,
        exercises: Chosen | None = None,
    ) -> None:
        if isinstance(start, str):
            exercises = start if exercises is None and start in course.workbooks() else exercises
            example = example or next(iter(examples.examples(start)), "")
            start = examples.example(start, example)
        if not isinstance(start, Study):
            problem = (
                f'{quoted(start)} is not a study. Give one, or a method such as "gauge-block".'
            )
            raise InputError(problem, "start")
        if controls is None or tabs is None:
            usual = standard_layout(start)
            controls = usual[0] if controls is None else controls
            tabs = usual[1] if tabs is None else tabs
        if not (isinstance(tabs, Sequence) and tabs and all(isinstance(t, Tab) for t in tabs)):
            raise InputError('give a list of tabs, as in [Tab("Result", common.budget)].', "tabs")
        purpose = "For the file and the report" if start.can_be_saved else "For the report"
        title = Group("Title", Text("title", purpose), open=False)
        if not self._compact:
            controls, tabs = [controls, title], [*tabs, certificate.TAB]
        self.page = Page(start, controls, tabs, example)
        self.failure: Exception | None = None  # the last fault of the software itself
        self._inbox: Inbox[Action] = Inbox(self._answer, self._is_done)
        self._checker = ExerciseChecker(exercises or ())
        self._kept_draft = KeptDraft(self.page)
        self._changes = PendingChanges(self, start, self.page.evaluation)
        self._frames = itertools.count()
        self._handled: Data = {}
        self._version_began = 0  # the number of the action that began the present version
        super().__init__(frame=self._encoded())

    def _get_study(self) -> Study:
        """The study as the controls now have it. Set it, and the page follows."""
        return self.page.parse(self.page.draft)

    def _set_study(self, study: Study) -> None:
        if not isinstance(study, Study) or study.method != self.page.method:
            given = f"one of {study.method}" if isinstance(study, Study) else quoted(study)
            problem = f"this workbench takes a study of the method {self.page.method}, not {given}."
            raise InputError(f"{problem} Make one with bench.study.replace(…).", "study")
        with progress.shown():
            self._inbox.post(study.evaluate())
        self.wait()

    def _get_evaluation(self) -> Evaluation:
        """The study's evaluation, Monte Carlo included."""
        draft, finished = self.page.finished
        with progress.shown():
            return finished if draft is self.page.draft else self.study.evaluate()

    study = ComputedTrait(_get_study, _set_study)
    evaluation = ComputedTrait(_get_evaluation)

    def observe(self, handler: Any, names: Any = traitlets.All, type: Any = "change") -> None:
        wanted = {names} if isinstance(names, str) else names
        if wanted is traitlets.All or {"study", "evaluation"} & set(wanted):
            self._changes.notify()  # or what happened before would pass for news
            self._is_observed = True
        super().observe(handler, names, type)

    def receive(self, message: Data, content: bytes) -> None:
        if message.get("action") == "shown":
            self._changes.notify()
        else:
            self._inbox.post((message, content))

    def wait(self) -> None:
        """Return once every action so far has been answered, and observers have heard of it."""
        if self._inbox.wait():
            self._changes.notify()

    def _is_done(self) -> bool:
        return self.page.settled or bool(self.failure)

    def _act(self, message: Data, content: bytes) -> None:
        if message.get("action") == "table":
            version, rows = self._kept_draft.table()
            self.send({"event": "table", "view": message["view"], "version": version}, [rows])
            return
        self._handled = {"view": message.get("view"), "number": message.get("number")}
        if message.get("action") in ("pose", "check"):
            self.send(self._checker.reply(message))
            return
        if message.get("action") == "set up":
            message = message | {"value": self._checker.asked(message).start}
        earlier = self.page.version
        with progress.watching(self._watcher(give_way_after=None)):
            self.page.handle(message, content)
        if self.page.version != earlier:
            self._version_began = message.get("number", 0)
        if sent := self.page.sent_study:
            self.page.sent_study = None
            self._open_elsewhere(*sent)
        if link := self.page.link:
            self.page.link = ""
            self.send({"event": "link", "packed": link, **self._handled})
        if download := self.page.download:
            self.page.download = None
            self.send({"event": "download", "name": download[0], **self._handled}, [download[1]])

    def _open_elsewhere(self, method: str, name: str, content: bytes) -> None:
        if notebook := workbook_of(method, Path.cwd()):
            about = {"event": "hand", "notebook": notebook, "method": method, "name": name}
            self.send(about | self._handled, [content])
        else:
            self.page.download = name, content
            self.page.notice = f"Saved as {name}, since its workbook is not in this folder."

    def _answer(self, messages: list[Action]) -> None:
        """Act on the messages and draw the quick result; without any, draw the complete one."""
        self.failure, page = None, self.page
        try:
            for action in messages:
                if isinstance(action, Evaluation):
                    page.adopt(action)
                else:
                    self._act(*action)
            with progress.watching(self._watcher(PROGRESS_AFTER if messages else 0)):
                page.evaluate(complete=not messages, whole=self._is_observed)
                if not page.fault:
                    self._changes.post(page.study, page.evaluation if page.settled else None)
                self.frame = self._encoded()
        except _SupersededError:
            pass
        except Exception as error:  # a dashboard would otherwise just stop answering
            self.failure = error
            logging.getLogger(__name__).exception("The workbench failed")
            cause = f"{type(error).__name__}: {error}"
            text = f"The software failed ({cause}). Undo, and please report it."
            broken = {"state": "stale", "refusal": text, "canUndo": True, "handled": self._handled}
            self.frame = json.dumps(json.loads(self.frame) | broken)

    def _watcher(self, give_way_after: float | None) -> progress.Watcher:
        began = reported = time.monotonic()

        def watch(task: str, fraction: float) -> None:
            nonlocal reported
            now = time.monotonic()
            is_due = give_way_after is not None and now - began >= give_way_after
            if is_due and self._inbox.has_newer_action():
                raise _SupersededError
            if now - reported > PROGRESS_AFTER:
                reported = now
                self.send({"event": "progress", "task": task, "fraction": fraction})

        return watch

    def _encoded(self) -> str:
        extra = {
            "handled": self._handled,
            "mostBytes": limits.FILE_BYTES,
            "compact": self._compact,
            "draft": self._kept_draft.description() | {"began": self._version_began},
            "exercises": self._checker.names,
            "isObserved": self._is_observed,
            "made": next(self._frames),  # so that even an unchanged frame is sent
        }
        frame = self.page.frame()
        if not self._warns:
            frame["headline"]["warnings"] = frame["assumptions"] = []
        return json.dumps(frame | extra, allow_nan=False)


class Step(Workbench):
    """A few controls and their views, to stand between the paragraphs of a lesson.

    Parameters
    ----------
    start : Study
        The study that the step opens on.
    controls : controls
        As for `Workbench`.
    *views : callable
        As for `Tab`.
    exercises : str or list, optional
        As for `Workbench`.
    warns : bool, optional
        False hides the study's warnings, for a lesson that explains them in its own words.
    """

    _compact = True

    def __init__(
        self,
        start: Study,
        controls: Controls,
        *views: View,
        exercises: Chosen = (),
        warns: bool = True,
    ) -> None:
        self._warns = warns
        super().__init__(start, controls, [Tab("", *views)], exercises=exercises)


def explore(function: Callable[..., Any], inputs: Mapping[str, Any], **options: Any) -> Workbench:
    """Open a workbench on a Python function.

    Parameters
    ----------
    function, inputs : callable, dict
        The model and its inputs, as for `labtools.propagate`.
    **options
        The options of `labtools.propagate`, and a `title`.

    Returns
    -------
    Workbench
    """
    return Workbench(function_study(function, inputs, options))
