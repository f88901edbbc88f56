"""The calibration study: a table of points, each with the same budget."""

import contextlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path
from labtools.formula.quantities import with_unit_alternatives
from labtools.study.core import Evaluation
from labtools.study.job import JobKeys
from labtools.study.several import Focus, each_result
from labtools.tables.columns import (
    ExpectedHeader,
    Role,
    choice_for,
    chosen_column,
    columns_of,
    present,
    role_of,
)
from labtools.tables.contents import sample
from labtools.tables.matcher import Matcher
from labtools.tables.matches import ColumnMatch, match_columns
from labtools.tables.merged_cells import filled_down
from labtools.tables.table import Table
from labtools.workbooks.calibration import checks, record_files
from labtools.workbooks.calibration.budget import Budgets
from labtools.workbooks.calibration.columns import (
    INDICATION,
    REFERENCE,
    ROLES,
    SECTION,
    matching_steps,
    roles_for,
)
from labtools.workbooks.calibration.formula import is_usual, names_in
from labtools.workbooks.calibration.keys import FROM_TABLE, KINDS, CalibrationKeys, FillDown
from labtools.workbooks.calibration.points import (
    CalibrationPoint,
    heading_units,
    job_unit,
    read_points,
)

INPUT = "input "  # begins the key of an input's column, which no role's does


