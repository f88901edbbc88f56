"""Uses a page in a test as a person does in the browser."""

import contextlib
import functools
import json

from labtools.widgets import Workbench
from labtools.widgets.importing import LoadTable
from labtools.widgets.page import Page
from tests.helpers import ROOT


@functools.cache
def workbenches_of(notebook):
    """Those that the notebook itself declares, up to its lesson."""
    made, names = [], {}
    for cell in json.loads((ROOT / "notebooks" / f"{notebook}.ipynb").read_text("utf-8"))["cells"]:
        *body, last = "".join(cell["source"]).splitlines()
        if "## How it works" in body:
            break
        if cell["cell_type"] == "code":
            is_widget = last == "bench" or last.startswith("Step(")
            exec("\n".join([*body, f"shown = {last}" if is_widget else last]), names)
            with contextlib.suppress(KeyError):
                made.append(names.pop("shown"))
    assert made and all(isinstance(bench, Workbench) for bench in made)
    return made


class Hand:
    """Uses a page as its script in the browser does."""

    def __init__(self, bench):
        self.page = Page(bench.study, bench.page.controls, bench.page.tabs, bench.page.example)

    def do(self, action, value=None, content=b"", **more):
        self.page.handle({"action": action, "value": value, **more}, content)
        self.page.evaluate(complete=False)
        self.frame = json.loads(json.dumps(self.page.frame(), allow_nan=False))
        return self.frame

    def edit(self, key, value=None, content=b"", **more):
        assert any(control.key == key for control in self.page.every_control()), key
        return self.do("edit", value, content, id=key, **more)

    def tab(self, title):
        return self.do("tab", [tab.title for tab in self.page.tabs].index(title))

    def load(self, text, name="mine.csv"):
        """A table, in the first tab that takes one."""
        self.tab(next(t.title for t in self.page.tabs if t.title in ("Readings", "Part", "Table")))
        *_, key = (c.key for c in self.page.every_control() if isinstance(c, LoadTable))
        return self.edit(key, name, text.encode())

    def assumed(self, words):
        """The open assumptions that have these words."""
        return [each for each in self.frame["assumptions"] if words in each["text"]]

    def answer(self, words, answer="Yes"):
        (listed,) = self.assumed(words)
        assert answer in listed["answers"]
        return self.do("answer", [listed["text"], answer])

    def paste(self, key, text, row=0, column=0):
        return self.edit(key, {"action": "paste", "row": row, "column": column}, text.encode())

    @property
    def result(self):
        assert not self.page.fault
        return self.page.evaluation.result
