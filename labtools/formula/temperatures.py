"""°C and °F count as steps, unless they are marked absolute. Where that may mislead, we ask."""

import itertools
import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Fix, Message
from labtools.base.paths import Data
from labtools.base.units import Unit, degree_scale, parse_unit, zero_in_kelvin
from labtools.formula.ambiguities import WrittenOutput
from labtools.formula.tree import (
    Constant,
    Measured,
    Node,
    Product,
    Sum,
    Symbol,
    children,
    compute,
    measured,
    names,
    replaced,
    walk,
)
from labtools.formula.typeset import as_text
from labtools.formula.zero_weight import zero_weight
from labtools.gum.complex_value import as_number

LARGEST_DIFFERENCE = 150  # K: beside a temperature, a few kelvins are a difference
LARGEST_CORRECTION = 10  # K: below it, a figure in °C may be a correction, or a temperature
LOWEST_TEMPERATURE = 1  # K: nobody states a lower temperature in °C
_HOW_TO_SHIFT = "For an absolute temperature, mark it as such, or enter it in K."


def _is_temperature(unit: Unit) -> bool:
    return unit.dimension == (("[temperature]", 1),)


def _in_kelvin(number: Measured, *, absolute: bool) -> Measured:
    unit = parse_unit(number.unit)
    return Measured.of(number.number * unit.factor + (zero_in_kelvin(unit) if absolute else 0), "K")


