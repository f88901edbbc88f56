"""The Decision tab: the rule, the process, and the risks that follow."""

import math
from typing import Any, get_args

from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path, set_path
from labtools.gum.conformity import limits_of
from labtools.gum.distributions import U_FROM_MEAN, Distribution
from labtools.gum.inputs import Input
from labtools.gum.process import Process
from labtools.gum.result import Result
from labtools.gum.ways import UNCERTAINTY_KEYS, with_distribution
from labtools.views import common, risk
from labtools.views.blocks import View
from labtools.widgets.controls import (
    FIELD_UNIT,
    TWIN,
    Binding,
    Box,
    Choice,
    Controls,
    Slider,
    Toggle,
    round_up,
    usually,
)
from labtools.widgets.page import Tab
from labtools.widgets.state import State
from labtools.widgets.uncertainty import degrees_of_freedom, shape_parameter

_BAND, _TARGET = "decision.guard_band", "decision.consumer_risk"
_PROCESS, _OWNER = "decision.process", "decision.process_of"
_USUAL = {0: "None: simple acceptance", 0.83: "0.83 U", 1: "U", 1.5: "1.5 U", 3: "3 U"}


def _band(page: State) -> Any:
    """With a target, the band that meets it."""
    if get_path(page.draft, _TARGET) is None or page.fault or not page.evaluation.results:
        return get_path(page.draft, _BAND)
    return round(common.guard_band_factor(page.evaluation.result, page.evaluation.study), 3)


def _with_band(page: State, band: Any) -> Data:
    return set_path(set_path(page.draft, _TARGET, None), _BAND, band)


def _band_slider(key: str) -> Slider:
    return Slider(Binding(key, _band, _with_band), low=0, high=3, step=0.01)


guard_band = _band_slider(_BAND)
guard_band.__doc__ = "The slider for the guard band w, in multiples of U."
binary = Toggle(usually("decision.binary", False))
target = Box(_TARGET, "Or the consumer's risk to meet", FIELD_UNIT, empty="none")


def _named_band(page: State) -> Choice:
    band, has_target = get_path(page.draft, _BAND), get_path(page.draft, _TARGET) is not None
    now = None if has_target else next((usual for usual in _USUAL if usual == band), None)
    other = {None: "That for the consumer's risk" if has_target else "Another"}
    binding = Binding(
        "decision.named",
        lambda _: now,
        lambda page, chosen: page.draft if chosen is None else _with_band(page, chosen),
        owns=(_BAND,),
    )
    return Choice(binding, "A usual guard band", other | _USUAL if now is None else _USUAL)


def _first_guess(result: Result) -> Data:
    """A process of which a few per cent are out of tolerance."""
    lower, upper = limits_of(result.measurand) or (0, 0)
    mean, spread = (lower + upper) / 2, (upper - lower) / 4
    if not math.isfinite(spread):
        limit, side = (upper, -1) if math.isfinite(upper) else (lower, 1)
        spread = float(f"{max(abs(limit - result.value) / 2, 2 * result.U):.2g}")
        mean = limit + side * 2 * spread
    return {"value": float(f"{mean:.12g}"), "standard": float(f"{spread:.3g}")}


def _switch(page: State, is_on: bool) -> Data:
    """Results of another unit or size cannot come from the same process."""
    draft = page.draft
    for key in (_PROCESS, _OWNER, _TARGET):
        draft = set_path(draft, key, None)
    if not is_on:
        return draft
    result = page.evaluation.result
    guess = _first_guess(result)
    others = (other for other in page.evaluation.results if other.conformity)
    is_shared = all(
        (o.unit, _first_guess(o)["value"]) == (result.unit, guess["value"]) for o in others
    )
    return set_path(set_path(draft, _PROCESS, guess), _OWNER, None if is_shared else result.name)


def _items(page: State) -> Input | None:
    try:
        return Process.parse(get_path(page.draft, _PROCESS)).items()
    except InputError:
        return None


def _plain(page: State) -> Data:
    """The process by its mean and standard deviation, however the study's file gave it."""
    given: Data = get_path(page.draft, _PROCESS)
    ways = set(UNCERTAINTY_KEYS) - {"standard"}
    if not (ways & given.keys() and (items := _items(page))):
        return given
    kept = {key: given[key] for key in ("beta", "inexactness", "dof") if key in given}
    return kept | {"value": items.value, "standard": items.u, "distribution": items.distribution}


def process(page: State) -> Controls:
    """How the items scatter. The sliders span the tolerance."""
    result, given = page.evaluation.result, _plain(page)
    (unit, size), guess = result.measurand.display_unit, _first_guess(result)
    shape, reach = str(given.get("distribution", "normal")), round_up(guess["standard"])

    def entry(key: str, usual: float = 0) -> Binding:
        return Binding(
            f"{_PROCESS}.{key}",
            lambda _: given.get(key, usual),
            lambda page, new: set_path(page.draft, _PROCESS, given | {key: new}),
        )

    def reshape(page: State, new: str) -> Data:
        was = {key: value for key, value in given.items() if key != "dof"}
        return set_path(page.draft, _PROCESS, with_distribution(was, new, guess["standard"]))

    ends = ((guess["value"] + side * reach) / size for side in (-1, 1))
    distribution = Binding(f"{_PROCESS}.distribution", lambda _: shape, reshape)
    shapes = {name: name for name in get_args(Distribution)}
    return [
        Slider(entry("value"), "", unit, *ends, scale=size),
        [Slider(entry("standard"), "", result.unit, 0, reach)] if shape not in U_FROM_MEAN else [],
        Choice(distribution, "Their distribution", shapes),
        shape_parameter(_PROCESS, shape, result.unit),
        [degrees_of_freedom(_PROCESS)] if shape == "t" else [],
    ]


def _controls(page: State) -> Controls:
    has_process = get_path(page.draft, _PROCESS) is not None
    switch = Toggle(
        Binding(_PROCESS, lambda _: has_process, _switch), "I know how the items scatter"
    )
    stray_target = [target] if get_path(page.draft, _TARGET) is not None else []
    if not (page.evaluation.results and page.evaluation.result.conformity):
        return [switch, stray_target] if has_process else []
    rule: list[Controls] = [_band_slider(_BAND + TWIN), _named_band, binary, switch]
    if not has_process:
        return [rule, stray_target]
    names = [result.name for result in page.evaluation.results[:2000] if result.conformity]
    owners = {None: "Every result"} | {name: name for name in names}
    has_choice = len(names) > 1 or get_path(page.draft, _OWNER) is not None
    return [rule, process, target, [Choice(_OWNER, options=owners)] if has_choice else []]


def decision_tab(*views: View) -> Tab:
    """The tab with the decision rule, its risks, and the result against its limits.

    Parameters
    ----------
    *views : callable
        Further views, to stand after the risks.
    """
    return Tab("Decision", risk.in_words, risk.plots, *views, common.decision, controls=_controls)
