"""Earlier results as inputs. Each is traced to its own inputs, so what they share counts once."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Message
from labtools.base.numbers import Array, Value
from labtools.gum import budget
from labtools.gum.derivatives import expand
from labtools.gum.inputs import Input
from labtools.gum.problem import Model, Problem
from labtools.gum.result import Result

MAX_INPUTS = MAX_STEPS = 1000
Place = tuple[int, int]  # the serial of a step and one of its outputs; or an input's, and −1


@dataclass(frozen=True)
class _ChainStep:
    model: Model
    arguments: Mapping[str, Place]
    smooth_model: Model | None = None


@dataclass(frozen=True, eq=False)
class Chain:
    """A `Model` of steps in order, of which the last gives the outputs. Each is computed once."""

    steps: Mapping[int, _ChainStep]
    inputs: Mapping[str, Input]  # as they were first given, by their names in this chain
    is_smooth: bool = False

    def __call__(self, x: Mapping[str, Value]) -> Sequence[Value]:
        values = {(quantity.serial, -1): x[name] for name, quantity in self.inputs.items()}
        for serial, step in self.steps.items():
            model = (self.is_smooth and step.smooth_model) or step.model
            outputs = model({name: values[place] for name, place in step.arguments.items()})
            values |= {(serial, i): output for i, output in enumerate(outputs)}
        return outputs


def _as_chain(problem: Problem) -> Chain:
    if isinstance(problem.model, Chain):
        return problem.model
    arguments = {quantity.name: (quantity.serial, -1) for quantity in problem.inputs}
    smooth = _tangent(problem) if problem.smooth_model or problem.sensitivities_at else None
    step = _ChainStep(problem.model, arguments, smooth)
    return Chain({problem.serial: step}, {quantity.name: quantity for quantity in problem.inputs})


def _tangent(problem: Problem) -> Model:
    """A linear model with the sensitivities of a method that takes them in its own way."""
    at, model = problem.estimates, problem.smooth_model or problem.model
    values = problem.model({name: np.float64(x) for name, x in at.items()})
    expansions = expand(model, problem.inputs, {**at, **problem.sensitivities_at})
    return partial(_linear_model, at, values, [each.sensitivities for each in expansions])


def _linear_model(
    at: Mapping[str, float], values: Sequence[Value], rows: Sequence[Array], x: Mapping[str, Value]
) -> list[Value]:
    return [
        value + sum(c * (x[name] - at[name]) for name, c in zip(at, row, strict=True) if c)
        for value, row in zip(values, rows, strict=True)
    ]


def _position(result: Result) -> int:
    measurands = result.problem.measurands
    same = (i for i, measurand in enumerate(measurands) if measurand is result.measurand)
    return next(same, None) or measurands.index(result.measurand)


@np.errstate(all="ignore")
def check_unchanged(earlier: Mapping[str, Result]) -> None:
    """Refuse an earlier result whose function uses a variable that has changed since."""
    again = {}  # once for all the outputs of one call
    for name, result in earlier.items():
        problem, position = result.problem, _position(result)
        if not isinstance(problem.model, Chain):
            continue
        at = problem.estimates
        if id(problem) not in again:
            again[id(problem)] = (
                problem.model({n: np.float64(x) for n, x in at.items()}),
                expand(problem.smooth_model or problem.model, problem.inputs, at),
            )
        values, expansions = again[id(problem)]
        value, expansion = values[position], expansions[position]
        u = budget.combine(budget.signed_contributions(problem, expansion), problem.correlation)[0]
        sizes = np.nan_to_num(expansion.sensitivities * list(at.values()))
        noise = 1e-12 * float(np.max(abs(sizes), initial=abs(value)))
        has_other_u = result.gum and not math.isclose(u, result.gum.u)
        if abs(value - result.estimate) > noise or has_other_u:
            raise InputError(
                "its function no longer gives this result, so it uses a variable that has changed "
                "since. Make that an input, or bind it, as in lambda x, k=k: k * x.",
                f"inputs.{name}",
            )


def chained(own: Problem, earlier: Mapping[str, Result]) -> tuple[Problem, list[Message]]:
    """`own`, whose model also takes the earlier results by name; and the warnings about that."""
    problems = [("", own), *((name, result.problem) for name, result in earlier.items())]
    steps: dict[int, _ChainStep] = {}
    found: dict[int, tuple[str, Input]] = {}  # each input, and the result that brought it first
    correlations: dict[tuple[int, int], float] = {}
    sets: dict[int, str] = {}
    for owner, problem in problems:
        chain = _as_chain(problem)
        steps |= chain.steps if owner else {}
        for quantity in chain.inputs.values():
            found.setdefault(quantity.serial, (owner, quantity))
        serials = {quantity.name: quantity.serial for quantity in problem.inputs}
        correlations |= {(serials[a], serials[b]): r for (a, b), r in problem.correlations.items()}
        # Sets of data that have an input in common are one set.
        members = [quantity for quantity in problem.inputs if quantity.data_set]
        known = {q.data_set: str(q.serial) for q in members}
        known |= {q.data_set: sets[q.serial] for q in members if q.serial in sets}
        sets |= {q.serial: known[q.data_set] for q in members}
    if earlier and (len(found) > MAX_INPUTS or len(steps) >= MAX_STEPS):
        raise InputError(
            f"the earlier results depend on more than {MAX_INPUTS:,} inputs or steps. Give one "
            "that shares nothing with the others by its value and standard uncertainty.",
            "inputs",
        )
    arguments = {quantity.name: (quantity.serial, -1) for quantity in own.inputs}
    for name, result in earlier.items():
        arguments[name] = list(_as_chain(result.problem).steps)[-1], _position(result)
    steps[own.serial] = _ChainStep(own.model, arguments)

    names = _distinct_names(found)
    model = Chain(steps, {names[serial]: quantity for serial, (_, quantity) in found.items()})
    has_smooth = any(step.smooth_model for step in steps.values())
    whole = replace(
        own,
        model=model,
        smooth_model=replace(model, is_smooth=True) if has_smooth else None,
        inputs=[
            replace(
                q,
                name=name,
                label=q.label if name == q.name else "",
                data_set=sets.get(q.serial, ""),
            )
            for name, q in model.inputs.items()
        ],
        correlations={(names[a], names[b]): r for (a, b), r in correlations.items()},
        second_order=any(problem.second_order for _, problem in problems),
    )
    return whole, _given_twice(found)


def _distinct_names(found: Mapping[int, tuple[str, Input]]) -> dict[int, str]:
    """An input keeps its name unless another has it too; then it is y.x, after its result."""
    counts, seen = Counter(quantity.name for _, quantity in found.values()), Counter[str]()
    names = {}
    for serial, (owner, quantity) in found.items():
        name = f"{owner}.{quantity.name}" if owner and counts[quantity.name] > 1 else quantity.name
        seen[name] += 1
        names[serial] = name if seen[name] == 1 else f"{name} ({seen[name]})"
    return names


def _given_twice(found: Mapping[int, tuple[str, Input]]) -> list[Message]:
    """A warning about inputs with equal names and figures, which may be one quantity."""
    owners = defaultdict(set)
    for owner, quantity in found.values():
        if quantity.u:
            owners[quantity.name, quantity.value, quantity.u].add(owner)
    twice = list(dict.fromkeys(name for (name, *_), givers in owners.items() if len(givers) > 1))
    text = (
        f"{join_names(twice, 4)} came twice with the same figures, and the two are taken as "
        "independent. If they are one quantity, make it a result first and pass that on; if they "
        "are two, name them apart."
    )
    return [Message.assumption("input-given-twice", text, was_warning=True)] if twice else []
