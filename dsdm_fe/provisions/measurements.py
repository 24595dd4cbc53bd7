"""What the force procedures want to know about the analysed building."""

from dataclasses import dataclass

from dsdm_fe.building.schema.fields import Axis
from dsdm_fe.building.schema.model import Building
from dsdm_fe.provisions.lateral import period_choice


@dataclass(frozen=True)
class Needs:
    """Which fields of `Measured` one direction's procedure uses."""

    period: bool
    deflection_ratio: bool
    stiffness_ratio: bool


@dataclass(frozen=True)
class Measured:
    """Measurements of the model in one direction. None stands for not yet measured."""

    period: float | None = None
    """The first period, in seconds, with flexible floors."""
    deflection_ratio: float | None = None
    """δ/Δ: the floor's deflection over the mean story drift of its walls."""
    stiffness_ratio: float | None = None
    """α = k_walls/k_floor."""


def needs(building: Building, axis: Axis) -> Needs:
    seismic = building.seismic
    return Needs(
        period=period_choice(seismic, axis) in ("model", "model-uncapped"),
        deflection_ratio=seismic.procedure == "dsdm-2014" and seismic.alpha_f is None,
        stiffness_ratio=seismic.procedure == "zhang-2020",
    )
