"""The one column matcher: which column of a table has which of a method's roles.

The user's choice goes first, then the roles of a saved study, then a known heading. Whatever is
found after that, by cells, unit, position or elimination, is marked as a guess.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from labtools.base import units
from labtools.base.errors import InputError, quoted, suggestion
from labtools.base.messages import Fix
from labtools.tables import contents
from labtools.tables.columns import (
    ColumnChoices,
    Role,
    chosen_column,
    column_needed,
    columns_of,
    present,
    role_of,
)
from labtools.tables.headings import TRIALS, is_label, plain_name, stem
from labtools.tables.table import Table
from labtools.tables.uncertainty_headings import uncertainty_columns

Groups = list[list[int]]  # the columns that are headed alike, as "run 1" and "run 2", go together
# What a spreadsheet computes from the readings. Arithmetic finds a mean under any heading.
_DERIVED = re.compile(
    r"(?:\w+ )?(?:mean|average|avg|mittel(?:wert)?|średnia|error|deviation|dev|correction"
    r"|abweichung|fehler|błąd|difference|diff|hysteresis|residual|rsd|cv|k)(?: \w+)?"
)


class Matcher:
    """A table's columns on their way to their roles.

    `usual_steps` takes most methods there. One whose tables have several layouts takes the same
    steps in an order of its own. `table` has only a sample of the rows.
    """

    def __init__(self, table: Table, roles: Sequence[Role], choices: ColumnChoices) -> None:
        self.table, self.roles = table, roles
        self.chosen = {key: self._chosen(key, to) for key, to in choices.columns}
        alone = [i for key, i in self.chosen.items() if not self.role(key).shares_column]
        if len(set(alone)) < len(alone):
            raise InputError("one column is chosen for two roles. Choose another.", "columns")
        self.unused = present(table, choices.unused)  # the next table need not have them
        self.found = dict(self.chosen)
        self.guessed: set[str] = set()  # keys of `found`

    def _chosen(self, key: str, choice: str) -> int:
        if not role_of(key, self.roles):
            hint = suggestion(key, (role.name for role in self.roles))
            raise InputError(f"no column has this role. {hint}", f"columns.{key}")
        try:
            return chosen_column(self.table, choice, f"columns.{key}")
        except InputError as error:
            raise InputError(
                error.problem, error.key, Fix("Forget that choice", {error.key: None})
            ) from None

    def role(self, key: str) -> Role:
        role = role_of(key, self.roles)
        assert role is not None
        return role

    def free(self) -> list[int]:
        taken = {*self.found.values(), *self.unused}
        return [i for i in range(len(self.table.header)) if i not in taken]

    def has(self, role: Role) -> bool:
        """Whether it has a column, or another role stands in its place."""
        rivals = [r.name for r in self.roles if r.replaces == role.name]
        return any(name in self.found for name in (role.name, role.replaces, *rivals))

    def take(self, role: Role, columns: Sequence[int], *, is_guess: bool) -> None:
        if len(columns) > role.most:
            raise InputError(
                f"{self.table.source} has more than {role.most:,} columns like "
                f"{quoted(self.table.heading(columns[0]))}. Put the repeats below one another."
            )
        keys = (key for n in range(1, role.most + 1) if (key := role.key(n)) not in self.found)
        for key, column in zip(keys, columns, strict=False):
            self.found[key] = column
            self.guessed |= {key} if is_guess else set()

    # What the columns are, whatever their roles.

    @cached_property
    def numbers(self) -> list[list[float]]:
        return [contents.numbers_in(self.table, i) for i in range(len(self.table.header))]

    @cached_property
    def uncertainties(self) -> list[int]:
        names = (name for role in self.roles for name in (role.name, *role.aliases))
        return uncertainty_columns(self.table.header, list(names))

    @cached_property
    def summaries(self) -> dict[int, str]:
        numeric = [i for i, own in enumerate(self.numbers) if own and not self.counts_trials(i)]
        return contents.summaries_among(self.table, numeric)

    def is_derived(self, column: int) -> bool:
        return bool(_DERIVED.fullmatch(plain_name(self.table.header[column])))

    def counts_trials(self, column: int) -> bool:
        """Whether its heading says that it only numbers the rows or the repeats."""
        heading = self.table.header[column]
        is_known = heading.strip() == "#" or plain_name(heading) in TRIALS
        return is_known and not any(number % 1 for number in self.numbers[column])

    def is_counter(self, column: int) -> bool:
        return not self.table.unit(column) and contents.counts(self.numbers[column])

    def could_label(self, column: int) -> bool:
        """Whether it could say whose a row is, and does not just number the rows."""
        cells = self.table.cells(column)
        words = {*TRIALS, *(name for r in self.roles if r.most > 1 for name in r.aliases)}
        only_numbers = len(set(cells)) == len(cells) and self.numbers[column]
        return contents.tells_rows_apart(self.table, column) and not (
            only_numbers or self.counts_trials(column) or {stem(str(c)) for c in cells} <= words
        )

    def are_known_repeats(self, role: Role, columns: Sequence[int]) -> bool:
        """Whether they are headed by a known word and a counter, as "reading 1" or "trial 2"."""
        known = {
            role.name,
            *role.aliases,
            *role.hints,
            *(() if role.pairs_with else (*TRIALS, "run")),
        }
        stems = {stem(self.table.header[i]) for i in columns}
        return role.most > 1 and len(stems) == 1 and stems <= known

    def grouped(self, columns: Iterable[int]) -> Groups:
        groups: dict[object, list[int]] = {}
        for i in columns:
            heading = self.table.header[i]
            own = stem(heading)
            groups.setdefault((plain_name(heading) or i) if own is None else own, []).append(i)
        return list(groups.values())

    # The steps.

    def restore(self) -> bool:
        """Take the roles that the study was saved with, unless it has changed since."""
        saved = self.table.saved_roles
        if not saved or saved.header != self.table.header:
            return False
        columns = dict(saved.columns)
        if (
            not self.chosen.items() <= columns.items()
            or self.unused & {*columns.values()}
            or not all(role_of(key, self.roles) for key in columns)
        ):
            return False
        self.found = columns
        self.guessed = {key for key, i in saved.columns if i in saved.unconfirmed} - {*self.chosen}
        return True

    def named(self, role: Role, among: Iterable[int]) -> list[int]:
        """The columns whose headings name a role most clearly."""
        if role.uncertainty_of and (at := self.found.get(role.uncertainty_of[0])) is not None:
            own = filter(None, [plain_name(self.table.header[at]), stem(self.table.header[at])])
            role = replace(role, uncertainty_of=(*role.uncertainty_of, *own))
        ranks = {i: role.rank(self.table.header[i]) for i in among}
        best = max(ranks.values(), default=0)
        return [i for i, rank in ranks.items() if rank == best > 0]

    def by_heading(self, roles: Iterable[Role], among: Iterable[int] | None = None) -> None:
        allowed = set(range(len(self.table.header)) if among is None else among)
        for role in (role for role in roles if not self.has(role)):
            named = self.named(role, (i for i in self.free() if i in allowed))
            if named[1:] and (role.most == 1 or self.grouped(named)[1:]):
                raise column_needed(self.table, role)
            self.take(role, named, is_guess=len(named) > 1)

    def by_cells(self, roles: Iterable[Role]) -> None:
        """Each role gets the column that has the most of its own cells, if most are its own."""
        for role in (role for role in roles if role.holds and not self.has(role)):
            counts = {}
            for column in self.free():
                cells = [text for cell in self.table.cells(column) if (text := str(cell).strip())]
                if 2 * (count := len([*filter(role.holds, cells)])) > len(cells):
                    counts[column] = count
            self.take(role, sorted(counts, key=lambda i: -counts[i])[:1], is_guess=True)

    def candidates(self, roles: Sequence[Role]) -> list[int]:
        """The free columns that could have these roles.

        A column that fails a test is passed over, as long as enough others remain.
        """
        header, columns = self.table.header, self.free()

        def is_hinted(column: int) -> bool:
            return any(role.knows(header[column]) for role in roles)

        by_words: list[Callable[[int], object]] = [
            lambda i: contents.has_figures(self.table, i) and not is_label(header[i]),
            lambda i: self.numbers[i],
            lambda i: i not in self.uncertainties,
            lambda i: not self.counts_trials(i),
            lambda i: is_hinted(i) or not self.is_derived(i),
            lambda i: any(self._unit_fits(role, i) is not False for role in roles),
        ]
        by_arithmetic: list[Callable[[int], object]] = [
            lambda i: is_hinted(i) or not self.is_counter(i),
            lambda i: is_hinted(i) or i not in self.summaries,
        ]
        for test in (*by_words, *by_arithmetic):
            left = list(filter(test, columns)) if len(columns) > len(roles) else columns
            if len(left if test in by_words else self.grouped(left)) >= len(roles):
                columns = left
        return columns

    def _unit_fits(self, role: Role, column: int) -> bool | None:
        """None if the role or the column has no unit to go by."""
        unit = self.table.unit(column, role.unit)
        is_known = role.unit and unit and units.is_reviewed(unit)
        fits = bool(is_known) and units.are_alike(unit, role.unit)
        return fits if is_known and (fits or role.converted) else None

    def by_position(self, roles: Sequence[Role]) -> None:
        """The required roles that are left get the columns that are left, or else are refused."""
        missing = [role for role in roles if role.required and not self.has(role)]
        for role in (role for role in missing if role.holds):
            raise column_needed(self.table, role)
        groups = self._groups_for(missing) if missing else []
        for settle in (self._repeats, self._by_unit, self._by_hint):
            for role in missing[::-1]:
                if group := settle(role, missing, groups):
                    is_guess = settle == self._by_unit or not self._is_hinted(role, group)
                    self.take(role, group, is_guess=is_guess)
                    missing.remove(role)
                    groups.remove(group)
        if missing and len(groups) != len(missing):
            raise column_needed(self.table, missing[0 if groups else -1], self._advice(missing))
        pairs = list(zip(missing, groups, strict=False))
        if len(pairs) == 2 and all(map(self._is_hinted, missing, groups[::-1])) and groups[0][1:]:
            pairs = list(zip(missing, groups[::-1], strict=True))
        is_guess = not all(self._is_hinted(role, group) for role, group in pairs)
        for role, group in pairs:
            self.take(role, group, is_guess=is_guess)

    def _groups_for(self, roles: Sequence[Role]) -> Groups:
        """Two columns such as "T1" and "T2" may be two quantities, if the table has no others."""
        columns = self.candidates(roles)
        are_all = len(columns) == len(self.table.header)
        are_repeats = self.are_known_repeats(roles[-1], columns) and not are_all
        is_pooled = roles[-1].most > 1 and (len(columns) > len(roles) or are_repeats)
        return self.grouped(columns) if is_pooled else [[i] for i in columns]

    def _repeats(self, role: Role, missing: Sequence[Role], groups: Groups) -> list[int]:
        several = [group for group in groups if group[1:]]
        return several[0] if len(several) == 1 and role.most > 1 and not role.pairs_with else []

    def _by_unit(self, role: Role, missing: Sequence[Role], groups: Groups) -> list[int]:
        """The only column with a unit of its kind, unless a hint says so too, or another fits."""
        fitting = [group for group in groups if self._unit_fits(role, group[0])]
        if len(fitting) != 1 or self._is_hinted(role, fitting[0]):
            return []
        return (
            [] if sum(bool(self._unit_fits(r, fitting[0][0])) for r in missing) > 1 else fitting[0]
        )

    def _by_hint(self, role: Role, missing: Sequence[Role], groups: Groups) -> list[int]:
        """Only if there are spare columns. "Standard" over 1, 2, 3 may just be a counter."""
        hinted = [g for g in groups if self._is_hinted(role, g) and not self.is_counter(g[0])]
        return hinted[0] if len(hinted) == 1 and len(groups) > len(missing) else []

    def _is_hinted(self, role: Role, group: Sequence[int]) -> bool:
        is_known = len(group) == 1 and role.knows(self.table.header[group[0]])
        return is_known or self.are_known_repeats(role, group)

    def _advice(self, missing: Sequence[Role]) -> str:
        if len(self.table.rows) < 4 < len(self.table.header):
            return "If the points run along the rows, transpose the table."
        return 'Name repeats in one way, as "run 1" and "run 2".' if missing[-1].most > 1 else ""

    def pair_up(self, role: Role) -> None:
        """Each column of y may have an x of its own, headed like the first."""
        own, wanted = (columns_of(r, self.found) for r in (role, self.role(role.pairs_with)))
        if len(own) == 1 < len(wanted) and stem(self.table.header[own[0]]) is not None:
            self.take(role, self.grouped([*own, *self.free()])[0][1:], is_guess=True)
        if len(columns_of(role, self.found)) not in (1, len(wanted)):
            raise column_needed(self.table, role)


def usual_steps(matcher: Matcher) -> None:
    """Uncertainties come last, since their headings name other columns."""
    roles, free = matcher.roles, matcher.free()
    missing = [role for role in roles if not (matcher.has(role) or role.replaces)]
    is_bare = not any(matcher.table.header) and all(role.most == 1 for role in roles)
    for role, column in (
        zip(missing, free, strict=True) if is_bare and len(free) == len(missing) else ()
    ):
        matcher.take(role, [column], is_guess=True)
    matcher.by_heading(role for role in roles if not role.uncertainty_of)
    matcher.by_cells(roles)
    matcher.by_position(roles)
    matcher.by_heading(role for role in roles if role.uncertainty_of)
    for role in (role for role in roles if role.pairs_with):
        matcher.pair_up(role)
