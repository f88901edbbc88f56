"""What a workbench's controls read and change: the study as it is typed, and its evaluation."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, Literal

from labtools.base.errors import InputError
from labtools.base.keys import Key, key_at
from labtools.base.messages import Fix
from labtools.base.paths import Data, get_path, set_path
from labtools.propagation.calling import errors_refused
from labtools.study import examples, files, job
from labtools.study.core import Evaluation, Study
from labtools.study.workbook import is_method
from labtools.tables.columns import ColumnChoices
from labtools.tables.table import Table
from labtools.tables.upload import Upload


class State:
    """`draft` is the study as typed, right or wrong; `evaluation` is that of the last right one."""

    def __init__(self, study: Study, example: str, *, is_step: bool) -> None:
        self.method, self.example = study.method, example
        self.is_step = is_step  # of a lesson, and no whole workbench
        self.examples = examples.examples(self.method) if is_method(self.method) else {}
        self.draft = self.start = study.to_data()
        self.is_example = bool(example)  # until the user's own data starts a job
        # A control sets this when the user's data comes in: the job's "table", or other "data".
        self.arrival: Literal["", "data", "table"] = ""
        self.evaluation = _preview(study).evaluate_in_view()
        self.fault: InputError | None = None  # in the draft
        self.notice = ""  # what the last action did
        self.refusal = ""  # why it did nothing
        self.download: tuple[str, bytes] | None = None
        self.sent_study: tuple[str, str, bytes] | None = None  # a method, and a file to open there
        self.first_rows: dict[str, int] = {}  # of each grid
        self.upload: Upload | None = None  # the file or block that the table came from
        # A table that was read into keys, as a drawing is, with the choices for its columns.
        self.side_tables: dict[str, tuple[Table, ColumnChoices]] = {}
        self.side_files: dict[str, Any] = {}  # what a workbook's controls keep between actions
        self.tab = 0
        self.version = ""  # changes whenever a table or the whole study is replaced
        self.study = study  # the last right one
        self._evaluated, self._complete = self.draft, False
        # The last complete evaluation with its draft, as one thing for another thread to read.
        self.finished = self.draft if self.settled else None, self.evaluation

    @property
    def template(self) -> Table:
        """The table of the present example, or of the first, that has one of the wanted kind."""
        kind = self.study.kind_of_table(self.draft)
        tables = _example_tables(self.method, tuple(self.examples))
        found = (tables.get((name, kind)) for name in (self.example, *self.examples))
        return next(filter(None, found), Table(tuple(r.name for r in self.study.roles), ()))

    @property
    def header(self) -> tuple[str, ...]:
        """The grid's headings. An empty grid has those of the last table, or of the template."""
        kind = self.study.kind_of_table
        if (table := self.draft.get("readings")) is None:
            is_alike = kind(self.draft) == kind(self.study.to_data())
            table = self.study.readings if self.study.readings and is_alike else self.template
        return table.header

    @property
    def awaits_table(self) -> bool:
        """Whether the draft lacks the table without which it has no result."""
        return bool(self.fault and self.study.readings) and "readings" not in self.draft

    def parse(self, draft: Data) -> Study:
        return files.from_data(draft) if is_method(self.method) else self.study.parse(draft)

    def key(self, path: str) -> Key:
        """The label and the unit of the key at this path."""
        placeholders = self.evaluation.derived(type(self.evaluation).placeholders)
        return key_at(type(self.study), path).filled(placeholders)

    def position(self, count: int) -> int:
        """Which of `count` entries is in view."""
        return max(0, min(int(get_path(self.draft, "view.result", 0)), count - 1))

    def receiving(self, arrival: Literal["data", "table"]) -> Data:
        """The draft, for a control that is about to put the user's own data into it."""
        self.arrival = arrival
        return self.draft

    def with_changes(self, changes: Mapping[str, Any]) -> Data:
        return job.with_changes(self.draft, changes)

    def with_fix(self, fix: Fix) -> Data:
        draft = job.with_changes(job.without_marks(self.draft, fix.changes), fix.changes)
        for row, column, cell in fix.cells:
            draft = draft | {"readings": draft["readings"].with_block(row, column, [[cell]])}
        rows = sorted({*draft.get("exclude", ()), *fix.rows})
        return set_path(draft, "exclude", rows or None)

    def file_name(self, words: str, ending: str) -> str:
        return (re.sub(r"[^\w-]+", "-", words)[:60].strip("-") or self.method) + ending

    def completed(self, purpose: str, *, whole: bool = False) -> Evaluation:
        self.evaluate(complete=True, whole=whole)
        self.refuse_if_stale(purpose)
        return self.evaluation

    def refuse_if_stale(self, purpose: str) -> None:
        self.evaluate(complete=False)
        if self.fault:
            raise InputError(f"An outdated result cannot be {purpose}. Correct the entry first.")

    @property
    def settled(self) -> bool:
        """Whether nothing is left to compute, Monte Carlo included."""
        if self._evaluated is not self.draft:
            return False
        wanted = (
            self.study.monte_carlo
            or self.evaluation.omits
            or any(r.monte_carlo for r in self.evaluation.results)
        )
        return self._complete or bool(self.fault) or not wanted

    def evaluate(self, *, complete: bool, whole: bool = False) -> None:
        """Bring the evaluation up to date; unless `complete`, without the full Monte Carlo.

        Of many results, only the one in view gets that, unless the `whole` is wanted.
        """
        is_enough = self._complete and not (whole and self.evaluation.omits)
        if self._evaluated is self.draft and (is_enough or self.fault or not complete):
            return
        try:
            study = self.parse(self.draft)
            with errors_refused():
                if is_enough and self._has_same_results():
                    self.evaluation, complete = replace(self.evaluation, study=study), True
                elif not complete:
                    self.evaluation = _preview(study).evaluate_in_view(self.evaluation)
                else:
                    self.evaluation = study.evaluate() if whole else study.evaluate_in_view()
            self.study, self.fault = study, None
        except InputError as error:
            self.fault = error
        self._evaluated, self._complete = self.draft, complete
        if self.settled and not self.fault and not self.evaluation.omits:
            self.finished = self.draft, self.evaluation

    def _has_same_results(self) -> bool:
        """Whether only the certificate's entries have changed, so that Monte Carlo need not run.

        Its date can change a result, since it chooses among a standard's calibrations.
        """
        old, new = self._evaluated, self.draft
        changed = {key for key in old | new if old.get(key) is not new.get(key)}
        is_same_day = get_path(old, "certificate.date") == get_path(new, "certificate.date")
        return changed == {"certificate"} and is_same_day and not self.fault


@cache
def _example_tables(method: str, names: tuple[str, ...]) -> dict[tuple[str, str], Table]:
    """By the example's name, and its kind of table."""
    found = {name: examples.example(method, name) for name in names}
    return {(n, s.kind_of_table(s.to_data())): s.template() for n, s in found.items() if s.readings}


def _preview(study: Study) -> Study:
    return study.model_copy(update={"monte_carlo": study.preview_run()})