class CalibrationStudy(CalibrationKeys):
    """An instrument against a standard at many points; or one formula for every row."""

    roles: ClassVar[tuple[Role, ...]] = ROLES
    about_its_table: ClassVar[tuple[str, ...]] = (*CalibrationKeys.about_its_table, "fill_down")
    job_keys: ClassVar[JobKeys] = JobKeys(
        "the table, the resolution and the limit",
        cleared=("unit", "resolution", "range", "mpe", "repeatability"),
        together={
            f"reference.record.{name}": "reference.record" for name in ("unit", "calibration")
        },
    )

    @classmethod
    def other_files(cls, keys: Data, folder: Path) -> list[Path]:
        name = get_path(keys, "reference.file")
        return (
            [folder / str(name).replace("\\", "/")] if isinstance(name, str | os.PathLike) else []
        )

    @classmethod
    def with_other_files(cls, keys: Data, folder: Path) -> Data:
        """The standard's record is copied into the study, so that an old job never changes."""
        if get_path(keys, "reference.file") is None:
            return keys
        if not (paths := cls.other_files(keys, folder)) or "record" in keys["reference"]:
            problem = 'give either a record, or the name of its file in quotes, as in "T-17.toml".'
            raise InputError(problem, "reference.file")
        reference = {k: v for k, v in keys["reference"].items() if k != "file"}
        try:
            content, name = disk.read_bytes(paths[0]), paths[0].name
            if record_files.is_xml(content):
                from labtools.workbooks.calibration.from_dcc import record_from_dcc

                table, kind = (reference.pop(key, None) for key in ("table", "kind"))
                if kind is not None and str(kind) not in KINDS:
                    raise InputError('choose "instrument" or "measure".', "kind")
                record = record_from_dcc(content, name, cls.unit_for(keys), str(table or ""), kind)
            else:
                record = record_files.read_record(content, name)
        except InputError as error:
            raise InputError(error.problem, f"reference.{error.key or 'file'}") from None
        return keys | {"reference": reference | {"record": record}}

    @classmethod
    def unit_for(cls, keys: Data) -> str:
        """The job's unit, if these keys have one."""
        with contextlib.suppress(InputError):
            study = cls.parse({name: item for name, item in keys.items() if name != "reference"})
            table = study.table()
            return job_unit(table, study.find_columns(table), study.given_unit)
        return str(keys.get("unit") or "")

    @classmethod
    def _names_for(cls, data: Data) -> Sequence[str]:
        """The names in a draft's formula, or the usual ones while that cannot be read."""
        formula, inputs = data.get("formula"), data.get("inputs")
        with contextlib.suppress(InputError):
            if isinstance(formula, str):
                return names_in(formula, list(inputs) if isinstance(inputs, dict) else [])
        return FROM_TABLE

    @classmethod
    def expected(cls, data: Data) -> ExpectedHeader:
        names = cls._names_for(data)
        given = {INPUT + name: get_path(data, f"inputs.{name}.value_column") for name in names}
        chosen = {name: column for name, column in given.items() if column is not None}
        roles = (*roles_for(names), *map(Role, chosen))
        return ExpectedHeader(roles, {**super().expected(data).chosen, **chosen})

    @classmethod
    def kind_of_table(cls, data: Data) -> str:
        return "" if set(FROM_TABLE) & set(cls._names_for(data)) else "inputs"

    @classmethod
    def entered_work(cls, draft: Data) -> list[Any]:
        own = draft.get("formula"), get_path(draft, "reference.record")
        return [*super().entered_work(draft), *own]

    @property
    def given_unit(self) -> str:
        return (self.unit or "").strip()

    @property
    def names(self) -> list[str]:
        """The names in its formula."""
        return names_in(self.formula, list(self.inputs))

    def column_roles(self) -> tuple[Role, ...]:
        return roles_for(self.names)

    @staticmethod
    def matching_steps(matcher: Matcher) -> None:
        matching_steps(matcher)

    def _value_columns(self) -> dict[str, str]:
        given = {name: self.inputs[name] for name in self.names if name in self.inputs}
        return {name: q.value_column for name, q in given.items() if q.value_column is not None}

    def match_columns(self, table: Table | None = None) -> ColumnMatch:
        """An input's column has no other role, unless it is the reference or the indication."""
        own = self.readings or Table((), ())
        rows = (
            sample(table)
            if table and table.header != own.header
            else sample(own, set(self.exclude or ()))
        )
        choices = self.column_choices
        chosen = present(rows, (to for _, to in choices.columns))
        of_inputs = [
            choice_for(rows, i)
            for i in sorted(present(rows, self._value_columns().values()) - chosen)
            if not any(
                role.knows(rows.header[i])
                for role in (REFERENCE, INDICATION)
                if role.name in self.names
            )
        ]
        choices = choices._replace(unused=(*choices.unused, *of_inputs))
        return match_columns(rows, self.column_roles(), choices, self.matching_steps)

    def find_columns(self, table: Table) -> dict[str, int]:
        of_inputs = {
            INPUT + name: chosen_column(table, choice, f"inputs.{name}.value_column")
            for name, choice in self._value_columns().items()
        }
        return super().find_columns(table) | of_inputs

    def filled_down(self, table: Table) -> Table:
        columns, given = self.find_columns(table), self.fill_down or FillDown()
        names = [n for n, on in given if (n in ("unit", "range") if on is None else on)]
        own = [columns[name] for name in ("point", *names) if name in columns]
        own += columns_of(SECTION, columns)
        return super().filled_down(filled_down(table, own))

    def column_units(self, table: Table, columns: Mapping[str, int]) -> dict[str, tuple[str, str]]:
        if "unit" in columns:
            return {}
        unit = job_unit(table, columns, self.given_unit)
        headed = heading_units(table, columns, unit)
        return {
            key: (headed[i], unit)
            for key, i in columns.items()
            if i in headed and role_of(key, ROLES)
        }

    def evaluate(self) -> "CalibrationEvaluation":
        return self._evaluation(None)

    def evaluate_in_view(self, earlier: Evaluation | None = None) -> "CalibrationEvaluation":
        return self._evaluation(Focus(earlier))

    def _evaluation(self, focus: Focus | None) -> "CalibrationEvaluation":
        names, table = self.names, self.table()
        columns = self.find_columns(table)
        of_inputs = {k.removeprefix(INPUT): i for k, i in columns.items() if k.startswith(INPUT)}
        unit = job_unit(table, columns, self.given_unit)
        points = read_points(table, columns, unit, list(of_inputs.values()))
        budgets = Budgets(self, table, columns, of_inputs, points, unit)
        results, omits = each_result(
            self,
            "Points",
            list(map(budgets.name, points)),
            lambda position, settings: budgets.result(points[position], settings),
            focus,
        )
        texts = {p: t for n, q in self.inputs.items() for p, t in q.texts(f"inputs.{n}").items()}
        notes = [
            *self.table_notes(table, columns),
            *checks.empty_cells(self, table, columns, points),
            *checks.about_units(self, table, columns, points, unit),
            *(checks.closing_lines(table, points) if budgets.formula.is_an_error else ()),
            *checks.about_entries(self, points, names),
            *(checks.implausible(points) if is_usual(self.formula) else ()),
            *with_unit_alternatives(budgets.formula.notes, texts),
        ]
        return CalibrationEvaluation(
            study=self,
            results=results,
            notes=notes,
            omits=omits,
            points=points,
            unit=budgets.unit,
            is_of_errors=budgets.formula.is_an_error,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class CalibrationEvaluation(Evaluation):
    study: CalibrationStudy
    points: Sequence[CalibrationPoint]
    unit: str  # of the study's plain numbers
    is_of_errors: bool  # or else of a formula for every row

    @property
    def point(self) -> CalibrationPoint:
        """The point in view."""
        return self.points[self.position]

    def placeholders(self) -> dict[str, str]:
        return super().placeholders() | {"unit": self.unit, "all results": self.unit}

    def entry_units(self) -> dict[str, str]:
        return {f"inputs.{name}": given.unit for name, given in self.study.inputs.items()}

    def unused_keys(self) -> list[str]:
        return [*super().unused_keys(), "reference.record"]  # which has a table of its own


STUDY = CalibrationStudy
