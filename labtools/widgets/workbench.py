"""The workbench widget: it carries the browser's actions to a Page, and the Page's frames back."""

import contextlib
import json
import logging
import queue
import threading
import time
from collections.abc import Sequence

import traitlets

from labtools.base import limits, progress
from labtools.base.paths import Data
from labtools.files import studies
from labtools.methods.study import Evaluation, Study
from labtools.views.blocks import Blocks, View, as_json, flatten
from labtools.widgets.controls import Controls, Group, Text
from labtools.widgets.keeping import Keeping
from labtools.widgets.page import Page, Tab
from labtools.widgets.web import WebWidget, assets

REST = 0.25  # seconds without an action before Monte Carlo runs
LONGEST_REST = 5
PATIENCE = 0.3  # seconds before work shows its progress, and gives way to a newer action
_DRAWING = ("dom.js", "theme.js", "plot.js", "projection.js", "scene.js", "blocks.js")


class _OvertakenError(Exception):
    """A newer action has made the work in hand stale."""


class Workbench(WebWidget):
    """Controls on the left; the result, and tabs of views, on the right.

    `start` is a method's name, to open on its first example or the one named, or else a study.
    """

    _esm = assets(
        *_DRAWING, "link.js", "store.js", "draft.js", "grid.js", "controls.js", "workbench.js"
    )
    _css = assets("results.css", "controls.css", "workbench.css")
    frame = traitlets.Unicode().tag(sync=True)
    _compact = False

    def __init__(
        self, start: str | Study, controls: Controls, tabs: Sequence[Tab], example: str = ""
    ) -> None:
        if isinstance(start, str):
            example = example or next(iter(studies.examples(start)), "")
            start = studies.example(start, example)
        title = Group("Title", Text("title", "For the file and the report"), open=False)
        self.page = Page(start, controls if self._compact else [controls, title], tabs, example)
        self.failure: Exception | None = None  # the last fault of the software itself
        self._inbox: queue.Queue[tuple[Data, bytes]] = queue.Queue()
        self._keeping = Keeping(self.page, self._compact)
        self._worker: threading.Thread | None = None
        self._handled: Data = {}
        super().__init__(frame=self._encoded())

    @property
    def study(self) -> Study:
        """The study as the controls now have it."""
        return studies.from_data(self.page.draft)

    @property
    def evaluation(self) -> Evaluation:
        return self.study.evaluate()

    def receive(self, message: Data, content: bytes) -> None:
        self._inbox.put((message, content))
        if self._worker is None:
            self._worker = threading.Thread(target=self._work, daemon=True)
            self._worker.start()

    def wait(self) -> None:
        """Return once every action so far has been answered."""
        self._inbox.join()

    def _work(self) -> None:
        """Everything is computed here, so that the kernel stays free to hear of newer actions."""
        rest = REST
        while True:
            messages = []
            with contextlib.suppress(queue.Empty):
                is_done = self.page.settled or self.failure
                messages.append(self._inbox.get(timeout=None if is_done else rest))
                while True:
                    messages.append(self._inbox.get_nowait())
            began, worked = time.monotonic(), time.process_time()
            self._answer(messages)
            # On a crowded machine Monte Carlo waits longer, and leaves room for others' sliders.
            crowding = (time.monotonic() - began) / max(0.02, time.process_time() - worked)
            rest = min(LONGEST_REST, max(REST * crowding**2, 0.8 * rest, REST))
            for _ in messages:
                self._inbox.task_done()

    def _answer(self, messages: list[tuple[Data, bytes]]) -> None:
        """Act on the messages and draw the quick result; without any, draw the complete one."""
        self.failure = None
        try:
            for message, content in messages:
                if message.get("action") == "table":
                    version, rows = self._keeping.table()
                    self.send(
                        {"event": "table", "view": message["view"], "version": version}, [rows]
                    )
                    continue
                self._handled = {"view": message.get("view"), "number": message.get("number")}
                with progress.watching(self._watcher(give_way_after=None)):
                    self.page.handle(message, content)
                if download := self.page.download:
                    self.page.download = None
                    self.send(
                        {"event": "download", "name": download[0], **self._handled}, [download[1]]
                    )
            with progress.watching(self._watcher(PATIENCE if messages else 0)):
                self.page.evaluate(complete=not messages)
                self.frame = self._encoded()
        except _OvertakenError:
            pass
        except Exception as error:  # a dashboard would otherwise just stop answering
            self.failure = error
            logging.getLogger(__name__).exception("The workbench failed")
            text = (
                f"The software failed ({type(error).__name__}: {error}). Undo, and please report "
                "it."
            )
            broken = {"state": "stale", "refusal": text, "canUndo": True, "handled": self._handled}
            self.frame = json.dumps(json.loads(self.frame) | broken)

    def _watcher(self, give_way_after: float | None) -> progress.Watcher:
        began = reported = time.monotonic()

        def watch(task: str, fraction: float) -> None:
            nonlocal reported
            now = time.monotonic()
            if (
                give_way_after is not None
                and now - began >= give_way_after
                and not self._inbox.empty()
            ):
                raise _OvertakenError
            if now - reported > PATIENCE:
                reported = now
                self.send({"event": "progress", "task": task, "fraction": fraction})

        return watch

    def _encoded(self) -> str:
        extra = {"handled": self._handled, "mostBytes": limits.FILE_BYTES, "compact": self._compact}
        extra["draft"] = self._keeping.description()
        extra["made"] = time.monotonic()  # so that even an unchanged frame is sent
        return json.dumps(self.page.frame() | extra, allow_nan=False)


class Step(Workbench):
    """A few controls and their views, to stand between the paragraphs of a lesson."""

    _compact = True

    def __init__(self, start: Study, controls: Controls, *views: View) -> None:
        super().__init__(start, controls, [Tab("", *views)])


class _Shown(WebWidget):
    _esm = assets(*_DRAWING, "show.js")
    _css = assets("results.css")
    blocks = traitlets.Unicode().tag(sync=True)


def show(*views: Blocks) -> WebWidget:
    """Display figures and tables in a cell, without sending plotly.js with each."""
    blocks = [as_json(block) for view in views for block in flatten(view)]
    return _Shown(blocks=json.dumps(blocks, allow_nan=False))
