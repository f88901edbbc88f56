"""The Python side of a page's worker. `web/python.js` is the other, and calls what is public."""

import importlib
import io
import itertools
import json
import sys
import sysconfig
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from labtools.base import browser
from labtools.serving.site import cells


class Worker:
    """`script` has the functions of `browser.PageConnection`, in JavaScript's types.

    `modules` names the part that has each module which is loaded on first use.
    """

    def __init__(self, script: Any, modules: str) -> None:
        self._script, self._modules = script, json.loads(modules)
        self._planned: dict[int, Callable[[], None]] = {}
        self._numbers = itertools.count()
        self._widgets: dict[str, Any] = {}
        sys.meta_path.insert(0, self)
        browser.worker = self

    def post(self, message: str, content: bytes | None) -> None:
        self._script.post(message, content)

    def later(self, seconds: float, work: Callable[[], None]) -> None:
        self._planned[number := next(self._numbers)] = work
        self._script.later(seconds, number)

    def wake(self, number: int) -> None:
        self._planned.pop(number)()

    def is_wanted(self) -> bool:
        return bool(self._script.isWanted())

    def fetch(self, name: str) -> bytes:
        if not (content := self._script.fetch(name)):
            raise OSError("a part of this site did not load. Go online, and reload the page")
        return bytes(content.to_bytes())

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        """Python asks this first at every import. The usual finders then find what is unpacked."""
        if part := self._modules.get(name):
            content = self.fetch(part)
            self._modules = {module: p for module, p in self._modules.items() if p != part}
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                archive.extractall(sysconfig.get_path("purelib"))
            importlib.invalidate_caches()

    def first_look(self, notebook: str) -> str:
        """For the build: what the notebook shows, as JSON."""
        from labtools.serving.site.first_look import first_look

        return json.dumps(first_look(Path(notebook)))

    def run(self, notebook: str, without_last: str) -> None:
        """For a visitor: run the cells, and join their widgets to those that the page shows."""
        from labtools.widgets.hosts.site import Widget

        namespace, skipped = cells.Namespace(), json.loads(without_last)
        found: dict[str, Widget] = {}
        for number, source in cells.sources(Path(notebook)).items():
            shown = namespace.run(number, source, without_last=number in skipped)
            found |= {f"{number}.{i}": w for i, w in enumerate(shown) if isinstance(w, Widget)}
        for place, widget in reversed(found.items()):  # one that is shown twice has its first
            widget.place = place
        self._widgets = found

    def hear(self, place: str, message: str, content: Any = None) -> None:
        self._widgets[place].receive_from_page(
            json.loads(message), [content.to_bytes()] if content else []
        )
