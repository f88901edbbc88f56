"""Studies with many results that do not depend on each other, such as the blocks of a set."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from labtools.base import progress
from labtools.gum.result import Result
from labtools.gum.settings import Preview, Settings
from labtools.study.core import Evaluation, Omission, Study

FEW = 12  # results that are all computed while a slider moves


@dataclass(frozen=True)
class Focus:
    """Asks for what a page shows at once. `earlier` may stand in for what is not in view."""

    earlier: Evaluation | None = None


def each_result(
    study: Study,
    task: str,
    names: Sequence[str],
    result_of: Callable[[int, Settings], Result],
    focus: Focus | None,
) -> tuple[list[Result], Omission]:
    """A result for each name, and what is omitted from the whole evaluation."""
    in_view = min(study.view.result, len(names) - 1)
    earlier = list(focus.earlier.results) if focus and focus.earlier else []
    if len(names) > FEW and [result.name for result in earlier] == list(names):
        earlier[in_view] = result_of(in_view, study)
        return earlier, "others"

    others, run = study, study.monte_carlo
    if focus and run and not run.only_if_stated and names[1:] and study.rule != "monte-carlo":
        others = study.model_copy(update={"monte_carlo": Preview(**run.model_dump())})
    results = []
    for position in range(len(names)):
        with progress.part(task, position, len(names)):
            results.append(result_of(position, study if position == in_view else others))
    return results, None if others is study else "monte carlo"
