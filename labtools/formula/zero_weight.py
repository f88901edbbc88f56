"""How a formula depends on the zero of a temperature scale."""

import math
from collections.abc import Mapping

from labtools.formula.tree import Call, Constant, Node, Product, Sum, Symbol, children


def zero_weight(node: Node, weights: Mapping[str, float], scaled: list[Node]) -> float:
    """How far a node would move if the zero of a scale moved by one: 0 for a difference.

    `scaled` collects the parts that are multiplied, divided or raised as they stand.
    """
    if isinstance(node, Sum) and (weight := round(_linear_weight(node, weights), 9)) in (0, 1):
        return weight  # as that of a weighted mean, such as 0.3*t1 + 0.7*t2
    parts = [zero_weight(child, weights, scaled) for child in children(node)]
    match node:
        case Symbol(name):
            return weights.get(name, 0)
        case Sum(terms):
            return sum(sign * part for (sign, _), part in zip(terms, parts, strict=True))
        case Call("min" | "max"):
            return max(parts, key=abs)
        case Product() if any(parts) and math.isclose(sum(parts) * _multiplier(node), 1):
            return 1  # a mean such as (t1 + t2)/2 is a temperature like any other
    scaled += [child for child, part in zip(children(node), parts, strict=True) if part]
    return 0


def _linear_weight(node: Node, weights: Mapping[str, float]) -> float:
    """The zero weight of a node that is linear in the temperatures. For any other it is NaN."""
    parts = [_linear_weight(child, weights) for child in children(node)]
    match node:
        case Symbol(name):
            return weights.get(name, 0)
        case Sum(terms):
            return sum(sign * part for (sign, _), part in zip(terms, parts, strict=True))
        case Product() if any(parts):
            return sum(parts) * _multiplier(node)
    return math.nan if any(parts) else 0


def _multiplier(product: Product) -> float:
    """The number by which a product multiplies its one other factor. Else it is NaN."""
    factors = product.factors
    others = [sign for sign, f in factors if not (isinstance(f, Constant) and f.value)]
    numbers = (f.value**sign for sign, f in factors if isinstance(f, Constant) and f.value)
    return math.prod(numbers) if others == [1] else math.nan
