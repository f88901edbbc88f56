"""Reading and changing nested data by a dotted path, such as "measure.0.reading"."""

from typing import Any

from labtools.base.errors import InputError

Data = dict[str, Any]


def get_path(data: Any, path: str, default: Any = None) -> Any:
    for step in path.split("."):
        if isinstance(data, dict) and step in data:
            data = data[step]
        elif isinstance(data, list | tuple) and step.isdigit() and int(step) < len(data):
            data = data[int(step)]
        else:
            return default
    return data


def set_path(data: Data, path: str, value: Any) -> Data:
    """A copy of `data` with `value` at `path`; None removes the key. The rest is shared."""

    def changed(node: Any, steps: list[str]) -> Any:
        if not steps:
            return value
        step, *rest = steps
        if isinstance(node, list | tuple):
            if not step.isdigit() or int(step) >= len(node):
                raise InputError(f"{path}: the list has {len(node)} entries, counted from 0.")
            return [changed(item, rest) if i == int(step) else item for i, item in enumerate(node)]
        table = dict(node) if isinstance(node, dict) else {}
        table[step] = changed(table.get(step), rest)
        return {key: item for key, item in table.items() if item is not None}

    result: Data = changed(data, path.split("."))
    return result


def overlap(one: str, other: str) -> bool:
    """Whether two paths are the same, or one lies within the other."""
    return f"{one}.".startswith(f"{other}.") or other.startswith(f"{one}.")


def matching_paths(data: Any, pattern: str) -> list[str]:
    """The paths in `data` that a pattern such as "output.*.lower" stands for."""
    step, _, rest = pattern.partition(".")
    found = [name for name in inner_paths(data) if step in ("*", name)]
    if not rest:
        return found
    return [
        f"{name}.{path}" for name in found for path in matching_paths(get_path(data, name), rest)
    ]


def inner_paths(node: Any) -> list[str]:
    """The keys of a section, or the positions in a list."""
    if isinstance(node, list | tuple):
        return [str(i) for i in range(len(node))]
    return list(node) if isinstance(node, dict) else []
