"""What each action does to a workbench.

The browser sends an action, `Page` applies it, and one JSON frame goes back. Controls see only its
`State`. It knows no browser and no thread, so tests drive it directly.
"""

import copy
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data, overlap
from labtools.base.presentation import Tabular
from labtools.propagation.calling import errors_refused
from labtools.study import drafts, examples, files, job, links
from labtools.study.core import Evaluation, Study
from labtools.study.workbook import workbooks_with
from labtools.views.blocks import Block, View, as_json, beside_pinned, flatten
from labtools.views.scene import Scene
from labtools.widgets import assumptions, importing, jobs, side_effects
from labtools.widgets.controls import TWIN, Box, Control, Controls, Group, describe_all, expand
from labtools.widgets.headline import headline
from labtools.widgets.history import History
from labtools.widgets.wording import error_text, for_a_page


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
    shows_draft : bool, optional
        Whether its views take the page in place of the evaluation, and so never go stale.
    """

    def __init__(
        self,
        title: str,
        *views: View,
        controls: Controls = (),
        below: Controls = (),
        is_form: bool = False,
        shows_draft: bool = False,
    ) -> None:
        self.title, self.views, self.controls, self.below = title, views, controls, below
        self.is_form, self.shows_draft = is_form, shows_draft


class Page(History):
    def __init__(
        self, study: Study, controls: Controls, tabs: Sequence[Tab], example: str = ""
    ) -> None:
        super().__init__(study, example, is_step=not tabs[0].title)
        self.controls, self.tabs = controls, tabs
        self.pinned: Evaluation | None = None
        self.link = ""  # the study, packed for an address
        self._saved = self.draft
        self._lists: dict[View, list[Data]] = {}  # the open tab's tables with a row for each result

    @property
    def unsaved(self) -> bool:
        """Whether leaving would lose a table or a formula. A moved slider is no great loss."""
        work = self.study.entered_work
        kept = (self._opening.draft, self._saved, *([self.start] if self.is_example else []))
        return all(work(self.draft) != work(each) for each in kept)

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
        self._upload_before, self.arrival = self.upload, ""
        try:
            if action == "edit":
                self._edit(message["id"], value, content, message.get("gesture"))
            elif action == "tab":
                self.tab = int(message["value"]) % len(self.tabs)
            elif action == "example":
                self._start_from_example(str(value))
            elif action == "new job":
                self._new_job()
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
                self._replace(self.start)
                self.upload = None
            elif action == "mend":
                self._apply_fix(str(value))
            elif action == "answer":
                self._answer(*message["value"])
            elif action == "undo":
                self._step(self._history, self._undone)
            elif action == "redo":
                self._step(self._undone, self._history)
            elif action == "pin":
                self.pinned = None if self.pinned else self.completed("pinned")
            elif action == "download":
                self.download = self._file(str(value))
                self._saved = self._saved if value == "xlsx" else self.draft
        except InputError as error:
            self.refusal = error_text(error, self.evaluation.entries(self.draft))

    def adopt(self, evaluation: Evaluation) -> None:
        """Show a study that a cell has set. Several in a row are one step to undo."""
        draft = evaluation.study.to_data()
        self.notice = self.refusal = ""
        self._upload_before = self.upload
        if has_new_table := draft.get("readings") != self.draft.get("readings"):
            self.upload = None
            self.first_rows.clear()
        is_another = draft["title"] != self.draft.get("title")
        self._change(draft, gesture=Study)
        if is_another or has_new_table:
            self._begin_version()
            self.is_example = False
        if is_another:
            self._start_here()
        self._before_edits, self._evaluated_version = None, self.version
        self.study, self.evaluation, self.fault = evaluation.study, evaluation, None
        self._evaluated, self._complete = self.draft, True
        self.finished = self.draft, evaluation

    def evaluate(self, *, complete: bool, whole: bool = False) -> None:
        super().evaluate(complete=complete, whole=whole)
        if changes := self._following_units():
            is_start, self.draft = self.start is self.draft, self.with_changes(changes)
            self.start = self.draft if is_start else self.start
            super().evaluate(complete=complete, whole=whole)

    def _following_units(self) -> Data:
        """The changes by which no figure takes another unit in silence."""
        shown, draft = self.evaluation, self.draft
        if self.fault:
            return side_effects.noting_units(shown, draft) if self.awaits_table else {}
        before, self._before_edits, self._evaluated_version = self._before_edits, None, self.version
        changes = side_effects.units_that_hold(shown, draft) if draft.get("unconfirmed") else {}
        if before and before is not shown:
            converted, said = side_effects.following_units(before, shown, draft)
            changes |= converted
            self._say(said)
        return changes

    def _say(self, text: str) -> None:
        self.notice = f"{self.notice} {text}".strip()

    def _begin_edit(self) -> None:
        """Remember the units in which the page shows its figures."""
        if not self._before_edits:
            if self._evaluated is not self.draft:
                self.evaluate(complete=False)
            self._before_edits = None if self.fault else self.evaluation

    def _edit(self, key: str, value: Any, content: bytes, gesture: object) -> None:
        self._begin_edit()
        if not (control := next((c for c in self.every_control() if c.key == key), None)):
            return
        said = self.notice
        draft = control.apply(self, value, content)
        changed = list(side_effects.changed_entries(self.draft, draft))
        others = [p for p in changed if not any(overlap(p, own) for own in control.own_keys)]
        if others and self.notice == said and not self.is_step:
            names = dict.fromkeys(map(self.evaluation.entries(self.draft).name, others))
            listed = join_names((f"“{name}”" for name in names), 4)
            self._say(f"This has also changed or removed {listed}.")
        typed = [key.removesuffix(TWIN)] if isinstance(control, Box) else []
        own = side_effects.confirmed_by_edit(self.draft, draft, [*typed, *changed])
        # A figure that was only converted to another unit is no more the user's own than before.
        self._take(job.without_marks(draft, [key] if key == "unit" else own), gesture)

    def _take(self, draft: Data, gesture: object = None) -> None:
        """An edited draft. With the user's own data in it, it may start a job."""
        if self.is_step or not self.arrival or (self.arrival == "data" and draft == self.draft):
            self._change(draft, gesture)
            return
        draft, said = jobs.with_own_data(self, draft)
        self._say(said)
        has_new_table = draft.get("readings") is not self.draft.get("readings")
        is_new = self.is_example or has_new_table or self.arrival == "table"
        self._change(draft)
        if is_new:
            self._begin_version()
        if self.is_example:
            self._start_here(self.example)

    def _new_job(self) -> None:
        draft, self.notice = jobs.new_job(self)
        self._start_from(draft, self.example)

    def _fixes(self) -> dict[str, Fix]:
        """The fixes by the texts of their messages. A stale result's warnings offer none."""
        if self.fault:
            return {str(self.fault): self.fault.fix} if self.fault.fix else {}
        warnings = self.evaluation.messages_of("warning")
        return {for_a_page(each): each.fix for each in warnings if each.fix}

    def _follow(self, fix: Fix) -> None:
        self._begin_edit()
        self._change(self.with_fix(fix))

    def _apply_fix(self, text: str) -> None:
        self.evaluate(complete=False)
        if fix := self._fixes().get(text):
            self._follow(fix)

    def _open_assumptions(self) -> list[Message]:
        """Those of a stale result may no longer hold, but the draft's marks do."""
        if self.fault:
            about_next_table = ("same-job", "unit-changed") if self.awaits_table else ()
            marked = self.evaluation.marked_entries(self.draft)
            return [each for each in marked if each.code not in about_next_table]
        found = self.evaluation.messages_of("assumption")
        return sorted(found, key=lambda each: each.code != "same-job")  # which may end the others

    def _answer(self, text: str, answer: str) -> None:
        """Press a button of the assumption with this text; without a text, confirm them all."""
        self.evaluate(complete=False)
        found = [each for each in self._open_assumptions() if text in ("", for_a_page(each))]
        if not found:
            return
        if answer in (assumptions.YES, found[0].yes):
            self._change(self.with_changes(self.evaluation.confirmation(*found)))
        elif answer == assumptions.CHOOSE:
            self.tab = self._place_of(found[0].control)[0] or 0
        elif options := importing.alternatives(self, found[0]).get(answer):
            self._take(importing.with_options(self, options))
        for fix in (fix for fix in found[0].fixes if fix.label == answer):
            self._follow(fix)
            if found[0].code == "same-job":
                self._start_here(self.example)

    def _place_of(self, key: str) -> tuple[int | None, str]:
        """The tab with the control or the group for a key, the open tab first; and its own key."""
        for at in (self.tab, *range(len(self.tabs))) if key else ():
            keys = [] if self.tabs[at].is_form else [c.key for c in self._controls_in(at)]
            if found := (key if key in keys else next((k for k in keys if overlap(k, key)), "")):
                return at, found
        return None, ""

    def _assumptions(self) -> list[Data]:
        return [
            assumptions.described(
                each, self._place_of(each.control)[1], importing.alternatives(self, each)
            )
            for each in self._open_assumptions()
        ]

    def _set_up(self, example: str, tab: str, _group: str) -> None:
        before = self.draft
        self._start_from_example(example)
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
        self._start_from(self._draft_in(content, name, encoding))
        self.notice, self._saved = f"Opened {name}.", self.draft

    def _restore(self, about: Data, content: bytes) -> None:
        """A draft that the browser kept. `content` may begin with the study that Reset leads to."""
        size, example = int(about.get("startBytes") or 0), str(about.get("example"))
        example = example if example in self.examples else ""
        start = self._opening.draft
        draft = self._kept(content[size:], about) if content else start
        # A draft of an earlier release does not say whether it is still an example.
        has_its_title = draft.get("title") == self.examples.get(example)
        is_example = bool(example) and bool(about.get("isExample", has_its_title))
        if not content:
            example, is_example = self._opening.example, self._opening.is_example
        elif size:
            start = self._kept(content[:size], {})
        elif is_example:
            start = jobs.with_laboratory(examples.example(self.method, example).to_data(), draft)
        elif not self.is_step:
            start = draft
        self._start_from(
            start if is_example and draft == start else draft, example, is_example=is_example
        )
        self.start = self.draft if self.draft == start else start
        self.version = str(about.get("version") or self.version)[:100]
        self.start_version = str(about.get("startVersion") or self.version)[:100]
        self.notice = (
            "" if content and is_example and self.draft is self.start else "Your work is back."
        )

    def _kept(self, content: bytes, about: Data) -> Data:
        draft = self._draft_in(content, "The kept work", "utf-8")
        draft.pop("written_by", None)  # or it would differ from its example
        if (table := draft.get("readings")) and (first := about.get("firstLine")):
            lines = range(int(first), int(first) + len(table.rows))
            draft["readings"] = replace(table, source=str(about["source"])[:300], lines=lines)
        return draft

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
        if kind == "case":
            from labtools.published.reference_cases import case_content

            content = case_content(self.completed("kept as a reference case", whole=True))
            self.notice = "Keep it in one folder with the others. The front page checks them."
            return f"{stem}.case.toml", content
        from labtools.documents import report  # slow to import, and seldom needed

        evaluation = self.completed("reported", whole=True)
        if kind == "html":
            return f"{stem}.html", report.html_report(evaluation)
        return f"{stem}.xlsx", report.xlsx_report(evaluation)

    def _blocks(self, view: View) -> list[Block]:
        if self.tabs[self.tab].shows_draft:
            return flatten(view(self))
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
        label = labels[key] if key == fault.key and key in labels and not is_shared_label else ""
        text = error_text(fault, self.evaluation.entries(self.draft), label)
        return {"id": key, "text": text, "message": str(fault)}

    def frame(self) -> Data:
        """Everything that the browser shows."""
        tab = self.tabs[self.tab]
        return {
            "state": "stale" if self.fault else "settled" if self.settled else "provisional",
            "title": self.draft.get("title", ""),
            "examples": list(self.examples.items()),
            "example": self.example if self.is_example else "",
            "hasResult": not self.fault or self._evaluated_version == self.version,
            "canSave": self.study.can_be_saved,
            "canUndo": bool(self._history),
            "canRedo": bool(self._undone),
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
            "showsDraft": tab.shows_draft,
            "tab": self.tab,
            "above": describe_all(tab.controls, self),
            "below": describe_all(tab.below, self),
            "blocks": self._drawn(tab.views),
        }