class TemperatureChecks:
    """Follows the zero of each scale through the outputs, one after another.

    An assumption has a button only where that leads to a right result. Otherwise it only asks.
    """

    def __init__(
        self, units: Mapping[str, Unit], values: Mapping[str, float], absolute: Collection[str]
    ) -> None:
        self.units, self.absolute = dict(units), set(absolute)
        self.values = dict(values)  # in SI, and so with the shift of those that are absolute
        self.paths = {name: f"inputs.{name}" for name in units}
        self.nodes: dict[str, Node] = {}
        self.steps: dict[str, float] = {n: 1 for n in units if self._scale(n)}
        self.shifted: dict[str, float] = dict.fromkeys(absolute, 1)
        self.differences: set[str] = set()  # of the outputs
        self.outputs: list[WrittenOutput] = []

    def add_number(self, number: Measured, unit: Unit) -> None:
        """A formula's own number with a unit counts as an input that is not marked."""
        self.units[number.name], self.values[number.name] = unit, number.number * unit.factor
        self.steps |= {number.name: 1} if self._scale(number.name) else {}

    def add_unknown(self, output: WrittenOutput, unit: Unit, value: float, absolute: bool) -> None:
        """What an equation is solved for stands in it as an input does. `value` is in SI."""
        name = output.name
        self.units[name], self.values[name], self.paths[name] = unit, value, output.path
        if absolute:
            self.absolute.add(name)
            self.shifted[name] = 1
        elif self._scale(name):
            self.steps[name] = 1

    def shifted_numbers(self, output: WrittenOutput) -> tuple[Node, list[Message]]:
        """The 20 °C of T − 20 °C cannot be marked, so it is shifted if T is."""
        from_zero, notes = self._from_zero(output.node), []
        sums: dict[Node, Node] = {}
        for part in (part for part in walk(output.node) if isinstance(part, Sum)):
            weight = zero_weight(part, from_zero, [])
            numbers = [n for sign, n in part.terms if isinstance(n, Measured) and sign == -weight]
            if numbers := [n for n in numbers if degree_scale(parse_unit(n.unit))]:
                number = max(numbers, key=lambda each: abs(each.number))
                shifted, step = (_in_kelvin(number, absolute=each) for each in (True, False))
                sums[part], other = (
                    type(part)(tuple((sign, new if t is number else t) for sign, t in part.terms))
                    for new in (shifted, step)
                )
                text = (
                    f"In {output.name}, {number.name} is taken as the temperature {shifted.name}."
                )
                fix = Fix("It is a difference", output.rewritten({part: other}))
                notes.append(Message.assumption("number-as-temperature", text, fix))
        return replaced(output.node, sums) if sums else output.node, notes

    def _scale(self, name: str) -> str:
        """°C or °F, if it is on that scale and is not shifted."""
        return "" if name in self.absolute else degree_scale(self.units[name])

    def _kelvins(self, node: Node, above: float = -math.inf) -> list[str]:
        """The quantities in K of which nothing else says whether they are temperatures."""
        known = self.absolute | self.differences
        used = (n for n in names(node) if n in self.units and not (n in known or self.steps.get(n)))
        in_kelvin = (n for n in used if self.units[n].names == {"kelvin"})
        return [n for n in in_kelvin if _is_temperature(self.units[n]) and self.values[n] > above]

    def _from_zero(self, node: Node) -> dict[str, float]:
        """The weights of the temperatures that are counted from absolute zero."""
        used = [name for name in names(node) if name in self.units]
        known = [self.values[name] + 273.15 for name in used if self._scale(name) == "°C"]
        known += [self.values[name] for name in used if name in self.absolute]

        def is_a_temperature(kelvin: float) -> bool:
            """A low figure is a temperature if it is near a known one, as 77 K is near −196 °C."""
            is_near = any(abs(t - kelvin) < min(LARGEST_CORRECTION, t / 4) for t in known)
            return kelvin > LARGEST_DIFFERENCE or is_near

        return self.shifted | {
            n: 1 for n in self._kelvins(node) if is_a_temperature(self.values[n])
        }

    def _has_computed_term(self, node: Node) -> bool:
        """Whether other quantities give a term such as (R/R0 − 1)/A, whose zero nothing tells."""
        given = [n for n in names(node) if n in self.units and _is_temperature(self.units[n])]
        return not abs(self._value(node, given)) < LARGEST_CORRECTION

    def _shift(self, node: Node, scaled: list[Node]) -> float:
        """The node's `zero_weight` for the absolute temperatures."""
        if not any(self.shifted.get(name) for name in names(node)):
            return 0
        return zero_weight(node, self._from_zero(node), scaled)

    def _value(self, node: Node, without: Iterable[str] = ()) -> float:
        values = self.values | dict.fromkeys(without, 0.0)
        return as_number(compute(node, {name: np.float64(x) for name, x in values.items()}))

    def is_from_absolute_zero(self, node: Node) -> bool:
        """Whether a temperature that this formula gives is counted from absolute zero."""
        scaled: list[Node] = []
        return bool(self._shift(node, scaled) or scaled)

    def _subtracts_temperatures(self, node: Node) -> bool:
        """Whether its temperatures cancel. Corrections in °C may remain."""
        from_zero, scaled = self._from_zero(node), list[Node]()
        steps = [name for name in names(node) if self.steps.get(name)]
        others = [name for name in names(node) if from_zero.get(name) or name in self.differences]
        if not (steps or others):
            kelvins = self._kelvins(node)
            cancel = kelvins and not zero_weight(node, dict.fromkeys(kelvins, 1), scaled)
            largest = max((self.values[name] for name in kelvins), default=0)
            return bool(cancel and not scaled and abs(self._value(node)) < largest / 2)
        weight, shift = (zero_weight(node, weights, scaled) for weights in (self.steps, from_zero))
        if shift or scaled or self._value(node, [*steps, *others]) > LARGEST_DIFFERENCE:
            return False
        is_subtracted = (zero_weight(node, {name: self.steps[name]}, []) < 0 for name in steps)
        return weight <= 0 or any(map(from_zero.get, others)) or any(is_subtracted)

    def check(self, output: WrittenOutput, unit: Unit, absolute: bool) -> list[Message]:
        name, path, node = output
        self.outputs.append(output)
        is_difference = _is_temperature(unit) and self._subtracts_temperatures(node)
        self.units[name], self.paths[name], self.nodes[name] = unit, path, node
        self.values[name] = self._value(node)
        self.absolute |= {name} if absolute else set()
        self._refuse_two_scales()
        notes = [*self._marked_difference(name, node, is_difference)] if absolute else []
        if not (mixed := [*self._mixed_sums(name, node)]):
            notes += [*self._scaled_steps(name, node), *self._unit_of(name, node, is_difference)]
        notes += [*mixed, *self._shifted_twice(name, node)]
        self.steps[name] = 0 if absolute else zero_weight(node, self.steps, [])
        self.shifted[name] = 1 if absolute else self._shift(node, [])
        self.differences |= {name} if is_difference and not absolute else set()
        return notes

    def check_equation(self, output: WrittenOutput, solution: float) -> list[Message]:
        name, _, node = output
        self.outputs.append(output)
        self.values[name] = solution
        self._refuse_two_scales()
        notes = [*self._mixed_sums(name, node)] or [*self._scaled_steps(name, node)]
        if not notes and _is_temperature(self.units[name]) and zero_weight(node, self.steps, []):
            scale = max(map(self._scale, self.units))
            text = f"In the equation for {name}, {scale} is not shifted to kelvin. {_HOW_TO_SHIFT}"
            notes.append(Message.assumption("temperature-not-shifted", text, was_warning=True))
        return [*notes, *self._shifted_twice(name, node)]

    def _refuse_two_scales(self) -> None:
        if len({self._scale(each) for each in self.units} - {""}) > 1:
            raise InputError(
                "this study has temperatures in both °C and °F. Use one of them, or mark them "
                "as absolute."
            )

    def _changes(self, chosen: Collection[str], key: str, value: object) -> Data:
        """Sets a key of inputs and outputs. A formula's own number is rewritten in K."""
        changes = {f"{self.paths[name]}.{key}": value for name in chosen if name in self.paths}
        for output in self.outputs:
            if numbers := [n for n in measured(output.node) if n.name in chosen]:
                is_absolute = key == "absolute"
                changes |= output.rewritten(
                    {n: _in_kelvin(n, absolute=is_absolute) for n in numbers}
                )
        return changes

    def _mark_absolute(self, marked: Collection[str]) -> Fix:
        changes = self._changes(marked, "absolute", True)
        return Fix(f"Mark {join_names(dict.fromkeys(marked), 4)} as absolute", changes)

    def _fix_for_parts(self, nodes: Sequence[Node], whole: Node) -> Fix | None:
        """Marks their temperatures, unless those may be corrections or the formula adds 273.15."""
        marked = [name for node in nodes for name in self._temperatures_in(node)]
        is_small = any(abs(self.values[name]) < LARGEST_CORRECTION for name in marked)
        if not marked or is_small or self._adds_ice_point(whole):
            return None
        return self._mark_absolute(marked)

    def _ice_points(self, node: Node) -> list[str]:
        return [name for name in self._kelvins(node, 272.9) if self.values[name] < 273.2]

    def _adds_ice_point(self, node: Node) -> bool:
        """Whether the formula shifts a temperature itself, as in t + T0."""
        return any(
            zero_weight(part, self.steps, []) == zero_weight(part, {zero: 1}, []) != 0
            for part in walk(node)
            if isinstance(part, Sum)
            for zero in self._ice_points(part)
        )

    def _large_steps(self, node: Node) -> dict[str, float]:
        """The weights of its figures in °C or °F, without those that may be corrections."""
        steps = (name for name in names(node) if self.steps.get(name))
        return {n: self.steps[n] for n in steps if abs(self.values[n]) >= LARGEST_CORRECTION}

    def _temperatures_in(self, node: Node) -> list[str]:
        """The inputs that make a node a temperature. Of several that add up, the largest."""
        found = list(self._large_steps(node)) or [n for n in names(node) if self.steps.get(n)]
        if abs(zero_weight(node, {name: self.steps[name] for name in found}, [])) > 1:
            found = [max(found, key=lambda name: abs(self.values[name]))]
        earlier = (
            n
            for name in found
            if name in self.nodes
            for n in self._temperatures_in(self.nodes[name])
        )
        return [*earlier, *(name for name in found if self._scale(name))]

    def _times_a_coefficient(self, node: Node, *, per_degree: bool) -> list[Node]:
        """The parts of the products that have a coefficient such as the A of R0*(1 + A*t)."""

        def is_coefficient(part: Node) -> bool:
            unit = self.units.get(part.name) if isinstance(part, Symbol) else None
            return (
                unit is not None
                and any("degree_" in n or (n == "kelvin" and not per_degree) for n in unit.names)
                and (len(unit.dimension) == 1 and unit.dimension[0][1] < 0)
            )

        products = (part for part in walk(node) if isinstance(part, Product))
        return [
            p for each in products if any(map(is_coefficient, children(each))) for p in walk(each)
        ]

    def _in_a_polynomial(self, node: Node) -> list[Node]:
        """The parts that have a coefficient per degree; or per kelvin, in a sum such as 1 + A*t."""
        sums = (p for p in walk(node) if isinstance(p, Sum) and Constant(1) in children(p))
        per_kelvin = (self._times_a_coefficient(each, per_degree=False) for each in sums)
        return [*self._times_a_coefficient(node, per_degree=True), *itertools.chain(*per_kelvin)]

    def _marked_difference(self, name: str, node: Node, is_difference: bool) -> Iterator[Message]:
        """An output in K keeps its value if it is marked absolute, so it is only warned of."""
        fix = Fix("Remove “absolute”", {f"{self.paths[name]}.absolute": None})
        has_temperature = any(self.steps.get(n) or self.shifted.get(n) for n in names(node))
        is_small = not has_temperature and self.values[name] < LOWEST_TEMPERATURE
        if degree_scale(self.units[name]) and (is_difference or is_small):
            raise InputError(
                f"{name} is marked as an absolute temperature, but its formula gives a difference. "
                "Remove “absolute”. If it is a temperature, mark the inputs that are temperatures.",
                "absolute",
                fix,
            )
        if is_difference and has_temperature:
            text = f"{name} is marked as absolute, but its formula gives a difference."
            yield Message("difference-marked-absolute", f"{text} Remove “absolute”.", fix)

    def _scaled_steps(self, name: str, node: Node) -> Iterator[Message]:
        """Warns where a value in °C or °F is multiplied, divided or raised as it stands."""
        scale, scaled = max(map(self._scale, self.units)), list[Node]()
        zero_weight(node, self.steps, scaled)
        if not scaled:
            return
        text = (
            f"In {name}, {join_names(dict.fromkeys(map(as_text, scaled)))} counts as a number of "
            f"steps of {scale}, and is not shifted to kelvin."
        )
        if set(scaled) <= set(self._in_a_polynomial(node)):
            yield Message.assumption(
                "steps-from-zero",
                f"{text} That is right if its coefficient is for steps from 0 {scale}; else "
                "subtract the reference temperature.",
                was_warning=True,
            )
        else:
            per_kelvin = set(scaled) & set(self._times_a_coefficient(node, per_degree=False))
            fix = None if per_kelvin else self._fix_for_parts(scaled, node)
            yield Message.assumption(
                "temperature-not-shifted", f"{text} {_HOW_TO_SHIFT}", fix, was_warning=True
            )

    def _unit_of(self, name: str, node: Node, is_difference: bool) -> Iterator[Message]:
        """Warns where the output's scale has another zero than what its formula gives."""
        weight, scale = zero_weight(node, self.steps, []), self._scale(name)
        if weight > 0 and not scale:
            own = max(map(self._scale, self.units))
            kind = "absolute" if name in self.absolute else "in K"
            if is_difference:
                yield Message.assumption(
                    "taken-as-difference",
                    f"{name} is taken as a difference, since its formula subtracts temperatures. "
                    "If it is one, give its corrections in K. If not, give its temperatures in K.",
                    was_warning=True,
                )
            else:
                text = f"{name} is {kind}, but {own} is not shifted to kelvin. {_HOW_TO_SHIFT}"
                fix = None if self._has_computed_term(node) else self._fix_for_parts([node], node)
                yield Message.assumption("temperature-not-shifted", text, fix, was_warning=True)
        if not scale or is_difference:
            return
        in_kelvin = self._value(node, [n for n in names(node) if self.steps.get(n)])
        is_single = abs(zero_weight(node, self._from_zero(node), [])) < 2
        is_plain = is_single and in_kelvin > LARGEST_DIFFERENCE
        is_plain = is_plain and not self._has_computed_term(node)
        if self.is_from_absolute_zero(node):
            yield Message.assumption(
                "output-not-shifted-back",
                f"{name} is in {scale}, but is counted from absolute zero, as it is not shifted "
                "back from kelvin. If it is a temperature, mark it as absolute.",
                self._mark_absolute([name]) if is_plain or self._shift(node, []) == 1 else None,
                was_warning=True,
            )
            return
        has_steps = any(map(self.steps.get, names(node)))
        least = LARGEST_DIFFERENCE if has_steps else LOWEST_TEMPERATURE
        used = (self.units[n] for n in names(node) if n in self.units and n not in self.differences)
        if any(unit.names == {"kelvin"} for unit in used) and in_kelvin >= least:
            what = join_names(self._kelvins(node)) if is_plain else "what its formula gives"
            yield Message.assumption(
                "output-not-shifted-back",
                f"{name} is in {scale}, but {what} in K is not shifted. If that is counted from "
                f"absolute zero, mark {name} as absolute.",
                self._mark_absolute([name]) if is_plain else None,
                was_warning=True,
            )

    def _mixed_sums(self, name: str, node: Node) -> Iterator[Message]:
        from_zero = self._from_zero(node)
        for part in walk(node):
            is_sum = isinstance(part, Sum) or getattr(part, "function", "") in ("min", "max")
            # In T − S − d, a correction d in °C would seem to cancel T.
            each = self.steps, self._large_steps(part)
            if not (is_sum and any(zero_weight(part, weights, []) for weights in each)):
                continue
            weights = self.shifted if self._adds_ice_point(part) else from_zero
            if any(zero_weight(child, weights, []) for child in children(part)):
                steps = [n for n in names(part) if self.steps.get(n)]
                yield Message.assumption(
                    "shifted-and-unshifted",
                    f"In {name}, an absolute temperature is summed with {join_names(steps)}, which "
                    "is not shifted to kelvin. If that is a temperature too, mark it as absolute; "
                    "if it is a difference, give it in K.",
                    self._fix_for_sum(part, steps, node),
                    was_warning=True,
                )
                return

    def _fix_for_sum(self, part: Node, steps: Sequence[str], whole: Node) -> Fix | None:
        """A sum has one temperature, or two that cancel. Any further term is a difference."""
        every = self._from_zero(part) | self._large_steps(part)
        for mean in (p for p in walk(whole) if isinstance(p, Product) and part in children(p)):
            if self._large_steps(part) and zero_weight(mean, every, []) == 1:
                return self._fix_for_parts([mean], part)
        marked = self._from_zero(part) | dict.fromkeys(self._temperatures_in(part), 1)
        has_room = zero_weight(part, marked, []) in (0, 1)
        largest = max(abs(self.values[name]) for name in steps)
        if has_room and largest:
            if not zero_weight(part, self._from_zero(part), []):
                return None  # beside a difference, a temperature and a correction look alike
            return self._fix_for_parts([part], part)
        # An unmarked figure in K may itself be the difference, as in 20 °C + 200 K.
        is_sure = largest < LARGEST_CORRECTION or any(map(self.shifted.get, names(part)))
        if is_sure and all(self._scale(n) == "°C" and n not in self.nodes for n in steps):
            return Fix(f"Give {join_names(steps, 4)} in K", self._changes(steps, "unit", "K"))
        return None

    def _shifted_twice(self, name: str, node: Node) -> Iterator[Message]:
        """Warns where a part of the formula should be without the shift."""
        scaled: list[Node] = []
        self._shift(node, scaled)
        per_degree = self._in_a_polynomial(node)
        if shifted := [as_text(part) for part in scaled if part in per_degree]:
            yield Message.assumption(
                "absolute-times-coefficient",
                f"In {name}, {shifted[0]} is counted from absolute zero, but its coefficient is "
                "per degree. If that is for steps from the scale's own zero, remove “absolute”.",
                was_warning=bool({*scaled} & {*self._times_a_coefficient(node, per_degree=True)}),
            )
        for part in (part for part in walk(node) if isinstance(part, Sum)):
            if (zeros := self._ice_points(part)) and abs(self._shift(part, [])) > 1:
                yield Message(
                    "shifted-twice",
                    f"In {name}, {zeros[0]} is added to a temperature that is already shifted to "
                    "kelvin. Take it out.",
                )
