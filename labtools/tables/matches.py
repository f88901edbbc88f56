"""What the matcher has found, with each of its guesses as an assumption."""

import functools
import itertools
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from labtools.base import units
from labtools.base.errors import join_names, plural, quoted
from labtools.base.messages import Fix, Message
from labtools.tables import contents
from labtools.tables.columns import NO_CHOICES, ColumnChoices, Role, choice_for, columns_of
from labtools.tables.headings import plain_name, stem
from labtools.tables.matcher import Matcher, usual_steps
from labtools.tables.table import SavedRoles, Table
from labtools.tables.uncertainty_headings import parse_uncertainty_heading

CONTROL = "group:columns"  # the key of the menus that give each column its role
MAX_ALTERNATIVES = 4
Steps = Callable[[Matcher], None]


class ColumnMatch(NamedTuple):
    columns: Mapping[str, int]  # by the keys of their roles
    guessed: frozenset[str]
    assumptions: Sequence[Message]  # the first is about the guesses, if there are any

    def to_save(self, table: Table, confirmed: Collection[str]) -> SavedRoles:
        is_open = self.guessed and self.assumptions[0].statement not in confirmed
        unconfirmed = sorted({self.columns[key] for key in self.guessed}) if is_open else ()
        return SavedRoles(table.header, tuple(self.columns.items()), tuple(unconfirmed))


def match_columns(
    sample: Table,
    roles: tuple[Role, ...],
    choices: ColumnChoices = NO_CHOICES,
    steps: Steps = usual_steps,
) -> ColumnMatch:
    """Each role's column in a `contents.sample` of a table. A slider does not match them again."""
    return _matched(sample, sample.saved_roles, roles, choices, steps)


@functools.lru_cache(maxsize=8)
def _matched(
    sample: Table, _: object, roles: tuple[Role, ...], choices: ColumnChoices, steps: Steps
) -> ColumnMatch:
    matcher = Matcher(sample, roles, choices)
    if not matcher.restore():
        steps(matcher)
    assumptions = list(_Wording(matcher, choices).assumptions())
    return ColumnMatch(matcher.found, frozenset(matcher.guessed), assumptions)


