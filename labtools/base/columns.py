"""Which column of a table plays which part."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labtools.base.errors import InputError, listing, quoted, suggestion
from labtools.base.table import Table, split_unit


@dataclass(frozen=True)
class Role:
    """A part that a column can play, and the names by which a header may announce it."""

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = True


# Headings over names, which stay text: serial number 24.10 is not 24.1.
SERIALS = (
    *("pair", "pair no", "pair nr", "pair number", "pair id", "pair name", "name", "id"),
    *("serial", "serial no", "serial number", "sn", "s n"),
)


def plain_name(heading: str) -> str:
    """A heading without its unit, letter case and punctuation."""
    return re.sub(r"[\W_]+", " ", split_unit(heading)[0]).strip().casefold()


def _chosen_column(table: Table, role: str, choice: str) -> int:
    headings = [table.heading(column) for column in range(len(table.header))]
    for matches in (
        [i for i, heading in enumerate(headings) if heading == choice],
        [i for i, heading in enumerate(headings) if plain_name(heading) == plain_name(choice)],
        [i for i in range(len(headings)) if choice in (str(i + 1), f"column {i + 1}")],
    ):
        if len(matches) > 1:
            problem = f"several columns are called {quoted(choice)}. Rename one."
            raise InputError(problem, f"columns.{role}")
        if matches:
            return matches[0]
    problem = f"{table.source} has no column {quoted(choice)}. {suggestion(choice, headings)}"
    raise InputError(problem, f"columns.{role}")


def named_columns(table: Table, roles: Sequence[Role], chosen: Mapping[str, str]) -> dict[str, int]:
    """The columns that the user's choice or the header settles."""
    known = [role.name for role in roles]
    for name in chosen.keys() - set(known):
        raise InputError(f"no column plays this part. {suggestion(name, known)}", f"columns.{name}")
    found = {role: _chosen_column(table, role, choice) for role, choice in chosen.items()}
    if len(set(found.values())) < len(found):
        raise InputError("one column is chosen for two parts. Choose another.", "columns")
    names = [plain_name(heading) for heading in table.header]
    for role in (role for role in roles if role.name not in chosen):
        free = [i for i in range(len(names)) if i not in found.values()]
        matches = [i for i in free if names[i] == role.name]
        matches = matches or [i for i in free if names[i] in role.aliases]
        if len(matches) > 1:
            raise _unsettled(table, role)
        if matches:
            found[role.name] = matches[0]
    return found


def find_columns(
    table: Table, roles: Sequence[Role], chosen: Mapping[str, str], *, in_order: bool = False
) -> dict[str, int]:
    """Each role's column. Where there is no header, or with `in_order`, order may settle it."""
    found = named_columns(table, roles, chosen)
    free = [i for i in range(len(table.header)) if i not in found.values()]
    missing = [role for role in roles if role.name not in found]
    if not any(table.header) and len(free) == len(missing):
        return found | {role.name: i for role, i in zip(missing, free, strict=True)}
    missing = [role for role in missing if role.required]
    if len(free) > len(missing):
        free = [i for i in free if any(not isinstance(cell, str) for cell in table.cells(i))]
    if missing and not ((in_order or not any(table.header)) and len(free) == len(missing)):
        raise _unsettled(table, missing[0])
    return found | {role.name: i for role, i in zip(missing, free, strict=False)}


def unused_columns(table: Table, used: Mapping[str, int]) -> list[str]:
    """A warning, for a method to which a column that it did not recognise could matter."""
    unused = [table.heading(i) for i in range(len(table.header)) if i not in used.values()]
    return [f"Not used: the column {listing(map(quoted, unused))}."] if unused else []


def _unsettled(table: Table, role: Role) -> InputError:
    headings = listing(quoted(table.heading(i)) for i in range(len(table.header)))
    return InputError(
        f"the header of {table.source} does not say which column is the {role.name}; it has "
        f'{headings}. Choose the column (in a study file: columns = {{ {role.name} = "…" }}), '
        f'or name it "{role.name}".',
        f"columns.{role.name}",
    )
