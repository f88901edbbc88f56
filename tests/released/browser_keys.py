"""The names under which a browser keeps a notebook's drafts and its solved exercises."""

import ast
import json

from labtools.widgets import Exercises, Workbench


def browser_keys(notebook):
    """Run a notebook's cells, and collect the names from the widget that each cell ends with."""
    namespace, found = {}, {"drafts": [], "exercises": []}
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"])
        if cell["cell_type"] != "code" or source.startswith("show("):
            continue
        *body, last = ast.parse(source).body
        exec(ast.unparse(ast.Module(body, [])), namespace)
        if not isinstance(last, ast.Expr):
            exec(ast.unparse(last), namespace)
        elif isinstance(shown := eval(ast.unparse(last), namespace), Workbench):
            found["drafts"].append(json.loads(shown.frame)["draft"]["key"])
        elif isinstance(shown, Exercises):
            found["exercises"] += [shown.kept_as, *json.loads(shown.names)]
    return found
