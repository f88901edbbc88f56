"""Running a notebook's code without a kernel, and collecting what each cell shows."""

import ast
import builtins
import contextlib
import importlib.util
import io
import json
import linecache
import sys
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from labtools.base.paths import Data


class PrintedText(str):
    """What a cell has printed."""


def served_cells(notebook: Data) -> list[Data]:
    """The cells of a dashboard or a site's page: all but those tagged for JupyterLab alone."""
    return [
        cell
        for cell in notebook["cells"]
        if "only-in-jupyterlab" not in cell.get("metadata", {}).get("tags", ())
    ]


def sources(notebook: Path) -> dict[int, str]:
    """The code cells, by their places among the served cells."""
    cells = enumerate(served_cells(json.loads(notebook.read_bytes())))
    return {i: "".join(cell["source"]) for i, cell in cells if cell["cell_type"] == "code"}


def _imported(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom) and not node.level:
        yield node.module or ""
    elif not isinstance(node, ast.Try):  # which may well do without
        for child in ast.iter_child_nodes(node):
            yield from _imported(child)


def missing_packages(source: str) -> set[str]:
    """The packages that the source imports but are not installed, even in unused functions."""
    names = {name.partition(".")[0] for name in _imported(ast.parse(source))}
    return {
        name for name in names if name not in sys.modules and not importlib.util.find_spec(name)
    }


def only_shows(source: str) -> bool:
    """Whether the cell ends in `show(…)`."""
    match ast.parse(source).body:
        case [*_, ast.Expr(ast.Call(ast.Name("show")))]:
            return True
    return False


class Namespace:
    """The names that a notebook's cells share."""

    def __init__(self) -> None:
        self._module = sys.modules["__main__"] = ModuleType("__main__")
        self._shown: list[object] = []
        self._printed = io.StringIO()
        vars(builtins)["display"] = self._display

    def _display(self, *values: object) -> None:
        if text := self._printed.getvalue():
            self._shown.append(PrintedText(text))
            self._printed.truncate(self._printed.seek(0))
        self._shown += [value for value in values if value is not None]

    def run(self, number: int, source: str, *, without_last: bool = False) -> list[object]:
        """What the cell prints and displays, and then the value of its last line."""
        name, names, self._shown = f"<cell {number + 1}>", vars(self._module), []
        linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name
        tree = ast.parse(source, name)
        last = tree.body.pop() if tree.body and isinstance(tree.body[-1], ast.Expr) else None
        value = None
        with contextlib.redirect_stdout(self._printed):
            exec(compile(tree, name, "exec"), names)
            if isinstance(last, ast.Expr) and not without_last:
                value = eval(compile(ast.Expression(last.value), name, "eval"), names)
        self._display(None if source.rstrip().endswith(";") else value)
        return self._shown
