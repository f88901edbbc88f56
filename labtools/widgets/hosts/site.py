"""A page of the site: its worker carries the messages, and does the work between them."""

import json
from collections.abc import Callable, Sequence
from typing import Any

import traitlets

from labtools.base import browser
from labtools.base.paths import Data
from labtools.widgets.hosts.queue import Action, ActionQueue

PAUSE = 0.5  # seconds before Monte Carlo. With one thread, a slider would wait for its next block.

Handler = Callable[[object, Data, Sequence[bytes]], None]


def _worker() -> browser.PageConnection:
    assert browser.worker
    return browser.worker


class Widget(traitlets.HasTraits):
    """`place` says where the page shows it. Until it has one, it says nothing."""

    def __init__(self, **state: Any) -> None:
        self.place: str | None = None
        self._handlers: list[Handler] = []
        super().__init__(**state)
        traitlets.HasTraits.observe(self, self._changed, list(self.get_state()))

    def get_state(self) -> Data:
        return self.trait_values(sync=True)

    def on_msg(self, handler: Handler) -> None:
        self._handlers.append(handler)

    def receive_from_page(self, message: Data, buffers: Sequence[bytes]) -> None:
        for handler in self._handlers:
            handler(self, message, buffers)

    def send(self, message: Data, buffers: Sequence[bytes] = ()) -> None:
        self._post({"message": message}, *buffers)

    def _changed(self, change: Any) -> None:
        self._post({"trait": change.name, "value": change.new})

    def _post(self, update: Data, content: bytes | None = None) -> None:
        if self.place is not None:
            _worker().post(json.dumps(update | {"place": self.place}), content)


class Inbox(ActionQueue[Action]):
    def __init__(self, answer: Callable[[list[Action]], None], is_done: Callable[[], bool]) -> None:
        super().__init__(answer, is_done)
        self._actions: list[Action] = []
        self._plan: object = None  # only the latest is carried out
        self._is_answering = False

    def post(self, action: Action) -> None:
        self._actions.append(action)
        self._after(0)

    def has_newer_action(self) -> bool:
        return bool(self._actions) or _worker().is_wanted()

    def wait(self) -> bool:
        if self._is_answering:
            return False
        if self._actions:
            self._answer_waiting()
        return True

    def _after(self, seconds: float) -> None:
        self._plan = plan = object()
        _worker().later(seconds, lambda: self._answer_waiting() if self._plan is plan else None)

    def _answer_waiting(self) -> None:
        actions, self._actions, self._plan, self._is_answering = self._actions, [], None, True
        try:
            self.answer(actions)
        finally:
            self._is_answering = False
        if not (self._actions or self.is_done()):
            self._after(PAUSE)
