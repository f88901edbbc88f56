"""Sets of controls that several workbooks have."""

import math
import re
from collections.abc import Callable
from typing import Any, get_args

from labtools.base.errors import InputError
from labtools.base.numbers import parse_number
from labtools.base.paths import Data, get_path, set_path
from labtools.gum import planning
from labtools.gum.distributions import Distribution
from labtools.gum.inputs import WAYS
from labtools.methods.model.quantities import UnitQuantity
from labtools.views import planning as planning_views
from labtools.widgets.controls import Binding, Box, Choice, Controls, Group, Slider, Text, Toggle
from labtools.widgets.page import Page, Tab

_WAYS = {
    None: "None: exact",
    "standard": "Standard u",
    "expanded": "Certificate's U, k",
    "half_width": "Limits ±a",
    "resolution": "Resolution",
    "readings": "Readings",
}
_AMOUNTS = {
    "standard": "Standard uncertainty u",
    "expanded": "Expanded uncertainty U",
    "half_width": "Half-width a",
    "resolution": "Step of the display",
}
_RULES = {
    "student": "Student's t",
    "kurtosis": "Kurtosis method",
    "monte-carlo": "Monte Carlo",
    "fixed": "A fixed k",
}


def round_up(size: Any) -> float:
    """A round end for a slider that has to hold `size` with room to spare."""
    if not isinstance(size, int | float) or not size:
        return 1
    decade = 10.0 ** math.floor(math.log10(2 * abs(size)))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= 2 * abs(size))


def _way_of(quantity: Data) -> str | None:
    return next((way for way in WAYS if way in quantity), None)


def _given_as(quantity: Data, way: str | None) -> Data:
    """The quantity with its uncertainty given in another way, but as large as before."""
    try:
        old = UnitQuantity.parse({k: v for k, v in quantity.items() if k != "limit"}).as_input("")
        value, u = old.value, old.u
    except InputError:
        value, u = quantity.get("value", 0), 0.0
    kept: Data = {key: quantity[key] for key in ("unit", "limit") if key in quantity}
    if way == "readings":
        return kept | {"readings": []}
    kept["value"] = float(f"{value:.12g}") if isinstance(value, float) else value
    if way is None:
        return kept
    factor = {"standard": 1, "expanded": 2, "half_width": 3**0.5, "resolution": 12**0.5}[way]
    kept[way] = float(f"{factor * u:.4g}")
    if "dof" in quantity:
        kept["dof"] = quantity["dof"]
    return kept | {"k": 2} if way == "expanded" else kept


def _shaped(quantity: Data, distribution: str) -> Data:
    kept = {key: value for key, value in quantity.items() if key not in ("beta", "inexactness")}
    extra: dict[str, Data] = {"trapezoidal": {"beta": 0.5}, "curvilinear": {"inexactness": 0}}
    return kept | {"distribution": distribution} | extra.get(distribution, {})


def _listed(text: str) -> list[float | str]:
    """Readings apart by spaces, semicolons or lines; by commas only if those cannot be decimal."""
    words = [word for word in re.split(r"[;\s]+|,\s+", text.strip().rstrip(",")) if word]
    if len(words) == 1 and words[0].count(".") > 1:
        words = words[0].split(",")
    return [word if (number := parse_number(word)) is None else number for word in words]


