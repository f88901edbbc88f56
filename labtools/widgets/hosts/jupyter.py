"""JupyterLab and Voila: anywidget carries the messages, and a thread does the work."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable

from anywidget import AnyWidget as Widget

from labtools.widgets.hosts.queue import Action, ActionQueue

__all__ = ["Inbox", "Widget"]

PAUSE = 0.25  # seconds without an action before Monte Carlo runs
LONGEST_PAUSE = 5


class Inbox(ActionQueue[Action]):
    """Everything is computed on its thread, so that the kernel is free to hear of newer actions."""

    def __init__(self, answer: Callable[[list[Action]], None], is_done: Callable[[], bool]) -> None:
        super().__init__(answer, is_done)
        self._queue: queue.Queue[Action] = queue.Queue()
        self._thread: threading.Thread | None = None

    def post(self, action: Action) -> None:
        self._queue.put(action)
        if self._thread is None:
            self._thread = threading.Thread(target=self._work, daemon=True)
            self._thread.start()

    def has_newer_action(self) -> bool:
        return not self._queue.empty()

    def wait(self) -> bool:
        if threading.current_thread() is self._thread:
            return False
        self._queue.join()
        return True

    def _work(self) -> None:
        pause = PAUSE
        while True:
            actions = []
            with contextlib.suppress(queue.Empty):
                actions.append(self._queue.get(timeout=None if self.is_done() else pause))
                while True:
                    actions.append(self._queue.get_nowait())
            began, worked = time.monotonic(), time.process_time()
            self.answer(actions)
            # On a crowded machine Monte Carlo waits longer, and leaves room for others' sliders.
            crowding = (time.monotonic() - began) / max(0.02, time.process_time() - worked)
            pause = min(LONGEST_PAUSE, max(PAUSE * crowding**2, 0.8 * pause, PAUSE))
            for _ in actions:
                self._queue.task_done()
