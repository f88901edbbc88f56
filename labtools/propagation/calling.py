"""Calling a user's function, whether it was written for arrays or for single numbers."""

import inspect
import re
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from labtools.base import limits
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.numbers import Array, Value
from labtools.gum.jet import Jet

_NOTE = "The function was called with "
_TRIED_AT = np.array([0.0, 0.9, -0.4, 0.2, -1.0, 0.6, -0.7])  # in standard uncertainties
# What `math` raises where NumPy gives NaN, before Python 3.14 and since.
_OUT_OF_DOMAIN = re.compile(r"math domain error|expected an? .*(input|number|argument)")


class FunctionModel:
    """The function as a `Model`. It is tried at the estimates, so its own errors come at once."""

    def __init__(
        self,
        function: Callable[..., Any],
        estimates: Mapping[str, float],
        u: Mapping[str, float],
        counts: Mapping[str, int],
    ) -> None:
        self.function, self._positional = function, _positional(function, estimates)
        self.counts = counts  # arguments that must stay whole numbers, and so are no inputs
        estimates = {name: x for name, x in estimates.items() if name not in counts}
        with np.errstate(all="ignore"):
            self._sample = self._once({name: np.float64(x) for name, x in estimates.items()})
            self.keys = _keys(self._sample)
            self.output_count = 1 if self.keys is None else len(self.keys)
            self._check_outputs()
            near = {
                name: x + u[name] * np.roll(_TRIED_AT, i)
                for i, (name, x) in enumerate(estimates.items())
            }
            self.takes_arrays = self._takes_arrays(near)

    def _check_outputs(self) -> None:
        if not 0 < self.output_count <= limits.OUTPUTS:
            raise InputError(f"the function must return 1 to {limits.OUTPUTS} outputs.", "function")
        for output in self._outputs(self._sample):
            is_number = isinstance(output, int | float | np.number | np.bool_ | np.ndarray)
            if not is_number or np.size(output) != 1 or np.asarray(output).dtype.kind not in "biuf":
                raise InputError(
                    f"it returned {quoted(output)}. Return a real number, or a dict or a tuple "
                    "of them.",
                    "function",
                )

    def _takes_arrays(self, near: Mapping[str, Array]) -> bool:
        """False if it fails on arrays, or mixes their elements as np.mean([a, b]) does."""
        try:
            returned = self._once({name: x.copy() for name, x in near.items()})
            whole = (np.broadcast_to(y, _TRIED_AT.shape) for y in self._outputs(returned))
            return all(
                np.allclose(y, each, 1e-9, 1e-6 * np.ptp(np.nan_to_num(each)), equal_nan=True)
                for y, each in zip(whole, self._one_by_one(near), strict=True)
            )
        except Exception:
            return False

    def _outputs(self, returned: Any) -> list[Value]:
        return [returned] if self.keys is None else [returned[key] for key in self.keys]

    def as_returned(self, results: Sequence[Any]) -> Any:
        """The results in the form that the function gives its outputs."""
        if self.keys is None:
            return results[0]
        if isinstance(self._sample, Mapping):
            return dict(zip(self.keys, results, strict=True))
        return getattr(self._sample, "_make", tuple)(results)

    @property
    def names(self) -> list[str] | None:
        """The names that the function itself gives its outputs."""
        named = self._sample if isinstance(self._sample, Mapping) else None
        return list(map(str, found)) if (found := getattr(self._sample, "_fields", named)) else None

    def _once(self, x: Mapping[str, Value]) -> Any:
        x = {**x, **self.counts}
        try:
            if not self._positional:
                return self.function(**x)
            named = {name: value for name, value in x.items() if name not in self._positional}
            return self.function(*(x[name] for name in self._positional), **named)
        except Exception as error:
            given = (f"{n} = {v:.12g}" if isinstance(v, float) else n for n, v in x.items())
            error.add_note(f"{_NOTE}{join_names(given)}.")
            raise

    def _one_by_one(self, x: Mapping[str, Value]) -> list[Array]:
        """A draw outside the domain of `math` counts as NumPy's NaN does."""
        columns = np.broadcast_arrays(*x.values())
        rows = np.full((columns[0].size, self.output_count), np.nan)
        for i, values in enumerate(zip(*(c.ravel() for c in columns), strict=True)):
            try:
                returned = self._once(dict(zip(x, values, strict=True)))
            except (OverflowError, ZeroDivisionError):
                continue
            except ValueError as error:
                if _OUT_OF_DOMAIN.match(str(error)):
                    continue
                raise
            if self.keys is None and isinstance(returned, float):
                rows[i, 0] = returned
            else:
                rows[i] = self._numbers(returned)
        return [column.reshape(columns[0].shape) for column in rows.T]

    def _numbers(self, returned: Any) -> list[float]:
        try:
            outputs = [np.asarray(output).item() for output in self._outputs(returned)]
            return [np.nan if isinstance(y, complex) else float(y) for y in outputs]
        except (LookupError, TypeError, ValueError):
            problem = f"for some inputs it returned {quoted(returned)}. Return the same outputs "
            raise InputError(problem + "on every branch.", "function") from None

    def _differentiated(self, x: Mapping[str, Value]) -> list[Value]:
        """A TypeError tells the engine to take differences instead."""
        try:
            outputs = self._outputs(self._once(x))
            values = [y.value if isinstance(y, Jet) else float(y) for y in outputs]
            if self.takes_arrays:
                return outputs
            at = {name: v.value if isinstance(v, Jet) else v for name, v in x.items()}
            expected = self._numbers(self._once(at))
        except Exception as error:
            raise TypeError("the function takes no Jet") from error
        is_same = np.allclose(values, expected, 1e-6, 1e-12, equal_nan=True)
        if not (is_same and any(isinstance(y, Jet) for y in outputs)):
            raise TypeError("the function has caught an error that a Jet gave")
        return outputs

    def __call__(self, x: Mapping[str, Value]) -> list[Value]:
        if any(isinstance(value, Jet) for value in x.values()):
            return self._differentiated(x)
        if not any(map(np.ndim, x.values())):
            return list(map(np.float64, self._numbers(self._once(x))))
        if not self.takes_arrays:
            return list(self._one_by_one(x))
        # Copies, since x *= 2 would change the draws that other steps of a chain get.
        return self._outputs(self._once({name: value.copy() for name, value in x.items()}))


