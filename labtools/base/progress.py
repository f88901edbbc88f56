"""Long work reports how far it is; whoever watches may show that, or stop it by raising."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(task, fraction done)` from the long loops inside the block."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def steps(task: str, items: Sequence[T]) -> Iterator[T]:
    """The items, with a report before each."""
    watcher = _watcher.get()
    for done, item in enumerate(items):
        if watcher:
            watcher(task, done / len(items))
        yield item
