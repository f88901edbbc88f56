"""A page's study and evaluation as traits, for other widgets and cells to follow."""

from collections.abc import Callable
from typing import Any, TypeVar

import traitlets
from traitlets.utils.bunch import Bunch

from labtools.study.core import Evaluation, Study

T = TypeVar("T")


class ComputedTrait(traitlets.TraitType[T, T]):
    """A trait that holds no value, but asks for it as a property does."""

    def __init__(
        self, getter: Callable[[Any], T], setter: Callable[[Any, T], None] | None = None
    ) -> None:
        super().__init__(read_only=setter is None, help=getter.__doc__)
        self.getter, self.setter = getter, setter

    def get(self, obj: traitlets.HasTraits, cls: type[Any] | None = None) -> T:
        return self.getter(obj)

    def set(self, obj: traitlets.HasTraits, value: T) -> None:
        assert self.setter
        self.setter(obj, value)


class PendingChanges:
    """Changes that observers have not been told of yet.

    The worker thread only posts them. Observers are called on the kernel's own thread, once the
    browser has drawn the frame: what they print from another thread may land in the wrong cell.
    """

    def __init__(self, owner: traitlets.HasTraits, study: Study, evaluation: Evaluation) -> None:
        self.owner = owner
        self._latest: dict[str, tuple[Study, object]] = {}
        self.post(study, evaluation)
        self._notified = dict(self._latest)

    def post(self, study: Study, evaluation: Evaluation | None) -> None:
        """Without an evaluation while Monte Carlo is still to come."""
        self._latest["study"] = study, study
        if evaluation:
            self._latest["evaluation"] = study, evaluation

    def notify(self) -> None:
        for name in self._notified:
            (before, old), (study, new) = self._notified[name], self._latest[name]
            self._notified[name] = study, new
            if study is not before and study != before:
                change = Bunch(name=name, old=old, new=new, owner=self.owner, type="change")
                self.owner.notify_change(change)
