"""A stated result, with the three methods' answers behind it."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

from labtools.base.errors import join_names, printable
from labtools.base.messages import Message
from labtools.base.numbers import (
    USUAL,
    Rounding,
    format_number,
    format_together,
    format_value,
    format_with_uncertainty,
    round_result,
)
from labtools.base.paths import Data
from labtools.base.presentation import (
    Entry,
    FormattedNumber,
    Tabular,
    digits,
    rounded,
    rounded_uncertainty,
    with_unit,
)
from labtools.gum.budget import BudgetRow, Linear
from labtools.gum.conformity import Conformity, ItemVerdict, Outcome, OutputDistribution
from labtools.gum.kurtosis import Kurtosis, student_factor
from labtools.gum.monte_carlo import Simulation
from labtools.gum.problem import Measurand, Problem
from labtools.gum.settings import Rule

if TYPE_CHECKING:
    import pandas as pd

_ROW_KEYS = "name value u distribution dof kurtosis sensitivity contribution share"
_SIMULATION_KEYS = "trials seed mean u symmetric shortest gum_validated"


@dataclass(frozen=True, repr=False)
class Result:
    """One measurand's result, as it is stated. A figure that does not exist is NaN.

    Attributes
    ----------
    value, u, U : float
        The value, its standard uncertainty and its expanded uncertainty, in `unit`.
    k, probability : float
        The coverage factor, and the coverage probability as a fraction.
    rule : str
        The coverage rule that was used. A warning says so if it is not the one asked for.
    estimate : float
        The model's value at the estimates of the inputs.
    rows : tuple of BudgetRow
        The budget. `budget` gives it as a DataFrame.
    gum, kurtosis, monte_carlo : object or None
        The result by the law of propagation, the kurtosis method and Monte Carlo. Each has `u`.
    conformity : Conformity or None
        For a result with limits: the `probability` that it meets them, and the `decision`.
    warnings : tuple of Message
        The warnings about this result alone.
    details : dict
        The method's further figures. With a CMC, they have ``cmc_applied``.
    cmc, computed_u, computed_U : float
        The least U, or None; and u and U as the budget gives them, before the CMC is applied.
    """

    measurand: Measurand
    value: float
    u: float
    k: float
    U: float
    rule: Rule
    probability: float
    estimate: float
    rows: tuple[BudgetRow, ...]
    gum: Linear | None
    kurtosis: Kurtosis | None
    monte_carlo: Simulation | None
    conformity: Conformity | None
    output_distribution: OutputDistribution | None  # None where Monte Carlo's own is stated
    problem: Problem = field(compare=False)
    warnings: tuple[Message, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    item_verdict: ItemVerdict | None = None  # where a rule of the method overrules its limits
    cmc: float | None = None
    computed_u: float = math.nan
    computed_U: float = math.nan
    rounding: Rounding = USUAL

    def __post_init__(self) -> None:
        if self.cmc is None:
            vars(self).update(computed_u=self.u, computed_U=self.U)
        else:  # here, so that a workbook's own details do not displace it
            vars(self).update(details={**self.details, "cmc_applied": self.cmc_applied})

    @property
    def cmc_applied(self) -> bool:
        """Whether U is the CMC, because the computed U is smaller."""
        return self.cmc is not None and self.cmc > self.computed_U

    @property
    def interval(self) -> tuple[float, float] | None:
        """The coverage interval, where it is stated in place of U: that is, by Monte Carlo."""
        if not (self.rule == "monte-carlo" and self.monte_carlo):
            return None
        if not self.cmc_applied:
            return self.monte_carlo.symmetric
        expanded = self.rounding.of(self.U)
        return self.value - expanded, self.value + expanded

    def rounded(self, figure: float, size: float = 1) -> FormattedNumber:
        """A figure for a table, ending where U ends.

        Parameters
        ----------
        figure, size : float
            The figure, and the size of the unit to show it in. Both are in the result's unit.
        """
        return rounded(figure / size, self.U / size, self.rounding)

    def rounded_U(self, size: float = 1) -> FormattedNumber:
        """U for a table, rounded as it is stated.

        Parameters
        ----------
        size : float, optional
            The size of the unit to show it in, in the result's unit.
        """
        return rounded_uncertainty(self.U / size, self.rounding)

    @property
    def name(self) -> str:
        """The measurand's name."""
        return str(self.measurand.name)

    @property
    def unit(self) -> str:
        """The unit of `value`, `u` and `U`."""
        return self.measurand.unit

    @property
    def decision(self) -> Outcome | None:
        """The item's one verdict, which every page, table and document gives."""
        if self.item_verdict:
            return self.item_verdict.decision
        return self.conformity.decision if self.conformity else None

    @property
    def text(self) -> str:
        """The sentence for a certificate, in the result's unit."""
        return self._written(self.unit, 1)

    @property
    def sentence(self) -> str:
        """The sentence for pages and reports, which give the size of a part in mm."""
        return self._written(*self.measurand.display_unit)

    def _written(self, unit: str, size: float) -> str:
        spread = (self.U or self.u) / size
        value, after = self.value / size, f" {unit}" if unit else ""
        coverage = f"{format_number(100 * self.probability, 9)} % coverage"
        if not self.U and not self.u:
            (text,), power = format_together(0, value)
            return f"{self.name} = {text}{power}{after}, exact"
        if self.interval:
            ends = (end / size for end in self.interval)
            (text, low, high), power = format_together(spread, value, *ends, rounding=self.rounding)
            interval = f"{coverage} interval [{low}, {high}]{power}{after}"
            return f"{self.name} = {text}{power}{after}, {interval}, by Monte Carlo"
        stated = format_with_uncertainty(value, self.U / size, unit, self.rounding)
        if self.rule == "fixed":
            return f"{self.name} = {stated}, k = {format_number(self.k, 6)}"
        return f"{self.name} = {stated}, k = {format_value(self.k, 0.1)}, {coverage}"

    @property
    def budget(self) -> "pd.DataFrame":
        """One row for each input, indexed by its name."""
        import pandas as pd

        columns = [*_ROW_KEYS.split(), "unit"]
        return pd.DataFrame(map(asdict, self.rows), columns=columns).set_index("name")

    def budget_table(self, *, with_kurtosis: bool = False) -> Tabular:
        """The budget as a table. Its rows add up to the stated u, by the kurtosis method too."""
        with_kurtosis = with_kurtosis or self.rule == "kurtosis"
        rows: list[list[Entry]] = []
        widened = False
        for row in self.rows:
            factor, share = 1.0, row.share
            if self.rule == "kurtosis" and self.computed_u and row.contribution:
                factor = student_factor(row.dof) if row.distribution == "student" else 1
                share = math.copysign((row.contribution * factor / self.computed_u) ** 2, share)
                widened = widened or factor != 1
            rows.append(
                [
                    with_unit(row.label, row.unit),
                    _estimate(row),
                    row.u * factor,
                    row.distribution.replace("student", "Student") if row.u else "exact",
                    (row.kurtosis if with_kurtosis else row.dof) if row.u else None,
                    digits(row.sensitivity, 4),
                    row.contribution * factor,
                    rounded(100 * share, 1) if math.isfinite(share) else digits(share, 1),
                ]
            )
        shape = self.gum.dof if self.gum else None
        if with_kurtosis:
            shape = self.kurtosis.excess if self.kurtosis else None
        header = ["Input", "Value", "u", "Distribution", "Kurtosis η" if with_kurtosis else "ν"]
        header += ["Sensitivity", with_unit("Contribution", self.unit), "Share (%)"]
        combined = "u by Monte Carlo" if self.rule == "monte-carlo" else "Combined u"
        footer: list[list[Entry]] = [
            [combined, None, None, None, shape, None, self.computed_u, None],
            *([label, *[None] * 5, figure, None] for label, figure in self.expanded_rows()),
        ]
        note = "u: standard uncertainty. "
        note += "η: excess kurtosis. " if with_kurtosis else "ν: degrees of freedom. "
        note += "Share: of the variance u²."
        if widened:
            note += " The kurtosis method widens a Student input's u by √(ν/(ν − 2))."
        if not with_kurtosis:
            note += self._shared_dof()
        if any(descriptions := [row.description for row in self.rows]):
            header.insert(1, "Description")
            for line, text in itertools.zip_longest([*rows, *footer], descriptions):
                line.insert(1, text)
        return Tabular(f"Budget: {self.name}", header, rows, footer, note)

    def expanded_rows(self) -> list[tuple[str, Entry]]:
        """The last rows of a budget: U as computed, and the CMC if that is stated instead."""
        label = f"Expanded U (k = {format_number(self.k)})"
        if not self.cmc_applied:
            return [(label, self.rounded_U())]
        return [(label, self.computed_U), ("Stated U, which is the CMC", self.rounded_U())]

    def _shared_dof(self) -> str:
        """Says why several rows have the same ν, which is then none of theirs alone."""
        shown, sets = {row.name for row in self.rows if row.u}, defaultdict(list)
        for quantity in self.problem.inputs:
            if quantity.data_set and quantity.name in shown and math.isfinite(quantity.dof):
                sets[quantity.data_set].append(f"“{quantity.label or quantity.name}”")
        return "".join(
            f" {join_names(labels, 4)} come from one set of data: ν is for them together."
            for labels in sets.values()
            if len(labels) > 1
        )

    def to_json(self) -> Data:
        """Its figures as nested dictionaries, as `labtools run --json` prints them."""

        def chosen(source: object, keys: str) -> Data:
            return {key: getattr(source, key) for key in keys.split()}

        value, expanded = round_result(self.value, self.U, self.rounding)
        return {
            **chosen(self, "name unit value u k U"),
            "rounded": {"value": value, "U": expanded},
            "text": self.text,
            "budget": [
                chosen(row, f"{_ROW_KEYS} description" if row.description else _ROW_KEYS)
                for row in self.rows
            ],
            "gum": self.gum and asdict(self.gum),
            "kurtosis": self.kurtosis and asdict(self.kurtosis),
            "monte_carlo": self.monte_carlo and chosen(self.monte_carlo, _SIMULATION_KEYS),
            "conformity": self.conformity and self.conformity.to_json(),
            "decision": self.decision,
            "details": dict(self.details),
        }

    def __repr__(self) -> str:
        return printable(self.text)

    def _repr_html_(self) -> str:
        lines = [f"<b>{escape(self.sentence)}</b>"]
        lines += [f"Warning: {escape(warning)}" for warning in self.warnings]
        sentence = f'<p class="mathjax_ignore tex2jax_ignore">{"<br>".join(lines)}</p>'
        return sentence + self.budget_table()._repr_html_()


def _estimate(row: BudgetRow) -> Entry:
    """An input's value, with no more digits than its uncertainty gives meaning to."""
    if not (row.u > 0 and row.value and math.isfinite(row.value)):
        return digits(row.value, 10)
    count = 3 + math.floor(math.log10(abs(row.value)) - math.log10(row.u))
    return digits(row.value, min(15, max(3, count)))
