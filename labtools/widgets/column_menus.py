"""A menu for each column of a table, which gives it any of the method's roles."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from labtools.base.paths import Data
from labtools.tables.columns import ColumnChoices, Role, choice_for, columns_of, present, role_of
from labtools.tables.table import Table
from labtools.widgets.controls import Binding, Choice
from labtools.widgets.grid import MAX_COLUMNS
from labtools.widgets.state import State

_UNUSED, _MORE = "not used", " +"  # no role's name has these
Store = Callable[[State, ColumnChoices], Data]


class ColumnMenus:
    """`found` has the column of each role's key, or nothing if the table is refused."""

    def __init__(
        self, table: Table, roles: Sequence[Role], choices: ColumnChoices, found: Mapping[str, int]
    ) -> None:
        self.table, self.roles = table, roles
        self.chosen = {key: i for key, to in choices.columns for i in present(table, [to])}
        self.unused = present(table, choices.unused)
        self.found, self.is_matched = self.chosen | dict(found), bool(found)

    def menus(self, store: Store, prefix: str = "") -> list[Choice]:
        options = {role.name: role.in_words for role in self.roles}
        options |= {
            r.name + _MORE: f"one more of {r.in_plural}"
            for r in self.roles
            if r.most > 1 and r.name in self.found
        }
        return [
            Choice(
                Binding(
                    f"{prefix}column.{column + 1}",
                    partial(self._value, column),
                    partial(self._stored, store, column),
                    owns=("columns", "unused_columns"),
                ),
                self.table.heading(column)[:100],
                {None: self._automatic(column), **options, _UNUSED: _UNUSED},
            )
            for column in range(min(len(self.table.header), MAX_COLUMNS))
        ]

    def _automatic(self, column: int) -> str:
        """The option that leaves a column to the matcher, with what it has found, if anything."""
        if not self.is_matched or column in (*self.unused, *self.chosen.values()):
            return "Automatic"
        roles = {key: role_of(key, self.roles) for key, i in self.found.items() if i == column}
        words = (role.in_words if role else key for key, role in roles.items())
        return f"{', '.join(words) or _UNUSED} (automatic)"

    def _value(self, column: int, _: State) -> str | None:
        for key in (key for key, i in self.chosen.items() if i == column):
            if role := role_of(key, self.roles):
                return role.name + ("" if key == role.name else _MORE)
        return _UNUSED if column in self.unused else None

    def _stored(self, store: Store, column: int, page: State, value: str | None) -> Data:
        """A role that had another column loses it, unless this is to be one more."""
        by_role = {
            role: [i for i in columns_of(role, self.found) if i != column]
            for role in self.roles
            if any(role_of(key, [role]) for key in self.chosen)
        }
        if role := role_of((value or "").removesuffix(_MORE), self.roles):
            others = [i for i in columns_of(role, self.found) if i != column]
            # Each group, part or operator has a column of its own, so these are never replaced.
            is_further = value != role.name or (role.several and not role.pairs_with)
            by_role[role] = sorted([*others, column]) if is_further else [column]
        unused = self.unused - {column} | ({column} if value == _UNUSED else set())
        columns = (
            (each.key(number), choice_for(self.table, i))
            for each, own in by_role.items()
            for number, i in enumerate(own, 1)
        )
        names = (choice_for(self.table, i) for i in sorted(unused))
        return store(page, ColumnChoices(tuple(columns), tuple(names)))
