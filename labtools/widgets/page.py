"""What each action does to a workbench.

The browser sends an action, `Page` applies it, and one JSON frame goes back. Controls see only its
`State`. It knows no browser and no thread, so tests drive it directly.
"""

import copy
import json
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data
from labtools.base.presentation import Tabular
from labtools.propagation.calling import errors_refused
from labtools.study import drafts, examples, files, links
from labtools.study.core import Evaluation, Study
from labtools.study.workbook import workbooks_with
from labtools.tables.upload import Upload
from labtools.views.blocks import Block, View, as_json, beside_pinned, flatten
from labtools.views.scene import Scene
from labtools.widgets import assumptions, importing
from labtools.widgets.controls import Control, Controls, Group, describe_all, expand
from labtools.widgets.headline import headline
from labtools.widgets.state import State

UNDO_STEPS = 200
_LEFT_OVER = "Check the limits and uncertainties: until you enter yours, they are the example's."


class Tab:
    """Views that are computed only while their tab is open, with controls above or below them.

    Parameters
    ----------
    title : str
        The words on the tab.
    *views : callable
        Each takes the evaluation, and returns a figure, a table, a sentence or a list of them.
    controls, below : controls, optional
        The controls above the views, and those below them.
    is_form : bool, optional
        A form takes the whole width. It comes last, and is among the tabs only while it is open.
    """

    def __init__(
        self,
        title: str,
        *views: View,
        controls: Controls = (),
        below: Controls = (),
        is_form: bool = False,
    ) -> None:
        self.title, self.views, self.controls, self.below = title, views, controls, below
        self.is_form = is_form


