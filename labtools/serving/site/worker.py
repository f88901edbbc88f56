"""The Python side of the worker. `web/worker.js` is the other, and calls what is public."""

import gc
import importlib
import itertools
import json
import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from labtools.base import browser, units
from labtools.base.paths import Data
from labtools.serving.site import cells
from labtools.study.workbook import workbooks_with

QUIET = 0.3  # seconds without a message, before work is done that nobody waits for


class _Notebook:
    """Runs a page's cells as far as they are needed, and joins their widgets to the page's."""

    def __init__(self, about: Data) -> None:
        self.namespace, self.without_last = cells.Namespace(), about.get("withoutLast", ())
        self.left = deque(cells.sources(Path(about["notebook"])).items() if about else ())
        self.widgets: dict[str, Any] = {}
        self.held: defaultdict[str, list[Data]] = defaultdict(list)  # for widgets still to come

    def run_next(self) -> None:
        from labtools.widgets.hosts.site import Widget

        number, source = self.left.popleft()
        shown = self.namespace.run(number, source, without_last=number in self.without_last)
        for i, widget in enumerate(shown):
            # One that is shown twice has its first place.
            if isinstance(widget, Widget) and widget.place is None:
                widget.place = place = f"{number}.{i}"
                self.widgets[place] = widget
                for message in self.held.pop(place, ()):
                    widget.receive_from_page(message, [])


def _preparations() -> Iterator[object]:
    """What other workbooks will need, in steps that are short enough to go unnoticed."""
    yield importlib.import_module("pint")
    yield units.parse_unit("mm")
    for workbook in workbooks_with("controls").values():
        yield importlib.import_module(f"labtools.workbooks.{workbook.folder}.controls")


class Worker:
    """`script` has the functions of `browser.PageConnection`, in JavaScript's types."""

    def __init__(self, script: Any) -> None:
        self._script = script
        self._planned: dict[int, Callable[[], None]] = {}
        self._numbers = itertools.count()
        self._notebook, self._preparations = _Notebook({}), _preparations()
        self._heard_at = 0.0
        browser.worker = self
        gc.freeze()  # so that no collection looks through the modules again
        gc.enable()

    def post(self, message: str, content: bytes | None) -> None:
        self._script.post(message, content)

    def later(self, seconds: float, work: Callable[[], None]) -> None:
        self._planned[number := next(self._numbers)] = work
        self._script.later(seconds, number)

    def wake(self, number: int) -> None:
        if work := self._planned.pop(number, None):  # unless its page was left
            work()

    def is_wanted(self) -> bool:
        if not isinstance(answer := self._script.isWanted(), bool):
            answer = importlib.import_module("pyodide.ffi").run_sync(answer)
        return bool(answer)

    def fetch(self, name: str) -> bytes:
        return bytes(self._script.fetch(name).to_bytes())

    def first_look(self, notebook: str, left_out: str) -> str:
        """For the build: what the notebook shows, as JSON."""
        from labtools.serving.site.first_look import first_look

        return json.dumps(first_look(Path(notebook), json.loads(left_out)))

    def open(self, about: str) -> None:
        """For a visitor: forget the last notebook, and run this one up to its first widget."""
        importlib.invalidate_caches()
        self._planned.clear()
        settings = json.loads(about)
        notebook = self._notebook = _Notebook(settings)
        if self._run_until(lambda: bool(notebook.widgets and settings["cellsCanWait"])):
            self.post('{"ready": true}', None)
            self.later(QUIET, self._work_ahead)

    def hear(self, place: str, message: str, content: Any = None) -> None:
        """Every widget asks for a look when it is drawn. That alone need not hurry its cell."""
        notebook, heard = self._notebook, json.loads(message)
        self._heard_at = time.monotonic()
        if place not in notebook.widgets and heard.get("action") == "look":
            notebook.held[place].append(heard)
        elif self._run_until(lambda: place in notebook.widgets):
            notebook.widgets[place].receive_from_page(
                heard, [content.to_bytes()] if content else []
            )

    def _run_until(self, is_enough: Callable[[], bool]) -> bool:
        """Whether the cells have run without a fault, as they did when the site was built."""
        try:
            while self._notebook.left and not is_enough():
                self._notebook.run_next()
        except Exception:
            logging.getLogger(__name__).exception("A cell failed")
            self.post('{"failed": true}', None)
            return False
        return True

    def _work_ahead(self) -> None:
        """One step, while the visitor is not acting: a cell, or else a preparation."""
        if time.monotonic() - self._heard_at < QUIET:
            self.later(QUIET, self._work_ahead)
        elif count := len(self._notebook.left):
            if self._run_until(lambda: len(self._notebook.left) < count):
                self.later(0.01, self._work_ahead)
        elif next(self._preparations, None):
            self.later(0.05, self._work_ahead)
        else:
            gc.collect()  # the last page's widgets refer to each other
