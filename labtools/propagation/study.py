"""A study whose model is a Python function. It can be shown and reported, but not saved."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
from pydantic import Field, StrictBool, ValidationInfo, field_validator, model_validator

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.keys import key
from labtools.base.messages import Message
from labtools.base.paths import Data
from labtools.base.schema import Name, Number, Section, plain
from labtools.formula.quantities import (
    LabelledQuantity,
    UnitQuantity,
    correlate,
    with_unit_alternatives,
)
from labtools.gum import engine
from labtools.gum.correlation import Coefficient, correlation_details
from labtools.gum.inputs import Input, Quantity
from labtools.gum.problem import Measurand, Problem, limit_key, limits_in_order
from labtools.gum.result import Result
from labtools.propagation.calling import FunctionModel
from labtools.propagation.chain import chained, check_unchanged
from labtools.propagation.scipy_inputs import ScipyInput, is_distribution, scipy_input
from labtools.study.core import Evaluation, Study


class FunctionParts:
    """The parts of the study that are no data. Pydantic would take a dataclass apart."""

    def __init__(
        self,
        call: FunctionModel,
        earlier: Mapping[str, Result],
        distributions: Mapping[str, ScipyInput],
    ) -> None:
        self.call, self.earlier, self.distributions = call, earlier, distributions
        self.is_slow = not call.takes_arrays or any(r.problem.is_slow for r in earlier.values())


class FunctionOutput(Section):
    name: Name = key("Output", "The result's name.")
    unit: str = key("Its unit", "Only a label: nothing is converted.", "")
    lower: Number | None = limit_key("Lower")
    upper: Number | None = limit_key("Upper")

    _limits = model_validator(mode="after")(limits_in_order)


class _Inputs(Section):
    inputs: dict[str, UnitQuantity]


class _LabelledInputs(Section):
    inputs: dict[str, LabelledQuantity]


class StudyWithInputs(Study):
    """The keys of a model that users write themselves, as formulas or as a function."""

    output: tuple[Any, ...] = key("Output", "One result each.", ())
    check_units: StrictBool | None = key(
        "Check and convert units", "If false, units are labels, and may be any text.", None
    )
    inputs: dict[str, UnitQuantity] = key("Inputs", "The input quantities, by name.", dict)
    correlations: tuple[tuple[str, str, Coefficient], ...] = key(
        "Correlation coefficients", "Rows of two names and r. Other inputs are independent.", ()
    )
    simultaneous: tuple[tuple[str, ...], ...] = key(
        "Inputs whose readings were taken together",
        "Lists of their names; or of one fit's coefficients, each with its u and the same dof.",
        (),
    )
    second_order: bool = key("Include second-order terms", "In the stated u.", False)

    @field_validator("inputs", mode="before")
    @classmethod
    def _of_the_right_kind(cls, given: Any, info: ValidationInfo) -> Any:
        if not isinstance(given, dict):
            return given
        keys = {
            name: _as_keys(q) if isinstance(q, UnitQuantity) else q for name, q in given.items()
        }
        if info.data.get("check_units") is not False:
            return keys
        try:
            return _LabelledInputs.parse({"inputs": keys}).inputs
        except InputError as error:
            raise InputError(error.problem, error.key.removeprefix("inputs.")) from None

    def with_alternatives(self, notes: Iterable[Message]) -> list[Message]:
        texts = {f"output.{i}.unit": output.unit for i, output in enumerate(self.output)}
        for name, quantity in self.inputs.items() if notes else ():
            texts |= quantity.texts(f"inputs.{name}")
        return with_unit_alternatives(notes, texts)


class FunctionStudy(StudyWithInputs):
    method: Literal["function"] = "function"
    function: FunctionParts = Field(repr=False)  # so not among a report's inputs
    output: tuple[FunctionOutput, ...]

    can_be_saved: ClassVar[bool] = False

    def as_input(self, name: str) -> Input:
        """A distribution keeps its shape if its value or its u is changed."""
        quantity = self.inputs[name].as_input(name)
        if given := self.function.distributions.get(name):
            return replace(quantity, distribution=given.name, own_shape=given.shape)
        return quantity

    def evaluate(self) -> Evaluation:
        call, earlier = self.function.call, self.function.earlier
        for name in (name for entry in self.correlations for name in entry[:2] if name in earlier):
            problem = f"{name} is an earlier result, whose correlations follow from its own inputs."
            raise InputError(f"{problem} Give them where it is computed.", "correlations")
        check_unchanged(earlier)
        coefficients, sets = correlate(self.inputs, self.correlations, self.simultaneous)
        own = Problem(
            call,
            [replace(self.as_input(name), data_set=sets.get(name, "")) for name in self.inputs],
            [Measurand(each.name, each.unit, each.lower, each.upper) for each in self.output],
            coefficients,
            self.second_order,
            is_slow=self.function.is_slow,
        )
        whole, notes = chained(own.with_components_apart(), earlier)
        # The function gets each input as it is, so a unit counts only where u has another.
        for name, quantity in self.inputs.items():
            kind = UnitQuantity if quantity.has_written_amount else Quantity
            notes += kind.warnings(quantity, name)
        results = engine.propagate(whole, self)
        notes, details = self.with_alternatives(notes), correlation_details(results)
        return Evaluation(study=self, results=results, notes=notes, details=details)


def function_study(function: Callable[..., Any], inputs: Any, options: Data) -> FunctionStudy:
    """The study for the arguments of `propagate`."""
    if not isinstance(inputs, Mapping) or not all(isinstance(name, str) for name in inputs):
        example = '{"x": {"value": 2, "standard": 0.1}}'
        raise InputError(f"give them by their names, as in {example}.", "inputs")
    earlier = {name: given for name, given in inputs.items() if isinstance(given, Result)}
    written, distributions = {}, {}
    for name, given in inputs.items():
        try:
            if is_distribution(given):
                distributions[name] = shape = scipy_input(given)
                written[name] = {"value": shape.mean, "standard": shape.u}
            elif name not in earlier:
                written[name] = _as_keys(plain(given))
        except InputError as error:
            raise InputError(error.problem, f"inputs.{name}") from None
    kind = _Inputs if options.get("check_units") is not False else _LabelledInputs
    quantities: Mapping[str, UnitQuantity] = kind.parse({"inputs": written}).inputs
    for name, quantity in quantities.items():
        for option in (option for option in ("column", "absolute") if getattr(quantity, option)):
            problem = "only an own model takes this. A function gets each input as it is given."
            raise InputError(f"{problem} Remove it.", f"inputs.{name}.{option}")
    known = {name: quantity.as_input(name) for name, quantity in quantities.items()}
    estimates = {n: known[n].value if n in known else earlier[n].estimate for n in inputs}
    u = {n: known[n].whole_u if n in known else earlier[n].U / 2 for n in inputs}
    counts = {n: plain(given) for n, given in inputs.items() if isinstance(given, int | np.integer)}
    call = _call(function, estimates, u, counts)
    quantities = {name: given for name, given in quantities.items() if name not in call.counts}

    keys = {option: value for option, value in plain(options).items() if value is not None}
    if keys.get("check_units") is True:
        del keys["check_units"]
    pairs = keys.get("correlations", [])
    if not isinstance(pairs, list) or not all(_is_pair(entry) for entry in pairs):
        raise InputError('give a list such as [("x", "y", 0.5)].', "correlations")
    output = _outputs(call, {k: keys.pop(k) for k in FunctionOutput.model_fields if k in keys})
    if isinstance(run := keys.get("monte_carlo"), bool):
        keys["monte_carlo"] = {} if run else None
    parts = {"function": FunctionParts(call, earlier, distributions), "inputs": quantities}
    return FunctionStudy.parse(keys | parts | {"output": output})


def _call(function: Callable[..., Any], estimates: Data, u: Data, counts: Data) -> FunctionModel:
    """A whole number is an exact input, unless the function needs it whole, as range(n) does."""
    try:
        return FunctionModel(function, estimates, u, {})
    except (TypeError, IndexError):
        if not counts:
            raise
    return FunctionModel(function, estimates, u, counts)


def _is_pair(entry: Any) -> bool:
    return isinstance(entry, list) and len(entry) == 3 and isinstance(entry[0], str)


def _as_keys(given: Any) -> Any:
    if isinstance(given, Quantity):
        return given.model_dump(exclude_none=True)
    if isinstance(given, Evaluation):
        raise InputError("this is a whole evaluation. Give one of its results, such as .result.")
    if given is None:
        raise InputError("None is not an input. Give a number, or leave the input out.")
    if isinstance(given, list | tuple):
        raise InputError(
            'a list could mean several things. Write {"readings": […]}, or '
            '{"value": …, "standard": …}.'
        )
    return given if isinstance(given, Mapping) else {"value": given}


def _outputs(call: FunctionModel, given: Data) -> list[FunctionOutput]:
    """Each option is one for all outputs, a list with one for each, or a dict by their names."""
    count, name = call.output_count, given.pop("name", "y")
    names = call.names or [name if call.keys is None else f"{name}{i + 1}" for i in range(count)]
    if isinstance(name, list | tuple):
        names = _for_each("name", name, names)
    elif not isinstance(name, str | int):
        raise InputError(f"{quoted(name)} is not a name. Give text, or a list of texts.", "name")
    columns = {"name": names} | {
        option: _for_each(option, value, names) for option, value in given.items()
    }
    outputs = [
        FunctionOutput.parse(
            {option: column[i] for option, column in columns.items() if column[i] is not None}
        )
        for i in range(count)
    ]
    if len({output.name for output in outputs}) < count:
        raise InputError(f"two outputs have one name: {join_names(names)}. Rename one.", "name")
    return outputs


def _for_each(option: str, given: Any, names: list[Any]) -> list[Any]:
    if isinstance(given, Mapping):
        for name in (name for name in given if name not in names):
            hint = suggestion(str(name), map(str, names))
            raise InputError(f"{quoted(name)} is no output. {hint}", option)
        return [given.get(name) for name in names]
    if not isinstance(given, list | tuple):
        return [given] * len(names)
    if len(given) != len(names):
        raise InputError(
            f"give one for each of the {len(names)} outputs, not {len(given)}.", option
        )
    return list(given)