def uncertainty(
    path: str, unit: str = "", most: float = 0, *, scale: float = 1
) -> Callable[[Page], Controls]:
    """Controls for an input's uncertainty and distribution. `most` ends its slider."""

    def controls(page: Page) -> Controls:
        quantity: Data = get_path(page.draft, path, {})
        way = _way_of(quantity)

        def binding(key: str, value: Any, change: Callable[[Any], Data]) -> Binding:
            return Binding(
                f"{path}.{key}",
                lambda _: value,
                lambda p, new: set_path(p.draft, path, change(new)),
            )

        way_binding = binding(
            "way", way, lambda new: quantity if new == way else _given_as(quantity, new)
        )
        found: list[Controls] = [Choice(way_binding, "Uncertainty as", _WAYS, half=way in _AMOUNTS)]
        if way == "readings":
            text = "  ".join(
                f"{r:.15g}" if isinstance(r, float) else str(r) for r in quantity["readings"]
            )
            readings = binding("readings", text, lambda new: quantity | {"readings": _listed(new)})
            return [
                *found,
                Text(readings, f"Readings, typed or pasted{f' ({unit})' * bool(unit)}", lines=2),
            ]
        if way is None:
            return found
        bounded = way in ("half_width", "resolution")
        shape = quantity.get("distribution", "rectangular" if bounded else "normal")
        shapes = [name for name in get_args(Distribution) if not (bounded and "normal" in name)]
        shape_binding = binding("distribution", shape, lambda new: _shaped(quantity, new))
        found += [
            Choice(shape_binding, "Distribution", {name: name for name in shapes}, half=True),
            Slider(
                f"{path}.{way}",
                _AMOUNTS[way],
                unit,
                0,
                most or round_up(quantity[way]),
                scale=scale,
            ),
        ]
        if way == "expanded":
            found.append(Box(f"{path}.k", "Its coverage factor k"))
        if shape == "trapezoidal":
            found.append(Slider(f"{path}.beta", "Top over base β", "", 0, 1))
        if shape == "curvilinear":
            found.append(
                Box(f"{path}.inexactness", "Inexactness of the limits ±d", unit, scale=scale)
            )
        return [*found, Box(f"{path}.dof", "Degrees of freedom ν", empty="∞")]

    return controls


def coverage(page: Page) -> Controls:
    """The rule, the probability and Monte Carlo."""
    rule = get_path(page.draft, "coverage.rule")
    usual = page.evaluation.study.model_copy(
        update={"coverage": type(page.evaluation.study.coverage)()}
    ).rule
    run = page.draft.get("monte_carlo")
    switch = Binding(
        "monte_carlo.on",
        lambda _: run is not None,
        lambda page, on: set_path(
            page.draft, "monte_carlo", (run or {"trials": 1_000_000, "seed": 1}) if on else None
        ),
    )
    controls: list[Controls] = [
        Choice(
            "coverage.rule",
            "State the result by",
            {None: f"The method's own: {_RULES[usual]}", **_RULES},
        ),
        Slider("coverage.probability", "Coverage probability p", "%", 68, 99.9, 0.05, scale=0.01),
    ]
    if (rule or usual) == "fixed" or get_path(page.draft, "coverage.k") != 2:
        controls.append(Slider("coverage.k", "Coverage factor k", "", 1, 4, 0.05))
    controls.append(Toggle(switch, "Run Monte Carlo"))
    if run is not None:
        controls += [
            Box("monte_carlo.trials", "Most trials" if run.get("adaptive") else "Trials"),
            Box("monte_carlo.seed", "Seed"),
            Toggle("monte_carlo.adaptive", "Stop when stable"),
        ]
    return Group("Coverage", *controls, open=False)


guard_band = Slider("decision.guard_band", "Guard band w", "× U", 0, 3, 0.05)


def result_picker(label: str) -> Callable[[Page], Controls]:
    """Chooses the result in view, where there are several."""

    def controls(page: Page) -> Controls:
        results = page.evaluation.results[:2000]
        position = Binding(
            "view.result",
            lambda _: page.position(len(results)),
            lambda page, chosen: set_path(page.draft, "view.result", chosen),
        )
        names = {i: result.name for i, result in enumerate(results)}
        return Choice(position, label, names) if len(results) > 1 else []

    return controls


def planning_tab(*, values: bool = True) -> Tab:
    """A sweep and a target U. Without `values`, only uncertainties are swept."""

    def controls(page: Page) -> Controls:
        if not page.evaluation.results:
            return []
        result = page.evaluation.result
        swept = Binding(
            "view.sweep_input",
            lambda page: planning_views.swept_input(page.evaluation),
            lambda page, label: set_path(page.draft, "view.sweep_input", label),
        )
        kinds = {"uncertainty": "Its uncertainty", "value": "Its value"}
        return [
            Choice(swept, "Input to sweep", {label: label for label in planning.sources(result)}),
            [Choice("view.sweep_of", "Sweep", kinds)] * values,
            Box("view.target", "Target U", result.unit, empty="none"),
        ]

    return Tab("Planning", planning_views.sweep, planning_views.target, controls=controls)
