"""The browser's worker, when the package runs in a page of the site. Elsewhere there is none.

A worker has one thread and no child processes. Its script sets `worker` before a notebook runs.

A busy worker gets no messages, and shared memory would need special headers. So each message
carries the address of a blob, which the page revokes when it sends the next. Monte Carlo tries
that address between its blocks, and gives way if it has gone.
"""

from collections.abc import Callable
from typing import Protocol


class PageConnection(Protocol):
    def post(self, message: str, content: bytes | None) -> None:
        """Send JSON to the page, with a file if there is one."""

    def later(self, seconds: float, work: Callable[[], None]) -> None:
        """Do this after a pause, in which the page's messages are taken in."""

    def is_wanted(self) -> bool:
        """Whether the page has sent a message that waits for the present work to end."""

    def fetch(self, name: str) -> bytes:
        """One of the parts of the site that are loaded on first use."""


worker: PageConnection | None = None