def _keys(returned: Any) -> list[Any] | None:
    """The keys or indices of several outputs; None for a single one."""
    if isinstance(returned, Mapping):
        return list(returned)
    is_vector = isinstance(returned, np.ndarray) and returned.ndim == 1 and returned.size > 1
    return list(range(len(returned))) if is_vector or isinstance(returned, tuple | list) else None


def _positional(function: Callable[..., Any], names: Mapping[str, float]) -> list[str]:
    """The inputs that cannot be passed by name, as to `math.sqrt` or `np.hypot`."""
    if not callable(function):
        raise InputError(
            f"{quoted(function)} is not a function. Give one of the inputs.", "function"
        )
    try:
        signature = inspect.signature(function)
    except ValueError:
        return list(names)
    only = [n for n, p in signature.parameters.items() if p.kind is p.POSITIONAL_ONLY]
    kinds = [parameter.kind for parameter in signature.parameters.values()]
    is_nameless = isinstance(function, np.ufunc) or kinds == [inspect.Parameter.VAR_POSITIONAL]
    if is_nameless or (only and len(names) == 1):
        return list(names)
    positional = [name for name in only if name in names]
    try:
        signature.bind(*positional, **{n: 0 for n in names if n not in positional})
    except TypeError as error:
        problem = f"the function cannot take {join_names(names) or 'no inputs'}: {error}."
        raise InputError(f"{problem} Name them as it does.", "inputs") from None
    return positional


@contextmanager
def errors_refused() -> Iterator[None]:
    """For a page, which has no traceback to show: the function's error becomes a message."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        notes = [note for note in getattr(error, "__notes__", ()) if note.startswith(_NOTE)]
        if not notes:
            raise
        frames = traceback.extract_tb(error.__traceback__)
        own = frames[max(i for i, frame in enumerate(frames) if frame.filename == __file__) + 1 :]
        place = f", in {own[0].name} at line {own[0].lineno}" if own else ""
        raise InputError(f"{type(error).__name__}{place}: {error}. {notes[0]}") from error
