"""The order of a workbench's work, which is the same on every host."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Generic, TypeVar

Action = TypeVar("Action")


class ActionQueue(ABC, Generic[Action]):
    """Calls `answer` with the actions that wait; after a pause, with none, until `is_done`."""

    def __init__(self, answer: Callable[[list[Action]], None], is_done: Callable[[], bool]) -> None:
        self.answer, self.is_done = answer, is_done

    @abstractmethod
    def post(self, action: Action) -> None: ...

    @abstractmethod
    def has_newer_action(self) -> bool:
        """Whether long work should give way."""

    @abstractmethod
    def wait(self) -> bool:
        """Until every action so far is answered. False, at once, from within an answer."""
