"""The gauge block's controls: a group for each input."""

from labtools.methods.gauge_block import LABELS
from labtools.widgets.controls import Box, Controls, Group, Slider
from labtools.widgets.page import Page
from labtools.widgets.panels import uncertainty

# The model is linear in the other inputs, so a limit of theirs would change no sensitivity.
_THERMAL = ("alpha", "temperature")


def quantity(
    key: str, unit: str, reach: float, most: float, *, scale: float = 1, open: bool = False
) -> Group:
    """An input's value, up to ±`reach`; its uncertainty, up to `most`; and its limit."""
    path = f"inputs.{key}"

    def limit(page: Page) -> Controls:
        counts = key.startswith(_THERMAL) and page.draft["sensitivities"] == "limits"
        return [
            Box(f"{path}.limit", "Limit for the sensitivities", unit, scale=scale, empty="none")
        ] * counts

    def value(page: Page) -> Controls:
        slider = Slider(
            f"{path}.value",
            "Value",
            unit,
            0 if key == "alpha_per_k" else -reach,
            reach,
            scale=scale,
        )
        return [slider] * ("readings" not in page.draft["inputs"][key])

    return Group(
        LABELS[key][0], value, uncertainty(path, unit, most, scale=scale), limit, open=open
    )
