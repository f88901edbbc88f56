"""Files that the browser remembers for later jobs, each under its name. See `library.js`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from labtools.base.paths import Data
from labtools.widgets.controls import Control, Controls, Group
from labtools.widgets.state import State

Receiver = Callable[[State, bytes], Data]  # gives the draft, once it has a remembered file


class LibraryItem(NamedTuple):
    name: str
    due: str  # as 2027-03-01, or empty
    text: str  # the whole file


@dataclass
class LibraryMenu(Control):
    """The remembered files with their due dates. Choosing one sends it to `receive`."""

    name: str
    label: str
    library: str  # such as "standard"
    receive: Receiver
    owns: tuple[str, ...] = ()

    @property
    def key(self) -> str:
        return self.name

    @property
    def own_keys(self) -> tuple[str, ...]:
        return self.owns

    def describe(self, page: State) -> Data:
        return {"type": "library menu", "library": self.library}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        return self.receive(page, content) if content else page.draft


class LibraryEditor(Group):
    """Controls that change one file. The browser remembers what is done with them.

    It never replaces a version other than the one that was changed, so that a job with an old copy
    cannot displace a newer one. With `menu`, which is the key of a `LibraryMenu`, it says which
    version the browser has, and offers that.
    """

    def __init__(
        self,
        name: str,
        library: str,
        item: LibraryItem | None,
        *controls: Controls,
        name_key: str = "",
        menu: str = "",
    ) -> None:
        super().__init__(name, *controls)
        self.about = {"library": library, "nameKey": name_key, "menu": menu}
        self.item = item

    def describe(self, page: State) -> Data:
        own = {"item": self.item and self.item._asdict(), "version": page.version}
        return super().describe(page) | self.about | own | {"type": "library editor"}


@dataclass
class LibraryAdder(Control):
    """A button that sends the remembered file of a name, if any, and remembers what comes back."""

    name: str
    label: str
    library: str
    item_name: str
    name_key: str  # of the control for that name
    add: Callable[[State, bytes], LibraryItem]

    @property
    def key(self) -> str:
        return self.name

    def describe(self, page: State) -> Data:
        about = {"library": self.library, "name": self.item_name, "nameKey": self.name_key}
        return {"type": "library adder", **about, "made": page.side_files.get(self.name)}

    def apply(self, page: State, value: Any, content: bytes) -> Data:
        made = self.add(page, content)
        page.side_files[self.name] = {"request": str(value)[:100], "item": made._asdict()}
        return page.draft
