"""The front page's way in for a saved study: it finds the workbook that the study belongs to."""

import json
import re
from pathlib import Path

import traitlets

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.study import drafts
from labtools.study.workbook import workbooks_with
from labtools.widgets.web import WebWidget, assets


def workbook_of(method: str, folder: Path) -> str | None:
    """The first notebook that opens a workbench on the method's examples."""
    call = re.compile(rf"""Workbench\(\s*(?:start\s*=\s*)?["']{re.escape(method)}["']""")
    for path in sorted(folder.glob("*.ipynb")):
        try:
            cells = json.loads(path.read_bytes())["cells"]
        except (OSError, ValueError, KeyError):
            continue
        if any(call.search("".join(cell.get("source", ""))) for cell in cells):
            return path.name
    return None


class Opener(WebWidget):
    """A button, a place to drop a study or a report on, and the list of recent work."""

    _esm = assets(
        "dom.js", "link.js", "store.js", "handing.js", "recent.js", "drops.js", "opener.js"
    )
    _css = assets("results.css", "controls.css")
    workbooks = traitlets.Unicode().tag(sync=True)  # each method's title and notebook, as JSON

    def __init__(self) -> None:
        self._folder, every = Path.cwd(), workbooks_with("study")
        found = {m: (each.title, workbook_of(m, self._folder)) for m, each in every.items()}
        super().__init__(workbooks=json.dumps({m: each for m, each in found.items() if each[1]}))

    def receive(self, message: Data, content: bytes) -> None:
        name = str(message.get("value"))[:200]
        reply = {"event": "found", "view": message["view"], "number": message["number"]}
        try:
            limits.check_file_size(int(message.get("size", 0)), name)
            method = drafts.loads(content, name)[0]["method"]
            if not (notebook := workbook_of(method, self._folder)):
                raise InputError(
                    f"{name} is a study of the method {method}, which has no workbook here."
                )
        except InputError as error:
            self.send(reply | {"refusal": str(error)})
        else:
            self.send(reply | {"method": method, "notebook": notebook})
