"""Frozen, validated sections of a study, and their faults in plain words."""

import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from labtools.base.errors import InputError, join_names, quoted, suggestion
from labtools.base.limits import MAGNITUDE


def plain(given: Any) -> Any:
    """What a script gave, with Python's own numbers and lists for those of NumPy and pandas."""
    if isinstance(given, np.float32 | np.float16):
        return float(str(given))  # 0.1, not 0.100000001
    if isinstance(given, np.floating | Decimal | Fraction):
        return float(given)
    if isinstance(given, np.timedelta64):  # which passes for an integer, of an unknown unit
        return str(given)
    if isinstance(given, np.integer | np.bool_ | np.str_):
        return given.item()
    if isinstance(given, np.ma.MaskedArray):  # a masked reading must not pass for a number
        return given.tolist()
    if isinstance(given, np.ndarray) or (hasattr(given, "iloc") and given.ndim == 1):
        array = np.asarray(given)
        if array.dtype.kind in "biu" or array.dtype == float:
            return array.tolist()
        return [plain(item) for item in array] if array.ndim else plain(array[()])
    if isinstance(given, Mapping):
        return {key: plain(item) for key, item in given.items()}
    return [plain(item) for item in given] if isinstance(given, list | tuple | range) else given


def _number(given: Any) -> Any:
    if isinstance(given, str) and not given:
        raise InputError("this is empty. Enter a number.")
    if isinstance(given, bool) or not isinstance(given, int | float | np.integer | np.floating):
        bare = " Write it without quotes." if re.fullmatch(r"-?\d+\.?\d*", str(given)) else ""
        raise InputError(f"{quoted(given)} is not a number. Enter one, such as 0.25.{bare}")
    if not -MAGNITUDE <= given <= MAGNITUDE:
        raise InputError(f"{quoted(given)} cannot be used. Enter a finite number within ±1e100.")
    return given


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]
NonNegative = Annotated[float, Field(ge=0), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_number)]
Index = Annotated[int, Field(ge=0), BeforeValidator(_number)]
# A name such as pair 7 or grade 0 may be written without quotes.
Name = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]

UNKNOWN_KEY = "this key is not known."
_PROBLEMS = {
    "missing": "this is missing. Enter it.",
    "greater_than": "{given} is too small. Enter a number above {gt:g}.",
    "greater_than_equal": "{given} is too small. Enter {ge:g} or more.",
    "less_than": "{given} is too large. Enter a number below {lt:g}.",
    "less_than_equal": "{given} is too large. Enter {le:g} or less.",
    "int_from_float": "{given} is not a whole number. Enter one.",
    "int_parsing_size": "{given} is too large. Enter a smaller number.",
    "literal_error": "{given} is not known. Choose {expected}.",
    "too_short": "there are too few entries. Give at least {min_length}.",
    "too_long": "there are too many entries. Give at most {max_length:,}.",
    "string_type": "{given} is not text. Write it in quotes.",
    "string_too_short": "this is empty. Enter it.",
    "string_too_long": "this is too long. Use at most {max_length:,} characters.",
    "bool_parsing": "{given} is neither true nor false. Write one of them.",
    "bool_type": "{given} is neither true nor false. Write one of them.",
    "tuple_type": "{given} is not a list. Write it as [a, b], or its section as [[name]].",
    "dict_type": "{given} is not a set of keys. Write it as {{ key = value }}.",
    "model_type": "{given} is not a set of keys. Write it as {{ key = value }}.",
}


def _refusal(fault: ErrorDetails) -> InputError:
    steps = [str(step) for step in fault["loc"]]
    context = fault.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return InputError(cause.problem, ".".join(filter(None, [*steps, cause.key])), cause.fix)
    is_long_name = fault["type"] == "too_long" and isinstance(fault["input"], str)
    kind = "string_too_long" if is_long_name else fault["type"]
    wording = _PROBLEMS.get(kind, "{given} cannot be used here. Correct it.")
    return InputError(wording.format(given=quoted(fault["input"]), **context), ".".join(steps))


class Section(BaseModel):
    """A part of a study. It is frozen, and refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    def __init__(self, /, *unnamed: Any, **keys: Any) -> None:
        if unnamed:
            raise InputError(f"{type(self).__name__} takes its keys by name, as in key=value.")
        try:
            super().__init__(**self._from_python(keys))
        except ValidationError as error:
            raise _refusal(error.errors()[0]) from None

    # So that `parse`, which also gets what a browser sends, does not go through it.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise InputError("a study does not change. Make a changed copy with replace.", name)
        super().__setattr__(name, value)

    @classmethod
    def _from_python(cls, keys: dict[str, Any]) -> dict[str, Any]:
        return {key: plain(given) for key, given in keys.items()}

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict):
            for key in data:
                if key not in cls.model_fields:
                    hint = suggestion(str(key), cls.model_fields)
                    raise InputError(f"{UNKNOWN_KEY} {hint}", str(key))
        elif not isinstance(data, Mapping | BaseModel):
            keys = join_names(cls.model_fields, 6)
            raise InputError(f"{quoted(data)} is not a set of keys. Give it by its keys: {keys}.")
        return data

    @classmethod
    def parse(cls, data: Any) -> Self:
        """Validate `data`, or raise an InputError for its first fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise _refusal(error.errors()[0]) from None
