"""What a notebook shows before anything is moved. The build runs this in the browser's Python."""

import os
import re
import sys
from collections.abc import Collection
from html import escape
from pathlib import Path
from typing import Any

from labtools.base.paths import Data
from labtools.serving.site import cells
from labtools.study.core import Evaluation
from labtools.widgets import Workbench, course_folder, display
from labtools.widgets.web import WebWidget

_MAGIC = re.compile(r"\s*([%!]+\w*)")


class _Reads:
    """The files of the notebook's folder that it reads, and has not itself written."""

    def __init__(self) -> None:
        self.folder = Path.cwd()
        self.is_read: dict[str, bool] = {}
        sys.pycache_prefix = "/tmp"  # so that a module's source is what is read
        sys.addaudithook(self._on_audit)

    def _on_audit(self, event: str, about: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(about[0], int):
            path = Path(os.path.normpath(self.folder / os.fsdecode(about[0])))
            if path.is_relative_to(self.folder):
                name = path.relative_to(self.folder).as_posix()
                self.is_read.setdefault(name, not about[2] & os.O_TRUNC and path.is_file())


def _html(value: object) -> str:
    for method in ("_repr_html_", "_repr_svg_"):
        if not isinstance(value, type) and (html := getattr(value, method, lambda: None)()):
            return str(html)
    return f"<pre>{escape(value if isinstance(value, cells.PrintedText) else repr(value))}</pre>"


def first_look(notebook: Path, left_out: Collection[str] = ()) -> Data:
    """Each cell's outputs and each widget's state; or else, as `fault`, why there are none."""
    reads, namespace, sources = _Reads(), cells.Namespace(), cells.sources(notebook)
    course_folder.LEFT_OUT.update(left_out)
    first_states: dict[WebWidget, Data] = {}
    outputs: dict[int, list[Data]] = {}
    places: dict[WebWidget, str] = {}
    number = last_workbench = 0
    try:
        missing: set[str] = set()
        for number in sources:
            missing |= cells.missing_packages(sources[number])
        if missing:
            return {"fault": f"it needs {', '.join(sorted(missing))}"}
        for number, source in sources.items():
            outputs[number] = []
            for i, value in enumerate(namespace.run(number, source)):
                shown = display.widget_of(value) if isinstance(value, Evaluation) else value
                last_workbench = number if isinstance(shown, Workbench) else last_workbench
                outputs[number].append(
                    {"place": places.setdefault(shown, f"{number}.{i}")}
                    if isinstance(shown, WebWidget)
                    else {"html": _html(shown)}
                )
            first_states = {widget: widget.get_state() for widget in places} | first_states
    except ModuleNotFoundError as error:
        return {"fault": f"cell {number + 1} needs {str(error.name).partition('.')[0]}"}
    except (Exception, SystemExit) as error:
        if isinstance(error, SyntaxError) and (magic := _MAGIC.match(error.text or "")):
            return {"fault": f"cell {number + 1} has {magic[1]}, which only Jupyter knows"}
        return {"fault": f"cell {number + 1} fails ({type(error).__name__}: {error})"}
    return {
        "outputs": outputs,
        "widgets": {
            place: {"script": w._esm, "styles": w._css, "state": w.get_state()}
            for w, place in places.items()
        },
        # The page has what these show, and no workbench can depend on them.
        "without_last": [n for n in sources if n > last_workbench and cells.only_shows(sources[n])],
        "cells_can_wait": all(w.get_state() == state for w, state in first_states.items()),
        "reads": [name for name, is_read in reads.is_read.items() if is_read],
    }
