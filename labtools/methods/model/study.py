"""The own-model study."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from labtools.base.errors import InputError, listing, quoted, suggestion
from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.base.units import Unit, parse_unit, si_unit
from labtools.gum.engine import propagate
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.methods.model import dimensions
from labtools.methods.model.formula import CONSTANTS, Node, compute, names
from labtools.methods.model.habits import Habits
from labtools.methods.model.parser import NAME, letters, parse, respelt
from labtools.methods.model.quantities import UnitQuantity, correlate
from labtools.methods.model.turns import with_turns
from labtools.methods.study import Evaluation, Study

MOST_INPUTS, MOST_OUTPUTS = 200, 50
Coefficient = Annotated[Number, Field(ge=-1, le=1)]


def limits_in_order(output: Any) -> Any:
    if output.lower is not None and output.upper is not None and output.lower > output.upper:
        raise InputError("the lower limit is above the upper. Swap them.", "lower")
    return output


class Output(Section):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    formula: Annotated[str, Field(min_length=1)]
    unit: str = ""
    lower: Number | None = None
    upper: Number | None = None

    _limits = model_validator(mode="after")(limits_in_order)


@dataclass(frozen=True)
class Formula:
    """An output whose formula has been read, and whose unit is settled."""

    measurand: Measurand
    node: Node
    factor: float  # of its unit
    computed: Node  # the formula with its turns as angles, where they are that


class ModelStudy(Study):
    method: Literal["model"] = "model"
    output: Annotated[tuple[Output, ...], Field(min_length=1)]
    inputs: dict[str, UnitQuantity] = Field(default_factory=dict)
    correlations: tuple[tuple[str, str, Coefficient], ...] = ()
    simultaneous: tuple[tuple[str, ...], ...] = ()
    second_order: bool = False

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        for key, most in (("inputs", MOST_INPUTS), ("output", MOST_OUTPUTS)):
            given = data.get(key) if isinstance(data, dict) else None
            if isinstance(given, dict | list | tuple) and len(given) > most:
                what = key.removesuffix("s")
                raise InputError(f"there are more than {most} {what}s. Split the model.", key)
        return data

    @model_validator(mode="after")
    def _names_are_usable(self) -> Self:
        for name in self.inputs:
            if not re.fullmatch(NAME, name):
                problem = "is no name. Use letters, digits and _, and start with a letter."
                raise InputError(f"{quoted(name)} {problem}", "inputs")
        return self

    def evaluate(self) -> "ModelEvaluation":
        with np.errstate(all="ignore"):
            formulas, notes = self._formulas()
        used = {name for formula in formulas for name in names(formula.node)}
        if idle := [name for name in self.inputs if name not in used]:
            notes.append(f"No formula uses {listing(idle)}.")
        coefficients, sets = correlate(self.inputs, self.correlations, self.simultaneous)
        inputs = [
            replace(quantity.as_input(name), data_set=sets.get(name, ""))
            for name, quantity in self.inputs.items()
            if name in used
        ]
        factors = {q.name: self.inputs[q.name].parsed_unit().factor for q in inputs}

        def model(x: Mapping[str, Value]) -> list[Value]:
            si = {name: x[name] if f == 1 else x[name] * f for name, f in factors.items()}
            outputs = []
            for formula in formulas:
                y = si[formula.measurand.name] = compute(formula.computed, si)
                outputs.append(y if formula.factor == 1 else y / formula.factor)
            return outputs

        problem = Problem(
            model,
            inputs,
            [formula.measurand for formula in formulas],
            {pair: r for pair, r in coefficients.items() if used.issuperset(pair)},
            self.second_order,
        )
        results = propagate(problem, self)
        return ModelEvaluation(
            study=self,
            results=results,
            notes=notes,
            details={"correlation": output_correlation(results)},
            formulas=formulas,
        )

    def _formulas(self) -> tuple[list[Formula], list[str]]:
        units = {name: quantity.parsed_unit() for name, quantity in self.inputs.items()}
        given = [quantity.as_input(name) for name, quantity in self.inputs.items()]
        exact = {q.name: np.float64(q.value * units[q.name].factor) for q in given if not q.u}
        habits = Habits(units, {q.name: q.value for q in given})
        formulas = []
        notes = [doubt for name, quantity in self.inputs.items() for doubt in quantity.doubts(name)]
        for i, output in enumerate(self.output):
            key = "name"
            try:
                if output.name in units:
                    raise InputError(f"{quoted(output.name)} is already a name. Choose another.")
                key = "formula"
                node = parse(respelt(output.formula, units))
                for name in names(node):
                    if name not in units and name not in CONSTANTS:
                        problem = f"{quoted(name)} is neither an input nor an earlier output."
                        raise InputError(f"{problem} {suggestion(name, units)}")
                found = dimensions.dimension_of(node, units, exact)
                key = "unit"
                text = output.unit.strip() or self._natural_unit(node, found)
                units[output.name] = unit = parse_unit(text)
                if unit.dimension != found.dimension:
                    raise InputError(
                        f"the formula's result {dimensions.described(found)}, which cannot be "
                        f"converted to {text}. Correct this unit, or an input's."
                    )
                habits.check(output.name, node, unit)
            except InputError as error:
                # A unit that was misread is the likeliest cause of a unit that does not fit.
                doubts = dict.fromkeys(doubt for each in units.values() for doubt in each.doubts)
                problem = " ".join([error.problem, *(doubts if "unit" in error.problem else ())])
                raise InputError(problem, f"output.{i}.{key}") from None
            measurand = Measurand(output.name, text, output.lower, output.upper)
            computed, reading = with_turns(node, units, unit)
            notes += [*unit.doubts, *[f"In {output.name}, {reading}"] * bool(reading)]
            habits.check_factors(output.name, node, computed)
            formulas.append(Formula(measurand, node, unit.factor, computed))
        looks = Counter(map(letters, units))
        notes += [
            f"Two names look like {name}, and are taken as two quantities. Rename one."
            for name in looks
            if looks[name] > 1
        ]
        return formulas, list(dict.fromkeys([*notes, *habits.notes]))

    def _natural_unit(self, node: Node, found: Unit) -> str:
        """For an output without a unit: that of its inputs of the same kind, or else SI."""
        used = [self.inputs[name] for name in names(node) if name in self.inputs]
        alike = [q.unit for q in used if q.parsed_unit().dimension == found.dimension]
        return alike[0] if alike and found.dimension else si_unit(found.dimension)


@np.errstate(all="ignore")
def output_correlation(results: Sequence[Result]) -> list[list[float]]:
    """By the law of propagation, or from the draws if a result has no first-order uncertainty."""
    problem = results[0].problem
    runs = [result.monte_carlo for result in results if result.monte_carlo]
    if runs and any(r.rule == "monte-carlo" and not (r.gum and r.gum.u) for r in results):
        draws = np.array([run.sample for run in runs])
        covariance = np.atleast_2d(np.cov(draws[:, np.isfinite(draws).all(axis=0)]))
    else:
        parts = np.zeros((len(results), len(problem.inputs)))
        index = {quantity.name: i for i, quantity in enumerate(problem.inputs)}
        for line, result in zip(parts, results, strict=True):
            for row in (row for row in result.rows if row.name in index):
                line[index[row.name]] = row.contribution / (result.u or np.inf)
        covariance = parts @ problem.correlation @ parts.T
    u = np.sqrt(covariance.diagonal())
    matrix = np.clip(np.nan_to_num(covariance / np.outer(u, u)), -1, 1)
    np.fill_diagonal(matrix, 1)
    rows: list[list[float]] = matrix.tolist()
    return rows


@dataclass(frozen=True, kw_only=True, repr=False)
class ModelEvaluation(Evaluation):
    study: ModelStudy
    formulas: Sequence[Formula]
