"""The browser's worker, when the package runs in a page of the site. Elsewhere there is none.

A worker has one thread and no child processes. Its script sets `worker` before a notebook runs.
Between its blocks, Monte Carlo asks whether it should give way; `worker.js` says how that is known.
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
        """A part of the site that is no Python, such as plotly.js."""


worker: PageConnection | None = None
