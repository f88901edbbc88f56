"""Which column of a table has which role."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from labtools.base.errors import InputError, join_names, plural, quoted, suggestion
from labtools.base.messages import Message
from labtools.base.numbers import parse_number
from labtools.tables.headings import is_label, is_uncertainty, other_names, plain_name, split_unit
from labtools.tables.table import Table


@dataclass(frozen=True)
class Role:
    """What a column is used for, and the headings by which it is recognised."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True
    unit: str = ""  # the one that the method computes in, or one of the kind that it expects
    converted: bool = True  # or else the column's own unit is kept, whatever it is
    names_rows: bool = False  # whether each row is a named thing, and not a reading
    is_text: bool = False  # whether its cells are names, even those that look like numbers

    @property
    def in_words(self) -> str:
        """Such as "the gap"; or for a symbol, "x" or "u(y)"."""
        is_word = len(self.name.partition("_")[0]) > 1
        return f"the {self.name}" if is_word else re.sub(r"_(.+)", r"(\1)", self.name)

    def rank(self, heading: str) -> int:
        """How clearly a heading names this role: 0 for not at all."""
        name = plain_name(heading)
        others = other_names(heading, self.unit if self.converted else None)
        tests = (
            name == self.name,
            name in self.aliases,
            self.name in others,
            any(other in self.aliases for other in others),
        )
        return len(tests) - tests.index(True) if any(tests) else 0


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
    raise InputError(problem, key)


def chosen_columns(
    table: Table, roles: Sequence[Role], chosen: Mapping[str, str]
) -> dict[str, int]:
    """The columns that the user has chosen."""
    known = [role.name for role in roles]
    for name in chosen.keys() - set(known):
        raise InputError(f"no column has this role. {suggestion(name, known)}", f"columns.{name}")
    found = {role: chosen_column(table, to, f"columns.{role}") for role, to in chosen.items()}
    if len(set(found.values())) < len(found):
        raise InputError("one column is chosen for two roles. Choose another.", "columns")
    return found


def named_columns(
    table: Table, roles: Sequence[Role], chosen: Mapping[str, str], taken: Collection[int] = ()
) -> dict[str, int]:
    """The columns that the user has chosen or the header names, among those not `taken`."""
    found = chosen_columns(table, roles, chosen)
    for role in (role for role in roles if role.name not in chosen):
        free = [i for i in range(len(table.header)) if i not in found.values() and i not in taken]
        ranks = {i: role.rank(table.header[i]) for i in free}
        best = max(ranks.values(), default=0)
        matches = [i for i, rank in ranks.items() if rank == best > 0]
        if len(matches) > 1:
            raise column_needed(table, role)
        if matches:
            found[role.name] = matches[0]
    return found


def find_columns(
    table: Table, roles: Sequence[Role], chosen: Mapping[str, str], *, in_order: bool = False
) -> dict[str, int]:
    """Each role's column. Where there is no header, or with `in_order`, their order may decide."""
    found = named_columns(table, roles, chosen)
    free = [i for i in range(len(table.header)) if i not in found.values()]
    missing = [role for role in roles if role.name not in found]
    if not any(table.header) and len(free) == len(missing):
        return found | {role.name: i for role, i in zip(missing, free, strict=True)}
    missing = [role for role in missing if role.required]
    if len(free) > len(missing):
        free = [i for i in free if any(not isinstance(cell, str) for cell in table.cells(i))]
    if len(free) > len(missing):
        free = [i for i in free if not is_uncertainty(table.header[i])]
    if missing and not ((in_order or not any(table.header)) and len(free) == len(missing)):
        raise column_needed(table, missing[0])
    return found | {role.name: i for role, i in zip(missing, free, strict=False)}


@dataclass(frozen=True)
class ExpectedHeader:
    """What a study expects of a table's header."""

    roles: Sequence[Role] = ()
    chosen: Mapping[str, object] = field(default_factory=dict)

    @property
    def has_named_rows(self) -> bool:
        return any(role.names_rows for role in self.roles)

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
        is_known = split_unit(heading)[1] or any(role.rank(heading) for role in self.roles)
        return has_labels and not (is_known or self.keeps_as_text(heading))

    def __call__(self, header: Sequence[str]) -> int:
        """How many roles the header names. That tells a table from a block of settings."""
        if not self.roles:
            return 0
        names = {name for heading in header[:100] for name in other_names(heading, None)}
        return sum(
            plain_name(str(self.chosen[role.name])) in names
            if role.name in self.chosen
            else any(map(role.rank, header[:100]))
            for role in self.roles
        )


ANY_HEADER = ExpectedHeader()


def unused_columns(table: Table, used: Mapping[str, int]) -> list[Message]:
    """A warning, for a method to which a column that it did not recognise could matter."""
    unused = [
        table.heading(i)
        for i, heading in enumerate(table.header)
        if i not in used.values() and not is_uncertainty(heading)  # those have their own warning
    ]
    return [not_used(unused)] if unused else []


def unused_numbers(table: Table, used: Mapping[str, int], what: str, heading: str) -> list[Message]:
    """A warning about unused columns of numbers, one of which may be `what`."""

    def could_matter(column: int) -> bool:
        cells = (parse_number(c) if isinstance(c, str) else c for c in table.cells(column))
        numbers = list(dict.fromkeys(number for number in cells if number is not None))
        is_count = len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1))
        return bool(numbers) and not is_count and not is_uncertainty(table.header[column])

    others = (i for i in range(min(len(table.header), 100)) if i not in used.values())
    unused = [table.heading(i) for i in others if could_matter(i)]
    which = "one" if unused[1:] else "it"
    return [not_used(unused, f' If {which} has {what}, head it "{heading}".')] if unused else []


def not_used(headings: Sequence[str], advice: str = "") -> Message:
    names = f"{plural('column', len(headings))} {join_names(map(quoted, headings))}"
    return Message("unused-columns", f"Not used: the {names}.{advice}")


def column_needed(table: Table, role: Role) -> InputError:
    headings = join_names(quoted(table.heading(i)) for i in range(len(table.header)))
    return InputError(
        f"the header of {table.source} does not say which column is {role.in_words}; it has "
        f'{headings}. Choose the column (in a study file: columns = {{ {role.name} = "…" }}), '
        f'or name it "{role.name}".',
        f"columns.{role.name}",
    )
