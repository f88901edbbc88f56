"""The front page's way in for a saved study: it finds the workbook that the study belongs to."""

import json
from pathlib import Path

import traitlets

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.study import drafts
from labtools.study.workbook import workbooks_with
from labtools.widgets.course_folder import workbook_of as workbook_of
from labtools.widgets.web import WebWidget, assets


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
