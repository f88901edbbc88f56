"""The paper's model and its inputs."""

from types import SimpleNamespace

from pydantic import Field

from labtools.base.numbers import Value
from labtools.base.schema import Number, Section
from labtools.gum.inputs import Quantity

LABELS = {
    "reference_nm": ("Reference block lₑ", "nm"),
    "difference_nm": ("Measured difference δl", "nm"),
    "alpha_difference_per_k": ("Expansion difference δα", "1/K"),
    "temperature_deviation_k": ("Deviation from 20 °C Δt", "K"),
    "alpha_per_k": ("Mean expansion ᾱ", "1/K"),
    "temperature_difference_k": ("Temperature difference δt", "K"),
    "off_centre_nm": ("Off-centre probing δlᵥ", "nm"),
    "drift_nm": ("Drift d", "nm"),
}


def deviation(block: SimpleNamespace, nominal_nm: float) -> Value:
    """The block's deviation from its nominal length, in nm (equation 7)."""
    expansion = block.alpha_difference_per_k * block.temperature_deviation_k
    imbalance = block.alpha_per_k * block.temperature_difference_k
    thermal = nominal_nm * (expansion + imbalance)
    return block.reference_nm + block.difference_nm - thermal - block.off_centre_nm - block.drift_nm


class LimitedQuantity(Quantity):
    limit: Number | None = None  # where the paper's way takes the sensitivities


class Inputs(Section):
    reference_nm: LimitedQuantity = Field(default_factory=LimitedQuantity)
    difference_nm: LimitedQuantity = Field(default_factory=LimitedQuantity)
    alpha_difference_per_k: LimitedQuantity = Field(default_factory=LimitedQuantity)
    temperature_deviation_k: LimitedQuantity = Field(default_factory=LimitedQuantity)
    alpha_per_k: LimitedQuantity = Field(default_factory=lambda: LimitedQuantity(value=11.5e-6))
    temperature_difference_k: LimitedQuantity = Field(default_factory=LimitedQuantity)
    off_centre_nm: LimitedQuantity = Field(default_factory=LimitedQuantity)
    drift_nm: LimitedQuantity = Field(default_factory=LimitedQuantity)
