"""What every method's study and evaluation have in common."""

import contextlib
import math
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self, TypeVar, cast

from pydantic import Field, PrivateAttr, StrictBool, field_validator, model_validator

from labtools.base import limits
from labtools.base.errors import InputError, join_names, printable, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import LONGEST_STATEMENT, Fix, Kind, Message
from labtools.base.paths import Data
from labtools.base.presentation import with_unit
from labtools.base.schema import Count, Index, Name, Positive, Section
from labtools.base.version import FORMAT
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.study import job, unconfirmed
from labtools.study.certificate import Certificate
from labtools.study.table_input import TableOfKeys, as_table, with_keys_of_table, with_table
from labtools.tables import checks
from labtools.tables.columns import ColumnChoices, ExpectedHeader, Role, columns_of
from labtools.tables.contents import sample
from labtools.tables.headings import is_label
from labtools.tables.matcher import Matcher, usual_steps
from labtools.tables.matches import ColumnMatch, match_columns
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table

if TYPE_CHECKING:
    import pandas as pd

# What an evaluation for a page leaves out: Monte Carlo for the results that are not in view, or
# those results altogether, for which earlier ones then stand.
Omission = Literal["monte carlo", "others"] | None
Derived = TypeVar("Derived")
Statement = Annotated[str, Field(max_length=LONGEST_STATEMENT)]
MAX_CONFIRMED = 1000
MAX_CARRIED = 20
# How an evaluation shows itself in a notebook. `labtools.interactive` fills this in.
NOTEBOOK_DISPLAY: dict[str, Callable[["Evaluation"], Any]] = {}


class _Origin:
    """The files that a study came from. They do not make one study differ from another."""

    def __init__(self, files: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.files = list(dict.fromkeys(Path(file).absolute() for file in files))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Origin)


class ViewSettings(Section):
    """What a page is looking at. It is saved with the study, and changes no result."""

    result: Index = key("Result in view", "Its position, counted from 0.", 0)
    sweep_input: str = key("Input to sweep", "Without it, the one that contributes most.", "")
    sweep_of: Literal["uncertainty", "value"] = key(
        "Sweep",
        "What the tab “Planning” changes of that input.",
        "uncertainty",
        options={"uncertainty": "Its uncertainty", "value": "Its value"},
    )
    target: Positive | None = key("Target U", "The U to plan for.", None, "{result}")


class Carried(Section):
    """What came with a result that was carried from another workbook."""

    example: StrictBool | None = key("From an example", "A certificate then says so.", None)
    warnings: Annotated[tuple[Statement, ...], Field(max_length=MAX_CARRIED)] = key(
        "Its warnings", "Each stays a warning until it is removed.", ()
    )

    def messages(self) -> Iterator[Message]:
        for text in self.warnings:
            others = [other for other in self.warnings if other != text]
            fix = Fix("I have checked it", {"carried.warnings": others})
            yield Message("carried-warning", f"About the result that was carried here: {text}", fix)


