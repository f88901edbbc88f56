"""A page's earlier drafts: for Undo, Redo and Reset, and for the browser's list of recent work."""

import uuid
from collections import deque
from typing import NamedTuple

from labtools.base.paths import Data
from labtools.study import examples
from labtools.study.core import Evaluation, Study
from labtools.tables.upload import Upload
from labtools.widgets import jobs
from labtools.widgets.state import State

UNDO_STEPS = 200


class _Moment(NamedTuple):
    """What Undo and Redo bring back. These are attributes of the page."""

    draft: Data
    start: Data
    example: str
    is_example: bool
    upload: Upload | None
    version: str
    start_version: str


class History(State):
    def __init__(self, study: Study, example: str, *, is_step: bool) -> None:
        super().__init__(study, example, is_step=is_step)
        # The browser keeps a draft for each version. A new one begins whenever a table or a whole
        # study is replaced, so that what was there before stays in the list of recent work.
        self.start_version = self._evaluated_version = ""
        self._history: deque[_Moment] = deque(maxlen=UNDO_STEPS)
        self._undone: deque[_Moment] = deque()
        self._opening = self._moment()
        self._before_edits: Evaluation | None = None  # whose units the draft's figures have
        self._gesture: object = None
        self._upload_before: Upload | None = None  # the present action

    def _moment(self) -> _Moment:
        return _Moment(*(getattr(self, name) for name in _Moment._fields))

    def _step(self, source: deque[_Moment], target: deque[_Moment]) -> None:
        """Undo or Redo."""
        if source:
            target.append(self._moment())
            vars(self).update(source.pop()._asdict(), _gesture=None, _before_edits=None)

    def _begin_version(self) -> None:
        self.version = uuid.uuid4().hex

    def _start_here(self, example: str = "", *, is_example: bool = False) -> None:
        """From now on, Reset leads to the present draft."""
        self.start, self.start_version = self.draft, self.version
        self.example, self.is_example = example, is_example

    def _change(self, draft: Data, gesture: object = None) -> None:
        """A whole drag is one step to undo."""
        tables = [each.get("readings") for each in (draft, self.draft)]
        if draft == self.draft and len({(t.source, t.notes) for t in tables if t}) < 2:
            return
        if gesture is None or gesture != self._gesture:
            self._history.append(self._moment()._replace(upload=self._upload_before))
        self.draft, self._gesture = draft, gesture
        self._undone.clear()

    def _replace(self, draft: Data) -> None:
        """Another whole study."""
        before, self._before_edits = self.draft, None
        self._change(draft)
        if self.draft is not before:
            self._begin_version()

    def _start_from(self, draft: Data, example: str = "", *, is_example: bool = False) -> None:
        self._replace(draft)
        self._start_here(example, is_example=is_example)
        self.upload = None
        self.first_rows.clear()
        self.side_tables.clear()
        self.side_files.clear()

    def _start_from_example(self, name: str) -> None:
        draft = jobs.with_laboratory(examples.example(self.method, name).to_data(), self.draft)
        self._start_from(draft, name, is_example=True)
