"""The engine: from a model and its inputs to a result. It knows no instrument."""

from labtools.base.numbers import Array, Value

__all__ = ["Array", "Value"]
