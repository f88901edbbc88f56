"""The roles that a method's columns can have, and the user's choice of a column."""

import contextlib
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, NamedTuple, Self

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.tables.headings import is_label, other_names, plain_name, split_unit
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import is_uncertainty, parse_uncertainty_heading


@dataclass(frozen=True)
class Role:
    """What a column is used for, and how it is recognised. The matcher knows nothing else."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    unit: str = ""  # the one that the method computes in, or one of the kind that it expects
    converted: bool = True  # or else the column's own unit is kept, whatever it is
    names_rows: bool = False  # whether each row is a named thing, and not a reading
    is_text: bool = False  # whether its cells are names, even those that look like numbers
    _: KW_ONLY
    words: str = ""  # what messages call it, if not by its name
    hints: tuple[str, ...] = ()  # headings that settle a doubt, but do not overrule the order
    holds: Callable[[str], object] | None = None  # whether a cell is plainly one of its own
    most: int = 1  # columns that it can have. The second is "y 2"
    several: str = ""  # what its columns are, if not repeats
    pairs_with: str = ""  # it has one column, or as many as this role
    replaces: str = ""  # the role that it can stand in for
    alternatives: tuple[str, ...] = ()  # the roles that its columns could as well have
    needless_beside: str = ""  # it is no alternative once this other role has a column
    uncertainty_of: tuple[str, ...] = ()  # the quantity's role, and then its other names
    if_missed: str = ""  # what follows if it has no column, though an unused one was meant
    audits_others: bool = False  # whether its method itself explains the unused columns
    shares_column: bool = False  # whether one column may have this role and others
    takes_percentages: bool = False  # whether a cell that shows 0.5 % means that, and not 0.005

    @property
    def in_words(self) -> str:
        """Such as "the gap"; or for a symbol, "x" or "u(y)"."""
        is_word = len(self.name.partition("_")[0]) > 1
        return self.words or (
            f"the {self.name}" if is_word else re.sub(r"_(.+)", r"(\1)", self.name)
        )

    @property
    def in_plural(self) -> str:
        return self.several or f"repeats of {self.in_words}"

    def key(self, number: int) -> str:
        """The key of its first, second or further column, counted from 1."""
        return self.name if number == 1 else f"{self.name} {number}"

    def rank(self, heading: str) -> int:
        """How clearly a heading names this role: 0 for not at all."""
        if names := self.uncertainty_of:
            of = is_uncertainty(heading, names) and parse_uncertainty_heading(heading, names).of
            return 4 if of in names else 0
        name = plain_name(heading)
        others = other_names(heading, self.unit if self.converted else None)
        tests = (
            name == self.name,
            name in self.aliases,
            self.name in others,
            any(other in self.aliases for other in others),
        )
        return len(tests) - tests.index(True) if any(tests) else 0

    def knows(self, heading: str) -> bool:
        """Whether a heading names this role, or hints at it."""
        return bool(self.rank(heading)) or any(n in self.hints for n in other_names(heading, None))


def role_of(key: str, roles: Sequence[Role]) -> Role | None:
    """The role that a key such as "y" or "y 2" belongs to."""
    name, _, number = key.rpartition(" ")
    further = int(number) if re.fullmatch(r"[1-9][0-9]{0,3}", number) else 0
    return next(
        (r for r in roles if r.name == key or (r.name == name and 1 < further <= r.most)), None
    )


def columns_of(role: Role, columns: Mapping[str, int]) -> list[int]:
    """A role's columns, in the order of their keys."""
    own = (key for key in columns if role_of(key, [role]))
    return [columns[key] for key in sorted(own, key=lambda key: (len(key), key))]


class ColumnChoices(NamedTuple):
    """What the user has said of the columns, each by its heading or its number."""

    columns: tuple[tuple[str, str], ...] = ()  # each after its role's key
    unused: tuple[str, ...] = ()

    @classmethod
    def of(cls, keys: Mapping[str, Any]) -> Self:
        """From a study's keys."""
        return cls(
            tuple((keys.get("columns") or {}).items()), tuple(keys.get("unused_columns") or ())
        )


