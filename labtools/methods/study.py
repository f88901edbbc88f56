"""What every method's study and evaluation have in common."""

import contextlib
import math
import os
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeVar, cast

from pydantic import Field, PrivateAttr, field_validator, model_validator

from labtools.base import limits, readings_checks
from labtools.base.columns import Expected, Role, find_columns
from labtools.base.errors import InputError, listing, printable, quoted, suggestion
from labtools.base.headings import is_label
from labtools.base.merged_cells import filled_down
from labtools.base.paths import Data, set_path
from labtools.base.readings import Table
from labtools.base.schema import Count, Index, Name, Positive, Section
from labtools.base.version import FORMAT
from labtools.gum.result import Result
from labtools.gum.settings import Settings
from labtools.methods.identity import Certificate

if TYPE_CHECKING:
    import pandas as pd

# What an evaluation for a page leaves out: Monte Carlo for the results that are not in view, or
# those results altogether, for which earlier ones then stand.
Lack = Literal["monte carlo", "others"] | None
Derived = TypeVar("Derived")


def as_table(given: object) -> Table:
    if isinstance(given, Table):
        return given
    if isinstance(given, dict):
        return Table.from_data(given)
    raise InputError(
        "this study must hold its table, not name a file. Remove the line and upload the "
        "table, or give it as [readings] with header and rows."
    )


class TableOfKeys(NamedTuple):
    """A table that is read into a study's keys, and is not kept: a drawing, for one."""

    roles: Sequence[Role]
    keys: Callable[[Table], Data]


class _Origin:
    """The files that a study came from. They do not make one study differ from another."""

    def __init__(self, files: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.files = list(dict.fromkeys(Path(file).absolute() for file in files))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Origin)


class View(Section):
    """What a page is looking at. It is saved with the study, and changes no result."""

    result: Index = 0
    sweep_input: str = ""
    sweep_of: Literal["uncertainty", "value"] = "uncertainty"
    target: Positive | None = None


class Study(Settings):
    """Everything that one evaluation needs. It is frozen: `replace` makes a changed copy."""

    format: Literal[1] = 1
    method: str
    title: Name = ""
    written_by: str | None = None
    readings: Table | None = None
    columns: dict[str, Name] = Field(default_factory=dict)
    exclude: Annotated[tuple[Count, ...], Field(max_length=limits.ROWS)] | None = None
    view: View = Field(default_factory=View)
    certificate: Certificate | None = None

    roles: ClassVar[tuple[Role, ...]] = ()  # the columns of the table, if the method takes one
    tables_of_keys: ClassVar[Mapping[str, TableOfKeys]] = {}  # by the key that names one
    about_its_table: ClassVar[tuple[str, ...]] = ("columns", "exclude")  # keys that go with it
    can_be_saved: ClassVar[bool] = True

    _origin: _Origin = PrivateAttr(default_factory=_Origin)

    def __init__(self, /, *unnamed: Any, **keys: Any) -> None:
        super().__init__(*unnamed, **keys)
        given = (keys.get(key) for key in self.tables_of_keys)
        files = (each.file if isinstance(each, Table) else each for each in given)
        self._origin = _Origin(file for file in files if isinstance(file, str | os.PathLike))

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
        from labtools import interactive

        for key, kind in cls.tables_of_keys.items():
            keys = interactive.with_keys_of_table(keys, key, kind)
        if cls.roles:
            keys = interactive.with_table({"method": cls.model_fields["method"].default} | keys)
        elif keys.get("readings") is not None:
            keys = keys | {"readings": Table((), ())}  # to be refused as any table is
        return super()._from_python(keys)

    @field_validator("readings", mode="before")
    @classmethod
    def _as_table(cls, given: Any) -> Any:
        return None if given is None else as_table(given)

    @model_validator(mode="after")
    def _takes_a_table(self) -> Self:
        if self.readings is not None and not self.roles:
            raise InputError(f"a {self.method} study takes no table. Remove it.", "readings")
        if self.exclude and not self.roles:
            raise InputError(f"a {self.method} study has no rows. Remove it.", "exclude")
        return self

    @classmethod
    def expected(cls, data: Data) -> Expected:
        """What the reader is to look for, for a study with these keys, right or wrong."""
        chosen = data.get("columns")
        return Expected(cls.roles, chosen if isinstance(chosen, dict) else {})

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        """Studies of one kind can have the same template."""
        return "named rows" if cls.expected(data).has_named_rows else ""

    @classmethod
    def uses_of_a_table(cls, draft: Data, is_example: bool) -> list[Data]:
        """The drafts that a new table could go into. Any but the last must know its header well."""
        return [draft]

    def evaluate(self) -> "Evaluation":
        raise NotImplementedError

    def evaluate_in_view(self, earlier: "Evaluation | None" = None) -> "Evaluation":
        """For a page. A method with many results may save on those that are not in view."""
        return self.evaluate()

    def to_data(self) -> Data:
        """The study as nested dictionaries, with its table as it is."""
        data = self.model_dump(exclude_none=True, exclude={"readings"})
        return data if self.readings is None else data | {"readings": self.readings}

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> Self:
        """A copy with keys changed. A nested key is a dotted path, and None removes a key.

        `study.replace({"inputs.drift_nm.standard": 3}, nominal_mm=50)`
        """
        if not isinstance(changes, Mapping | None):
            raise InputError('give the changes by name, or as a dict such as {"title": "Mine"}.')
        data = self.to_data()
        for path, value in {**(changes or {}), **keys}.items():
            data = set_path(data, str(path), value)
        return type(self)(**data).read_from(self.input_files)

    def records(self) -> list[Sequence[Hashable]]:
        """Its data, kind by kind, by which a copy of an example is known."""
        if self.readings:
            return [self.readings.without_empty_rows().rows]
        return [[repr(self.model_dump(exclude=set(Study.model_fields)))]]

    def filled_down(self, table: Table) -> Table:
        """The table with its merged cells filled in. A method says which columns can have them."""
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
            names = listing(role.name for role in self.roles if role.required)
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

    def find_columns(self, table: Table) -> dict[str, int]:
        """Which column plays which part."""
        return find_columns(table, self.roles, self.columns)

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        """For each part that is a quantity: its column's own unit, and the one it is wanted in."""
        return {
            role.name: (table.unit(columns[role.name], role.unit), role.unit * role.converted)
            for role in self.roles
            if role.unit and role.name in columns
        }

    def table_notes(self, table: Table, columns: Mapping[str, int]) -> list[str]:
        """The warnings about its table that every method gives."""
        assert self.readings is not None
        read_in = self.column_units(table, columns)
        return [
            *readings_checks.doubtful_units(read_in),
            *readings_checks.units_stated_elsewhere(self.readings, columns, read_in),
            *readings_checks.unused_uncertainties(table, columns),
            *readings_checks.several_instruments(table, columns),
        ]


