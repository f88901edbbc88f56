"""Long work reports how far it is; whoever watches may show that, or stop it by raising."""

import sys
import time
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


@contextmanager
def shown(*, also_in_logs: bool = False) -> Iterator[None]:
    """Print how far work is once it has taken a second, on a terminal or in a notebook.

    With `also_in_logs`, anything else that takes the output gets a line every five seconds.
    """
    in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
    stream, due, width = sys.stdout if in_notebook else sys.stderr, time.monotonic() + 1, 0

    def watch(task: str, fraction: float) -> None:
        nonlocal due, width
        if (in_notebook or stream.isatty()) and time.monotonic() > due:
            due, width = time.monotonic() + 0.2, 50
            print(f"\r{task}: {fraction:.0%}".ljust(width), end="", file=stream, flush=True)
        elif also_in_logs and time.monotonic() > due + 4:
            due = time.monotonic() + 1
            print(f"{task}: {fraction:.0%}", file=stream, flush=True)

    try:
        with watching(_watcher.get() or watch):
            yield
    finally:
        if width:
            print("\r".ljust(width), end="\r", file=stream)


def report(task: str, fraction: float) -> None:
    if watcher := _watcher.get():
        watcher(task, fraction)


@contextmanager
def part(task: str, done: int, count: int) -> Iterator[None]:
    """One of `count` equal parts of a task. What is reported inside is a fraction of that part."""
    outer = _watcher.get() or (lambda *_: None)
    outer(task, done / count)
    with watching(lambda _, fraction: outer(task, (done + fraction) / count)):
        yield


def steps(task: str, items: Sequence[T]) -> Iterator[T]:
    """The items, with a report before each."""
    for done, item in enumerate(items):
        report(task, done / len(items))
        yield item