class Study(Settings):
    """Everything that one evaluation needs. It is frozen: `replace` makes a changed copy.

    Its attributes are the keys of a study file. A workbook's subclass adds its own keys, and
    `evaluate`. If it takes a table, it names the columns in `roles`.
    """

    format: Literal[1] = key("Format", "The version of the file format.", 1)
    method: str = key("Method", "The name of the workbook that the study is for.")
    title: Name = key("Title", "For the file's name and the report.", "")
    written_by: str | None = key("Written by", "The release that saved the file.", None)
    readings: Table | None = key("Readings", "The table, or the name of its file.", None)
    columns: dict[str, Name] = key("Columns chosen", "A heading or number for each role.", dict)
    unused_columns: Annotated[tuple[Name, ...], Field(max_length=limits.COLUMNS)] | None = key(
        "Columns not used", "The headings or numbers of columns that are to have no role.", None
    )
    exclude: Annotated[tuple[Count, ...], Field(max_length=limits.ROWS)] | None = key(
        "Rows left out", "The data rows that are not used, counted from 1.", None
    )
    confirmed: Annotated[tuple[Statement, ...], Field(max_length=MAX_CONFIRMED)] | None = key(
        "Assumptions confirmed", "Those that the user has accepted, and no other key states.", None
    )
    unconfirmed: Annotated[dict[Statement, Statement], Field(max_length=job.MAX_MARKS)] | None = (
        key(
            "Entries to confirm",
            'Where each comes from: "example", "last job", or "in kPa" after a change of unit.',
            None,
        )
    )
    carried: Carried | None = key("Carried", "What came with another workbook's result.", None)
    view: ViewSettings = key("View", "What the page shows. It changes no result.", ViewSettings)
    certificate: Certificate | None = key("Certificate", "Its entries besides the results.", None)

    roles: ClassVar[tuple[Role, ...]] = ()  # the columns of the table, if the method takes one
    tables_of_keys: ClassVar[Mapping[str, TableOfKeys]] = {}  # by the key that names one
    # The keys that go when the table is replaced.
    about_its_table: ClassVar[tuple[str, ...]] = (
        "columns",
        "unused_columns",
        "exclude",
        "confirmed",
    )
    # The keys that decide the columns' roles.
    about_its_columns: ClassVar[tuple[str, ...]] = ("columns", "unused_columns", "exclude")
    can_be_saved: ClassVar[bool] = True
    job_keys: ClassVar[job.JobKeys] = job.JobKeys()

    _origin: _Origin = PrivateAttr(default_factory=_Origin)

    def __init__(self, /, *unnamed: Any, **keys: Any) -> None:
        super().__init__(*unnamed, **keys)
        given = (keys.get(name) for name in self.tables_of_keys)
        files = (each.file if isinstance(each, Table) else each for each in given)
        tables = (file for file in files if isinstance(file, str | os.PathLike))
        self._origin = _Origin([*tables, *self.other_files(keys, Path())])

    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @property
    def input_files(self) -> list[Path]:
        """The files that it was read from, or that it named. No output may replace them."""
        own = self.readings and self.readings.file
        return [*self._origin.files, *([own] if own else [])]

    def read_from(self, files: Iterable[Path]) -> Self:
        """A copy that has these among its input files."""
        copy = self.model_copy()
        copy._origin = _Origin([*self._origin.files, *files])
        return copy

    @classmethod
    def _from_python(cls, keys: Data) -> Data:
        for name, kind in cls.tables_of_keys.items():
            keys = with_keys_of_table(keys, name, kind)
        if cls.roles:
            keys = with_table(keys, cls.expected(keys))
        elif keys.get("readings") is not None:
            keys = keys | {"readings": Table((), ())}  # to be refused as any table is
        return cls.with_other_files(super()._from_python(keys), Path())

    @classmethod
    def other_files(cls, keys: Data, folder: Path) -> list[Path]:
        """The files that these keys name, and that are no tables."""
        return []

    @classmethod
    def with_other_files(cls, keys: Data, folder: Path) -> Data:
        """The keys with the content of those files, in place of their names."""
        return keys

    @field_validator("readings", mode="before")
    @classmethod
    def _as_table(cls, given: Any) -> Any:
        return None if given is None else as_table(given)

    @field_validator("unconfirmed")
    @classmethod
    def _none_if_empty(cls, marks: dict[str, str] | None) -> dict[str, str] | None:
        return marks or None

    @model_validator(mode="after")
    def _takes_a_table(self) -> Self:
        if self.readings is not None and not self.roles:
            raise InputError(f"a {self.method} study takes no table. Remove it.", "readings")
        if self.exclude and not self.roles:
            raise InputError(f"a {self.method} study has no rows. Remove it.", "exclude")
        return self

    @classmethod
    def expected(cls, data: Data) -> ExpectedHeader:
        """What the reader is to look for, for a study with these keys, right or wrong."""
        chosen = data.get("columns")
        return ExpectedHeader(cls.roles, chosen if isinstance(chosen, dict) else {})

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        """Studies of one kind can have the same template."""
        return "named rows" if cls.expected(data).has_named_rows else ""

    @classmethod
    def uses_of_a_table(cls, draft: Data, is_example: bool) -> list[Data]:
        """The drafts that a new table could go into. Any but the last must know its header well."""
        return [draft]

    @classmethod
    def keys_of_job(cls, draft: Data) -> job.JobKeys:
        """What a new job clears and keeps of a study with these keys."""
        return cls.job_keys

    @classmethod
    def without_table(cls, draft: Data) -> Data:
        gone = ("readings", *cls.about_its_table)
        return job.with_changes(job.without_marks(draft, gone), dict.fromkeys(gone))

    @classmethod
    def without_measurements(cls, draft: Data) -> Data:
        """The keys with which a new job starts. They need not make a whole study."""
        return cls.without_table(draft)

    @classmethod
    def entered_work(cls, draft: Data) -> list[Any]:
        """What would be tedious to enter again. A page asks before it is left with this unsaved."""
        return [draft.get("readings"), draft.get("certificate")]

    def evaluate(self) -> "Evaluation":
        """Compute the results. The same study gives the same digits every time."""
        raise NotImplementedError

    def evaluate_in_view(self, earlier: "Evaluation | None" = None) -> "Evaluation":
        """Evaluate for a page: with many results, those that are not in view may get less work.

        The evaluation then says what it `omits`. Reports and cells always use `evaluate`.
        """
        return self.evaluate()

    def to_data(self) -> Data:
        """The study as nested dictionaries, with its table as it is."""
        data = self.model_dump(exclude_none=True, exclude={"readings"})
        return data if self.readings is None else data | {"readings": self.readings}

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> Self:
        """Make a copy with some keys changed. The value None removes a key.

        Parameters
        ----------
        changes : dict, optional
            New values by their dotted paths, such as ``{"inputs.drift_nm.standard": 3}``.
        **keys
            New values of top-level keys, such as ``nominal_mm=50``.
        """
        if not isinstance(changes, Mapping | None):
            raise InputError('give the changes by name, or as a dict such as {"title": "Mine"}.')
        new = {str(path): value for path, value in {**(changes or {}), **keys}.items()}
        data = job.with_changes(job.without_marks(self.to_data(), new), new)
        return type(self)(**data).read_from(self.input_files)

    def records(self) -> list[Sequence[Hashable]]:
        """The study's data, by which a copy of an example is recognised."""
        if self.readings:
            return [self.readings.without_empty_rows().rows]
        return [[repr(self.model_dump(exclude=set(Study.model_fields)))]]

    def filled_down(self, table: Table) -> Table:
        """The table with its merged cells filled in. A workbook says which columns have them."""
        return filled_down(table, (i for i, name in enumerate(table.header) if is_label(name)))

    def whole_table(self) -> Table:
        """Every row, with merged cells filled in before any row is left out."""
        table = self.readings or Table((), ())
        if table.columns_with_gaps:
            with contextlib.suppress(InputError):  # the evaluation says which column it lacks
                return self.filled_down(table)
        return table

    def table(self) -> Table:
        """The rows that count: neither empty nor left out."""
        table = self.whole_table()
        if self.readings and (excluded := set(self._excluded(table))):
            table = table.take([i for i in range(len(table.rows)) if i not in excluded])
            if not table.rows:
                raise InputError("every row is left out. Bring some back.", "exclude")
        if not (table := table.without_empty_rows()).rows:
            names = join_names(role.name for role in self.roles if role.required)
            raise InputError(f"there are no readings. Give a table with {names}.", "readings")
        return table

    def left_out(self) -> Table:
        """The rows that `exclude` names."""
        if not (self.readings and self.exclude):
            return (self.readings or Table((), ())).take(())
        return self.whole_table().take(self._excluded(self.readings))

    def _excluded(self, table: Table) -> list[int]:
        if (last := max(self.exclude or [0])) > len(table.rows):
            raise InputError(
                f"there is no data row {last}: {table.source} has {len(table.rows)}. Count from "
                "the first row under the header.",
                "exclude",
            )
        return sorted({number - 1 for number in self.exclude or ()})

    @property
    def column_choices(self) -> ColumnChoices:
        return ColumnChoices.of(vars(self))

    def column_roles(self) -> tuple[Role, ...]:
        """The roles that a column of this study's table can have."""
        return self.roles

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        """How the matcher finds the roles. A workbook whose tables have several layouts says so."""
        usual_steps(matcher)

    def match_columns(self, table: Table | None = None) -> ColumnMatch:
        """The roles in its own table, or in one with another header."""
        own = self.readings or Table((), ())
        is_own = table is None or table.header == own.header
        rows = sample(own, set(self.exclude or ())) if is_own or not table else sample(table)
        return match_columns(rows, self.column_roles(), self.column_choices, self.matching_steps)

    def find_columns(self, table: Table) -> dict[str, int]:
        """The column of each role."""
        return dict(self.match_columns(table).columns)

    def _match_if_any(self) -> ColumnMatch | None:
        """A workbook may find its columns in a way of its own, or need none of them."""
        if self.readings and self.readings.rows and self.column_roles():
            with contextlib.suppress(InputError):
                return self.match_columns()
        return None

    def column_assumptions(self) -> list[Message]:
        """What the matcher has guessed."""
        if not (self.readings and (match := self._match_if_any())):
            return []
        found = list(match.assumptions)
        for role in self.column_roles():
            if role.uncertainty_of and role.name in match.columns:
                found += checks.k_not_stated(self.readings, self.columns, match.columns[role.name])
        return found

    def readings_with_roles(self) -> Table | None:
        """The table as it is saved, so that the file depends on no later release's guesses."""
        if not self.readings:
            return None
        match = self._match_if_any()
        roles = match and match.to_save(self.readings, self.confirmed or ())
        return replace(self.readings, saved_roles=roles)

    def template(self) -> Table:
        """Its table, with headings that leave nothing to guess."""
        table, match = self.readings or Table((), ()), self._match_if_any()
        if not (match and match.guessed):
            return table
        header, columns = list(table.header), match.columns
        for role in (r for r in self.column_roles() if r.name in match.guessed or r.uncertainty_of):
            for number, column in enumerate(own := columns_of(role, columns), 1):
                name, unit = f"{role.name} {number}" if own[1:] else role.name, table.unit(column)
                if role.uncertainty_of:
                    name, unit = role.in_words, table.unit(columns[role.uncertainty_of[0]])
                header[column] = with_unit(name, unit)
        return replace(table, header=tuple(header))

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        """For each role that is a quantity: its column's own unit, and the one it is wanted in."""
        return {
            role.name: (table.unit(columns[role.name], role.unit), role.unit * role.converted)
            for role in self.roles
            if role.unit and role.name in columns
        }

    def table_notes(self, table: Table, columns: Mapping[str, int]) -> list[Message]:
        """The warnings about its table that every method gives."""
        assert self.readings is not None
        read_in = self.column_units(table, columns)
        return [
            *checks.ambiguous_units(read_in),
            *checks.units_stated_elsewhere(self.readings, columns, read_in),
            *checks.several_instruments(table, columns),
            *checks.labelled_like_totals(table),
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A study's results. A workbook's subclass adds what its views need.

    Attributes
    ----------
    study : Study
        The study that was evaluated.
    results : sequence of Result
        One for each measurand, calibration point or item.
    details : dict
        The method's figures that belong to no single result, such as a fitted line.
    """

    study: Study
    results: Sequence[Result]
    notes: Sequence[Message] = ()  # the method's own warnings and assumptions
    details: Mapping[str, Any] = field(default_factory=dict)
    omits: Omission = None

    @property
    def position(self) -> int:
        """The position of the result in view, from 0."""
        return min(self.study.view.result, len(self.results) - 1)

    @property
    def result(self) -> Result:
        """The result in view: the first, unless the study chooses another."""
        if not self.results:
            raise InputError("This study has nothing to state yet. Add a reading to evaluate.")
        return self.results[self.position]

    def derived(self, make: Callable[[Self], Derived]) -> Derived:
        """`make(self)`, computed once for all the views and controls that need it."""
        if make not in self._derived:
            self._derived[make] = make(self)
        return cast(Derived, self._derived[make])

    @cached_property
    def _derived(self) -> dict[object, object]:
        return {}

    def each_in_view(self) -> Iterator[Self]:
        """The evaluation with each of its results in view, in turn."""
        for position in range(len(self.results)):
            view = self.study.view.model_copy(update={"result": position})
            yield replace(self, study=self.study.model_copy(update={"view": view}))

    @cached_property
    def messages(self) -> list[Message]:
        """The warnings and the open assumptions, each a `Message` with its code and its fixes."""
        study = self.study
        found = checks.how_it_was_read(study.readings) if study.readings else []
        found += [*study.column_assumptions(), *checks.left_out(study.left_out()), *self.notes]
        found += study.carried.messages() if study.carried else []
        if study.coverage.k != 2 and not study.coverage.rule and study.rule != "fixed":
            text = 'The given k is not used. To use it, set the coverage rule "fixed".'
            found.append(Message("unused-k", text))
        found += self._unused_process()
        about = defaultdict(list)
        for result in self.results:
            for warning in result.warnings:
                about[Message.of(warning)].append(result.name)
        for warning, names in about.items():
            is_common = len(names) == len(self.results)
            named = warning.reworded(f"{join_names(names, 4)}: {warning}")
            found.append(warning if is_common else named)
        found += self.marked_entries(study.to_data()) if study.unconfirmed else []
        confirmed = set(study.confirmed or ()) - {""}
        return [each for each in map(Message.of, found) if each.statement not in confirmed]

    def entries(self, data: Data) -> unconfirmed.Entries:
        """These keys of its study, in the words and units of this evaluation."""
        return unconfirmed.Entries(type(self.study), data, self.placeholders(), self.entry_units())

    def marked_entries(self, data: Data) -> list[Message]:
        """The assumptions about those of these keys that are not yet the user's own."""
        return unconfirmed.assumptions(self.entries(data), self.study.keys_of_job(data))

    def messages_of(self, kind: Kind) -> list[Message]:
        """The `messages` that are a ``"warning"``, or those that are an ``"assumption"``."""
        is_wanted = kind == "assumption"
        return [each for each in self.messages if (each.kind == "assumption") == is_wanted]

    @property
    def warnings(self) -> list[str]:
        """The texts of the warnings, and of the assumptions that used to be warnings."""
        return [m.text for m in self.messages if m.kind != "assumption" or m.was_warning]

    @property
    def assumptions(self) -> list[str]:
        """What was decided for the user, and is not yet confirmed: a sentence for each."""
        return [message.text for message in self.messages_of("assumption")]

    def confirmation(self, *assumptions: Message) -> Data:
        """The changes to the study that confirm assumptions. Give them to `Study.replace`.

        Parameters
        ----------
        *assumptions : Message
            Some of the `messages`. Without any, every open assumption is confirmed.

        Examples
        --------
        >>> from labtools import example
        >>> table = {"F": [1, 2, 3, 4], "V": [2.1, 3.9, 6.0, 8.2]}
        >>> study = example("curve").replace(readings=table)
        >>> study.replace(study.evaluate().confirmation()).evaluate().assumptions
        []
        """
        chosen = assumptions or self.messages_of("assumption")
        changes: Data = {}
        for path, item in (change for each in chosen for change in each.confirmation.items()):
            is_shared = isinstance(changes.get(path), list)  # as the columns that are not used are
            changes[path] = list(dict.fromkeys([*changes[path], *item])) if is_shared else item
        if statements := [each.statement for each in chosen if not each.confirmation]:
            changes["confirmed"] = list(dict.fromkeys([*(self.study.confirmed or ()), *statements]))
        return changes

    def message_lines(self) -> list[tuple[str, str]]:
        """Each of the `messages` once, after the word that a report puts before it."""
        words: dict[Kind, str] = {"assumption": "Assumed", "warning": "Warning"}
        return [(word, m.text) for kind, word in words.items() for m in self.messages_of(kind)]

    def _unused_process(self) -> list[Message]:
        rule, judged = self.study.decision, [r.name for r in self.results if r.conformity]
        if rule.process is None or any(map(rule.process_for, judged)):
            return []
        if not judged:
            text = "The process is not used: without limits no decision is wrong. Set a limit."
            return [Message("process-without-limits", text)]
        text = f"The process is for {quoted(rule.process_of)}, which names no result with limits."
        hint = suggestion(rule.process_of or "", judged[:2000])
        return [Message("process-of-unknown-result", f"{text} {hint}")]

    def placeholders(self) -> dict[str, str]:
        """The units and words that the labels of this study's keys leave open. See `Key`."""
        with_risks = (r for r in self.results if r.conformity and r.conformity.acceptance)
        risk = next((result.unit for result in with_risks), "")
        units = {result.unit for result in self.results}
        shared = "" if len(units) != 1 else units.pop()
        return {
            "result": self.result.unit if self.results else "",
            "risk": risk,
            "all results": shared,
        }

    def entry_units(self) -> dict[str, str]:
        """The units of list entries that each have their own, by paths such as "output.0"."""
        return {}

    def unused_keys(self) -> list[str]:
        """The paths of keys that have a value but no effect. A report leaves them out."""
        decision = self.study.decision
        unused = ["coverage.probability" if self.study.rule == "fixed" else "coverage.k"]
        if decision.consumer_risk and not decision.process_of:
            unused.append("decision.guard_band")
        if not any(result.conformity for result in self.results):
            unused.append("decision")
        return unused

    def to_json(self) -> Data:
        """What `labtools run --json` prints: a figure that is infinite or missing is None."""
        return {
            "format": FORMAT,
            "method": self.study.method,
            "title": self.study.title,
            "warnings": self.warnings,
            "assumptions": self.assumptions,
            "details": _strict(dict(self.details)),
            "results": [_strict(result.to_json()) for result in self.results],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each result, with its figures unrounded. With a process, it has the risks."""
        import pandas as pd

        rows = [(r.name, r.value, r.u, r.k, r.U, r.unit, r.decision) for r in self.results]
        frame = pd.DataFrame(rows, columns=["name", "value", "u", "k", "U", "unit", "decision"])
        for name in ("consumer_risk", "producer_risk") if self.study.decision.process else ():
            frame[name] = pd.Series(
                [getattr(r.conformity, name, None) for r in self.results], dtype=float
            )
        return frame

    def _repr_html_(self) -> Any:
        return NOTEBOOK_DISPLAY["html"](self)

    def _repr_mimebundle_(self, **_: object) -> Any:
        return NOTEBOOK_DISPLAY["bundle"](self)

    def __getstate__(self) -> Data:
        cached = "_derived", "messages"
        return {name: item for name, item in vars(self).items() if name not in cached}

    def __repr__(self) -> str:
        lines = (printable(f"{word}: {text}") for word, text in self.message_lines())
        return "\n".join([*map(repr, self.results), *lines])


def _strict(node: Any) -> Any:
    if isinstance(node, float):
        return float(node) + 0.0 if math.isfinite(node) else None
    if isinstance(node, dict):
        return {name: _strict(item) for name, item in node.items()}
    return [_strict(item) for item in node] if isinstance(node, list | tuple) else node