NO_CHOICES = ColumnChoices()


def chosen_column(table: Table, choice: str, key: str) -> int:
    """A column, by its heading or its number. `key` is where the choice stands in the study."""
    headings = [table.heading(column) for column in range(len(table.header))]
    name = plain_name(choice)
    for is_chosen in (
        lambda i: headings[i] == choice,
        lambda i: plain_name(headings[i]) == name,
        lambda i: choice in (str(i + 1), f"column {i + 1}"),
        lambda i: name in other_names(table.header[i], None),
    ):
        matches = list(filter(is_chosen, range(len(headings))))
        if len(matches) > 1:
            problem = f"several columns are called {quoted(choice)}. Rename one."
            raise InputError(problem, key)
        if matches:
            return matches[0]
    problem = f"{table.source} has no column {quoted(choice)}. {suggestion(choice, headings)}"
    raise InputError(problem + table.encoding_advice(), key)


def present(table: Table, choices: Iterable[str]) -> set[int]:
    """Those of these columns that the table has."""
    found = set()
    for choice in choices:
        with contextlib.suppress(InputError):
            found.add(chosen_column(table, choice, ""))
    return found


def choice_for(table: Table, column: int) -> str:
    """The name by which `chosen_column` finds this column and no other."""
    is_unique = list(map(table.heading, range(len(table.header)))).count(table.heading(column)) == 1
    return table.heading(column) if is_unique else f"column {column + 1}"


def column_needed(table: Table, role: Role, advice: str = "") -> InputError:
    headings = join_names(quoted(table.heading(i)) for i in range(len(table.header)))
    return InputError(
        f"the header of {table.source} does not say which column is {role.in_words}; it has "
        f'{headings}. Choose the column (in a study file: columns = {{ {role.name} = "…" }}), '
        f'or name it "{role.name}". {advice}'.strip()
        + table.encoding_advice(),
        f"columns.{role.name}",
    )


@dataclass(frozen=True)
class ExpectedHeader:
    """What a study expects of a table's header."""

    roles: Sequence[Role] = ()
    chosen: Mapping[str, object] = field(default_factory=dict)

    @property
    def has_named_rows(self) -> bool:
        return any(role.names_rows for role in self.roles)

    @property
    def takes_percentages(self) -> bool:
        return self.has_named_rows or any(role.takes_percentages for role in self.roles)

    def keeps_as_text(self, heading: str) -> bool:
        """A heading with a unit is over numbers, as "Gauge block (mm)" is."""
        if roles := [role for role in self.roles if self._is_chosen(role, heading)]:
            return roles[0].is_text or is_label(heading)
        is_own = any(role.is_text and role.rank(heading) for role in self.roles)
        return is_label(heading) or (is_own and not split_unit(heading)[1])

    def _is_chosen(self, role: Role, heading: str) -> bool:
        name = plain_name(str(self.chosen.get(role.name, "")))
        return bool(name) and name in other_names(heading, None)

    def may_hold_labels(self, heading: str) -> bool:
        """Whether a column could become the labels, though its heading does not say so."""
        has_labels = any(role.is_text for role in self.roles)
        is_known = split_unit(heading)[1] or any(role.knows(heading) for role in self.roles)
        return has_labels and not (is_known or self.keeps_as_text(heading))

    def __call__(self, header: Sequence[str]) -> int:
        """How many roles the header names. That tells a table from a block of settings."""
        if not self.roles:
            return 0
        names = {name for heading in header[:100] for name in other_names(heading, None)}
        return sum(
            plain_name(str(self.chosen[role.name])) in names
            if role.name in self.chosen
            else any(map(role.knows, header[:100]))
            for role in self.roles
        )


ANY_HEADER = ExpectedHeader()