class Page(State):
    def __init__(
        self, study: Study, controls: Controls, tabs: Sequence[Tab], example: str = ""
    ) -> None:
        super().__init__(study, example, is_step=not tabs[0].title)
        self.controls, self.tabs, self.tab = controls, tabs, 0
        self.pinned: Evaluation | None = None
        self.link = ""  # the study, packed for an address
        self._history: deque[tuple[Data, Data, str, Upload | None]] = deque(maxlen=UNDO_STEPS)
        self._saved = self.draft
        self._gesture: object = None
        self._upload_before: Upload | None = None  # the present action
        self._lists: dict[View, list[Data]] = {}  # the open tab's tables with a row for each result

    @property
    def unsaved(self) -> bool:
        """Whether leaving would lose a table or a formula. A moved slider is no great loss."""
        work = self.study.entered_work
        return all(work(self.draft) != work(kept) for kept in (self.start, self._saved))

    def every_control(self) -> Iterator[Control]:
        return (each for each in self._controls_in(self.tab) if not isinstance(each, Group))

    def _controls_in(self, tab: int) -> Iterator[Control]:
        """The controls and groups that are there while this tab is open."""

        def walk(controls: Controls) -> Iterator[Control]:
            for control in expand(controls, self):
                yield control
                if isinstance(control, Group):
                    yield from walk(control.controls)

        return walk([self.controls, self.tabs[tab].controls, self.tabs[tab].below])

    def handle(self, message: Data, content: bytes = b"") -> None:
        """Carry out one action. If it is refused, the page stays as it was and says why."""
        if not message.get("replayed"):  # what was said of a restored draft is to stay
            self.notice = self.refusal = ""
        action, value = message["action"], message.get("value")
        self._upload_before = self.upload
        try:
            if action == "edit":
                self._edit(message["id"], value, content, message.get("gesture"))
            elif action == "tab":
                self.tab = int(message["value"]) % len(self.tabs)
            elif action == "example":
                self._start_from(examples.example(self.method, str(value)).to_data(), str(value))
            elif action == "set up":
                self._set_up(*message["value"])
            elif action == "open":
                self._open(str(value)[:200], content)
            elif action == "follow":
                self._open("the link", links.unpacked(content), "utf-8")
            elif action == "link":
                self.link = links.packed(self._file("toml")[1])
                self.notice = ""
            elif action == "restore":
                self._restore(message["value"], content)
            elif action == "reset":
                self._change(self.start)
                self.upload = None
            elif action == "mend":
                self._apply_fix(str(value))
            elif action == "answer":
                self._answer(*message["value"])
            elif action == "undo" and self._history:
                self.draft, self.start, self.example, self.upload = self._history.pop()
                self._gesture = None
            elif action == "pin":
                self.pinned = None if self.pinned else self.completed("pinned")
            elif action == "download":
                self.download = self._file(str(value))
                self._saved = self._saved if value == "xlsx" else self.draft
        except InputError as error:
            self.refusal = str(error)

    def adopt(self, evaluation: Evaluation) -> None:
        """Show a study that a cell has set. Several in a row are one step to undo."""
        draft = evaluation.study.to_data()
        self.notice = self.refusal = ""
        self._upload_before = self.upload
        if draft.get("readings") != self.draft.get("readings"):
            self.upload = None
            self.first_rows.clear()
        is_another = draft["title"] != self.draft.get("title")
        self._change(draft, gesture=Study)
        if is_another:
            self.start, self.example = self.draft, ""
        self.study, self.evaluation, self.fault = evaluation.study, evaluation, None
        self._evaluated, self._complete = self.draft, True
        self.finished = self.draft, evaluation

    def _edit(self, key: str, value: Any, content: bytes, gesture: object) -> None:
        for control in self.every_control():
            if control.key == key:
                before = self.draft
                self._change(control.apply(self, value, content), gesture)
                is_examples = before.get("title") == self.examples.get(self.example)
                if is_examples and not self.draft.get("title") and key != "title":
                    self.notice = f"{self.notice} {_LEFT_OVER}".strip()
                return

    def _fixes(self) -> dict[str, Fix]:
        """The fixes by the texts of their messages. A stale result's warnings offer none."""
        if self.fault:
            return {str(self.fault): self.fault.fix} if self.fault.fix else {}
        return {each.text: each.fix for each in self.evaluation.messages_of("warning") if each.fix}

    def _apply_fix(self, text: str) -> None:
        self.evaluate(complete=False)
        if fix := self._fixes().get(text):
            self._change(self.with_fix(fix))

    def _answer(self, text: str, answer: str) -> None:
        """Press a button of the assumption with this text; without a text, confirm them all."""
        self.evaluate(complete=False)
        if self.fault:
            return
        found = [each for each in self.evaluation.messages_of("assumption") if text in ("", each)]
        if found and answer == assumptions.YES:
            self._change(self.with_changes(self.evaluation.confirmation(*found)))
        elif found and answer == assumptions.CHOOSE:
            self.tab = self._tab_with(found[0].control) or 0
        elif options := importing.alternatives(self, text).get(answer):
            self._change(importing.with_options(self, options))
        for fix in (fix for each in found[:1] for fix in each.fixes if fix.label == answer):
            self._change(self.with_fix(fix))

    def _tab_with(self, key: str) -> int | None:
        """The tab in which a control or a group can be seen, the open one before others."""
        return next(
            (
                at
                for at in (self.tab, *range(len(self.tabs)))
                if not self.tabs[at].is_form and any(c.key == key for c in self._controls_in(at))
            ),
            None,
        )

    def _assumptions(self) -> list[Data]:
        return [
            assumptions.described(
                each,
                bool(each.control) and self._tab_with(each.control) is not None,
                importing.alternatives(self, each),
            )
            for each in self.evaluation.messages_of("assumption")
        ]

    def _change(self, draft: Data, gesture: object = None) -> None:
        """A whole drag is one step to undo."""
        tables = [each.get("readings") for each in (draft, self.draft)]
        if draft == self.draft and len({(t.source, t.notes) for t in tables if t}) < 2:
            return
        if gesture is None or gesture != self._gesture:
            self._history.append((self.draft, self.start, self.example, self._upload_before))
        self.draft, self._gesture = draft, gesture

    def _start_from(self, draft: Data, example: str) -> None:
        self._change(draft)
        self.start, self.example, self.upload = self.draft, example, None
        self.first_rows.clear()
        self.side_tables.clear()

    def _set_up(self, example: str, tab: str, _group: str) -> None:
        before = self.draft
        self._start_from(examples.example(self.method, example).to_data(), example)
        self.tab = next((i for i, each in enumerate(self.tabs) if each.title == tab), 0)
        self.notice = "Now enter the question's figures."
        self.notice += " Undo brings your study back." if self.draft is not before else ""

    def _draft_in(self, content: bytes, name: str, encoding: str | None) -> Data:
        draft, fault = drafts.loads(content, name, encoding)
        if draft["method"] != self.method:
            title = workbooks_with("study")[draft["method"]].title
            raise InputError(f"{name} is a study for the workbook “{title}”. Open it there.")
        if fault and not self._can_show(draft):
            raise fault
        return draft

    def _can_show(self, draft: Data) -> bool:
        """A file may be wrong in ways that no entry is, such as a number in place of a section."""
        trial = copy.copy(self)
        trial.draft = trial.start = draft
        try:
            every = [self.controls, *((tab.controls, tab.below) for tab in self.tabs)]
            json.dumps(describe_all(every, trial), allow_nan=False)
            files.draft_text(draft)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError):
            return False
        return True

    def _open(self, name: str, content: bytes, encoding: str | None = None) -> None:
        self._start_from(self._draft_in(content, name, encoding), "")
        self.notice = f"Opened {name}."

    def _restore(self, about: Data, content: bytes) -> None:
        """A draft that the browser kept. Reset still leads back to its example."""
        draft = self._draft_in(content, "The kept work", "utf-8")
        example = str(about.get("example"))
        if (table := draft.get("readings")) and (first := about.get("firstLine")):
            lines = range(int(first), int(first) + len(table.rows))
            draft["readings"] = replace(table, source=str(about["source"])[:300], lines=lines)
        if example in self.examples:
            start = examples.example(self.method, example).to_data()
        else:
            start, example = self.start if self.is_step else draft, ""
        self._start_from(start if draft == start else draft, example)
        self.start, self.notice = start, "Your work is back."

    def _file(self, kind: str) -> tuple[str, bytes]:
        stem = self.file_name(str(self.draft.get("title", "")), "")
        if kind == "toml":
            try:
                study: Study | Data = self.parse(self.draft)
            except InputError:
                if not self.study.can_be_saved:
                    raise
                study, self.notice = self.draft, "Saved unfinished. Open it here to go on."
            return f"{stem}.toml", files.study_bytes(study)
        from labtools.documents import report  # slow to import, and seldom needed

        evaluation = self.completed("reported", whole=True)
        if kind == "html":
            return f"{stem}.html", report.html_report(evaluation)
        return f"{stem}.xlsx", report.xlsx_report(evaluation)

    def _blocks(self, view: View) -> list[Block]:
        try:
            with errors_refused():
                blocks = [self._movable(block) for block in flatten(self.evaluation.derived(view))]
            if not (self.pinned and self.pinned.results):
                return blocks
            pinned = flatten(self.pinned.derived(view))
        except InputError as error:
            return [Message("view-refused", str(error))]
        return [beside_pinned(block, pinned) for block in blocks]

    def _drawn(self, views: Sequence[View]) -> list[Data]:
        """A table of all results waits, dimmed, until they are all computed again."""
        lists, self._lists = self._lists, {}
        drawn: list[Data] = []
        for view in views:
            if self.evaluation.omits == "others" and view in lists:
                self._lists[view] = lists[view]
                drawn += [block | {"waits": True} for block in lists[view]]
                continue
            blocks = self._blocks(view)
            drawn += (new := [as_json(block) for block in blocks])
            tables = [block for block in blocks if isinstance(block, Tabular)]
            if tables == blocks and any(table.marked is not None for table in tables):
                self._lists[view] = new
        return drawn

    def _movable(self, block: Block) -> Block:
        """A scene's points stay still on a page that has no control for them."""
        if isinstance(block, Scene) and all(c.key != block.moves for c in self.every_control()):
            return replace(block, moves="")
        return block

    def _fault(self) -> Data | None:
        """The fault in the words of the page, with the control that is nearest to it."""
        if not (fault := self.fault):
            return None
        labels = {control.key: control.label for control in self.every_control()}
        near = [key for key in labels if f"{fault.key}.".startswith(f"{key}.")]
        within = [key for key in labels if fault.key and key.startswith(f"{fault.key}.")]
        key = max(near, key=len, default=next(iter(within), "" if fault.key else "readings"))
        is_shared_label = list(labels.values()).count(labels.get(key, "")) > 1
        text = str(fault)
        if key == fault.key and key in labels and not is_shared_label:
            text = f"{labels[key]}: {fault.problem}"
        elif fault.key.startswith("columns."):  # its words name the table and the column
            text = fault.problem
        return {"id": key, "text": text, "message": str(fault)}

    def frame(self) -> Data:
        """Everything that the browser shows."""
        tab = self.tabs[self.tab]
        return {
            "state": "stale" if self.fault else "settled" if self.settled else "provisional",
            "title": self.draft.get("title", ""),
            "examples": list(self.examples.items()),
            "example": self.example,
            "canSave": self.study.can_be_saved,
            "canUndo": bool(self._history),
            "unsaved": self.unsaved,
            "isPinned": self.pinned is not None,
            "fault": self._fault(),
            "mends": {text: fix.label for text, fix in self._fixes().items()},
            "assumptions": self._assumptions(),
            "notice": self.notice,
            "refusal": self.refusal,
            "headline": headline(self.evaluation, self.pinned, self.settled),
            "controls": describe_all(self.controls, self),
            "tabs": [each.title for each in self.tabs if each is tab or not each.is_form],
            "isForm": tab.is_form,
            "tab": self.tab,
            "above": describe_all(tab.controls, self),
            "below": describe_all(tab.below, self),
            "blocks": self._drawn(tab.views),
        }
