"""What steel weighs and costs."""

from dataclasses import dataclass

from dsdm_fe.building.geometry.layout import Steel
from dsdm_fe.building.schema.model import Building
from dsdm_fe.building.units import FOOT, STEEL_WEIGHT

STEEL_DENSITY = 0.490 / FOOT**3


@dataclass(frozen=True)
class Prices:
    """Of one kip of steel, and of one connector."""

    steel: float
    connector: float

    @classmethod
    def of(cls, building: Building) -> "Prices":
        sizing = building.sizing
        if sizing.steel_price is None:
            return cls(1 / STEEL_WEIGHT.size("US"), sizing.connector_price)
        return cls(sizing.steel_price / STEEL_WEIGHT.size(building.units), sizing.connector_price)


def chord_weight(area: float, unit_width: float) -> float:
    """Both chords, each of this area, over one unit."""
    return 2 * area * unit_width * STEEL_DENSITY


def mesh_weight(wire_area: float, steel: Steel, length: float, unit_width: float) -> float:
    """The wires that cross a segment of this length, over one unit."""
    if steel.mesh_type is None:
        return 0.0
    wires = (length - 2 * steel.chord_edge) / steel.mesh_spacing + 1
    return wires * wire_area * unit_width * STEEL_DENSITY