@dataclass(frozen=True, kw_only=True, repr=False)
class Evaluation:
    """A study's results. A method adds what its views need."""

    study: Study
    results: Sequence[Result]
    notes: Sequence[str] = ()  # the method's own warnings
    details: Mapping[str, Any] = field(default_factory=dict)
    lacks: Lack = None

    @property
    def position(self) -> int:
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

    @property
    def warnings(self) -> list[str]:
        about = defaultdict(list)
        for result in self.results:
            for text in result.warnings:
                about[text].append(result.name)
        read = self.study.readings.notes if self.study.readings else ()
        warnings = [*read, *readings_checks.left_out(self.study.left_out()), *self.notes]
        if (
            self.study.coverage.k != 2
            and not self.study.coverage.rule
            and self.study.rule != "fixed"
        ):
            warnings.append('The given k is not used. To use it, set the coverage rule "fixed".')
        warnings += self._idle_process()
        for text, names in about.items():
            warnings.append(
                text if len(names) == len(self.results) else f"{listing(names, 4)}: {text}"
            )
        return warnings

    def _idle_process(self) -> list[str]:
        rule, judged = self.study.decision, [r.name for r in self.results if r.conformity]
        if rule.process is None or any(map(rule.process_for, judged)):
            return []
        if not judged:
            return ["The process is not used: without limits no decision is wrong. Set a limit."]
        problem = (
            f"The process is for {quoted(rule.process_of)}, which names no result with limits."
        )
        return [f"{problem} {suggestion(rule.process_of or '', judged[:2000])}"]

    def to_json(self) -> Data:
        """What `labtools run --json` prints: a figure that is infinite or missing is None."""
        return {
            "format": FORMAT,
            "method": self.study.method,
            "title": self.study.title,
            "warnings": self.warnings,
            "details": _strict(dict(self.details)),
            "results": [_strict(result.to_json()) for result in self.results],
        }

    def to_frame(self) -> "pd.DataFrame":
        """A row for each result, with its figures unrounded."""
        import pandas as pd

        rows = [(r.name, r.value, r.u, r.k, r.U, r.unit, r.decision) for r in self.results]
        return pd.DataFrame(rows, columns=["name", "value", "u", "k", "U", "unit", "decision"])

    def _repr_html_(self) -> str:
        from labtools import interactive

        return interactive.summary_html(self)

    def _repr_mimebundle_(self, **_: object) -> Data:
        from labtools import interactive

        return interactive.shown(self)

    def __repr__(self) -> str:
        warnings = (printable(f"Warning: {text}") for text in self.warnings)
        return "\n".join([*map(repr, self.results), *warnings])


def _strict(node: Any) -> Any:
    if isinstance(node, float):
        return float(node) + 0.0 if math.isfinite(node) else None
    if isinstance(node, dict):
        return {key: _strict(item) for key, item in node.items()}
    return [_strict(item) for item in node] if isinstance(node, list | tuple) else node