class _Wording:
    def __init__(self, matcher: Matcher, choices: ColumnChoices) -> None:
        self.matcher, self.table, self.choices = matcher, matcher.table, choices
        found, guessed = matcher.found, {matcher.role(key) for key in matcher.guessed}
        self.guesses = {role: columns_of(role, found) for role in matcher.roles if role in guessed}

    def names(self, columns: Sequence[int]) -> str:
        return join_names((quoted(self.table.heading(i)) for i in columns), 12)

    def choosing(self, roles: Mapping[Role, Sequence[int]]) -> dict[str, Any]:
        return {
            f"columns.{role.key(number)}": choice_for(self.table, column)
            for role, columns in roles.items()
            for number, column in enumerate(columns, 1)
        }

    def not_using(self, columns: Sequence[int]) -> dict[str, Any]:
        names = [*self.choices.unused, *(choice_for(self.table, i) for i in columns)]
        return {"unused_columns": names} if columns else {}

    def assumptions(self) -> Iterator[Message]:
        matcher = self.matcher
        free = [] if any(role.audits_others for role in matcher.roles) else matcher.free()
        rivals = {i: self._rival_roles(i) for i in free if not matcher.counts_trials(i)}
        unused = [i for i in rivals if matcher.numbers[i] or rivals[i]]
        uncertain = [i for i in unused if self._is_uncertainty(i)]
        missed = [i for i in unused if rivals[i] and i not in uncertain]
        # Someone who has chosen the columns has passed over the others.
        is_chosen = all(r.name in matcher.chosen for r in matcher.roles if r.required)
        others = [] if is_chosen else [i for i in unused if i not in (*uncertain, *missed)]
        if self.guesses:
            yield self._about_guesses(others)
        elif others:
            yield self._about_unused(others, {})
        if missed:
            yield self._about_unused(missed, rivals)
        if uncertain:
            yield self._about_uncertainties(uncertain)

    def _about_guesses(self, unused: Sequence[int]) -> Message:
        """The unused columns are named here, since an answer would end their own assumption."""
        text = join_names(
            (
                f"{self.names(own)} are {role.in_plural}"
                if own[1:]
                else f"{role.in_words} is {self.names(own)}"
                for role, own in self.guesses.items()
            ),
            40,
        )
        text = re.sub(
            "^the ", "The ", f"{text}. {self._not_used(unused) if unused else ''}".strip()
        )
        return Message.assumption(
            "columns-assumed",
            text,
            *itertools.islice(self._alternatives(), MAX_ALTERNATIVES),
            confirmation=self.choosing(self.guesses) | self.not_using(unused),
            control=CONTROL,
            was_warning=self._is_doubtful(),
        )

    def _is_doubtful(self) -> bool:
        """A heading hints at another guessed role, or columns are pooled under unlike words."""
        headings = {r: [self.table.header[i] for i in own] for r, own in self.guesses.items()}
        pairs = itertools.permutations(headings, 2)
        is_crossed = any(a.knows(headings[b][0]) > a.knows(headings[a][0]) for a, b in pairs)
        return is_crossed or any(
            len({plain_name(h) for h in own if stem(h) is None}) > 1 and not role.several
            for role, own in headings.items()
        )

    def _alternatives(self) -> Iterator[Fix]:
        guesses, choosing = self.guesses, self.choosing
        numeric = [role for role in guesses if not (role.is_text or role.holds)]
        for one, other in itertools.combinations(numeric if len(numeric) < 4 else [], 2):
            if len(guesses[one]) == len(guesses[other]):
                which = f" {one.in_words} and {other.in_words}" if numeric[2:] else ""
                swapped = guesses | {one: guesses[other], other: guesses[one]}
                yield Fix(f"Swap{which}", choosing(swapped))
        for role, own in guesses.items():
            rest = {other: columns for other, columns in guesses.items() if other is not role}
            for other in map(self.matcher.role, role.alternatives):
                verb = f"They are {other.in_plural}" if own[1:] else ""
                label = verb or f"{self.names(own)} is {other.in_words}"
                are_rivals = role.replaces == other.name or other.replaces == role.name
                is_taken = self.matcher.has(other) and not are_rivals
                is_open = not (is_taken or other.needless_beside in self.matcher.found)
                if is_open and (own[1:] or other.is_text):
                    yield Fix(label, choosing(rest | {other: own}))
            is_paired = any(len(columns) > 1 for columns in rest.values())
            for column in own if own[1:] and not (role.several or is_paired) else ():
                dropped = self.not_using([i for i in own if i != column])
                yield Fix(
                    f"Only {self.names([column])}", choosing(rest | {role: [column]}) | dropped
                )

    def _rival_roles(self, column: int) -> list[Role]:
        """The roles that an unused column may have been meant for."""
        matcher, table = self.matcher, self.table

        def fits(role: Role) -> bool:
            if role.name in matcher.found and role.is_text:
                has_room = len(columns_of(role, matcher.found)) < role.most
                return has_room and matcher.could_label(column) and not is_computed()
            if role.name in matcher.found:
                is_open = role.most > 1 and not role.pairs_with and role.name not in matcher.chosen
                return (
                    is_open
                    and not is_computed()
                    and contents.follows(table, column, matcher.found[role.name])
                )
            if not role.if_missed or role.uncertainty_of or matcher.has(role):
                return False
            if role.is_text:
                return matcher.could_label(column) and not is_computed()
            return bool(matcher.numbers[column]) and not matcher.is_counter(column)

        def is_computed() -> bool:
            return matcher.is_derived(column) or column in matcher.summaries

        fitting = list(filter(fits, matcher.roles))
        return [role for role in fitting if role.rank(table.header[column])] or fitting

    def _not_used(self, columns: Sequence[int]) -> str:
        def named(column: int) -> str:
            summary = self.matcher.summaries.get(column)
            return self.names([column]) + (f" (the {summary} of other columns)" if summary else "")

        return f"Not used: the {plural('column', len(columns))} {join_names(map(named, columns))}."

    def _using(self, column: int, role: Role) -> Fix:
        own = columns_of(role, self.matcher.found)
        further = "part of" if role.is_text else "a repeat of"
        what = f"{further} {role.in_words}" if own else role.in_words
        return Fix(f"{self.names([column])} is {what}", self.choosing({role: [*own, column]}))

    def _about_unused(self, columns: Sequence[int], rivals: Mapping[int, list[Role]]) -> Message:
        pairs = [(i, role) for i in columns for role in rivals.get(i, ())]
        consequences = dict.fromkeys(role.if_missed for _, role in pairs if role.if_missed)
        return self._unused(
            "unused-columns",
            " ".join([self._not_used(columns), *consequences]),
            columns,
            pairs,
            was_warning=bool(pairs),
        )

    def _is_uncertainty(self, column: int) -> bool:
        """The standard deviation of repeats is not an uncertainty that the result lacks."""
        matcher = self.matcher
        has_repeats = any(columns_of(r, matcher.found)[1:] for r in matcher.roles if r.most > 1)
        is_sd = re.match(r"sd|st\w* ?dev", plain_name(self.table.header[column]))
        return column in matcher.uncertainties and not (has_repeats and is_sd)

    def _about_uncertainties(self, columns: Sequence[int]) -> Message:
        roles = [
            r for r in self.matcher.roles[::-1] if r.uncertainty_of and not self.matcher.has(r)
        ]
        text = (
            f"Not used: the uncertainties in the column {self.names(columns)}, so U does not "
            "include them."
        )
        pairs = [(i, role) for i in columns for role in roles if self._has_unit_of(i, role)]
        return self._unused("unused-uncertainties", text, columns, pairs, was_warning=True)

    def _has_unit_of(self, column: int, role: Role) -> bool:
        """The z of "u(z)" is no unit, so that column is of no quantity in this table."""
        unit = parse_uncertainty_heading(self.table.header[column]).unit
        at = self.matcher.found.get(role.uncertainty_of[0])
        own = role.unit if at is None else self.table.unit(at) or role.unit
        return unit in ("", "%", own) or (bool(own) and units.are_alike(unit, own))

    def _unused(
        self,
        code: str,
        text: str,
        columns: Sequence[int],
        alternatives: Sequence[tuple[int, Role]],
        *,
        was_warning: bool,
    ) -> Message:
        return Message.assumption(
            code,
            text,
            *itertools.starmap(self._using, alternatives[:MAX_ALTERNATIVES]),
            confirmation=self.not_using(columns),
            control=CONTROL,
            was_warning=was_warning,
        )
