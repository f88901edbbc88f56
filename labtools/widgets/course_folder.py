"""Which workbooks a folder's notebooks have. A teacher's course may have only some."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

LEFT_OUT: set[str] = set()  # the notebooks that a site's build has found it cannot run


def _notebooks(folder: Path) -> Iterator[tuple[str, str]]:
    """Each one's name, and the text of its cells."""
    for path in sorted(folder.glob("*.ipynb")):
        try:
            cells = json.loads(path.read_bytes())["cells"] if path.name not in LEFT_OUT else ()
            yield path.name, "\n".join("".join(cell.get("source", "")) for cell in cells)
        except (OSError, ValueError, KeyError, TypeError):
            continue


def _call(classes: str, name: str) -> re.Pattern[str]:
    return re.compile(rf"""(?:{classes})\(\s*(?:\w+\s*=\s*)?["']{re.escape(name)}["']""")


def workbook_of(method: str, folder: Path) -> str | None:
    """The first notebook that opens a workbench on the method's examples."""
    call = _call("Workbench", method)
    return next((name for name, text in _notebooks(folder) if call.search(text)), None)


def with_exercises(workbooks: Iterable[str], folder: Path) -> list[str]:
    """Those whose exercises a notebook offers; or all, if the folder is no course."""
    every = "\n".join(text for _, text in _notebooks(folder))
    return [
        n
        for n in workbooks
        if "Progress(" not in every or _call("Workbench|Exercises", n).search(every)
    ]
