"""The `[stringer_panel]` table."""

from typing import Annotated, Literal

from pydantic import Field

from dsdm_fe.building.bars import read_bar
from dsdm_fe.building.schema.fields import (
    Area,
    Axis,
    BarSize,
    Coordinate,
    Detail,
    Entry,
    Length,
    Name,
    Number,
    Stress,
)


class EqualFlows(Entry):
    """Panels that carry the same shear flow."""

    direction: Axis
    """The direction of the load under which they do."""
    panels: tuple[Name, ...] = Field(min_length=1)
    """Each by its corner with the lowest coordinates, such as `B3`."""


class StringerPanel(Entry):
    """One floor as a grid of shear panels between stringers."""

    x: tuple[Coordinate, ...] = ()
    """Grid lines along x, beside those of the walls, the edges and the openings."""
    y: tuple[Coordinate, ...] = ()
    """The same along y."""
    panel_size: Length | None = None
    """The longest side of a panel. Left out: a tenth of the floor's longer side."""
    reactions: Literal["model", "rigid", "flexible"] = "model"
    """What holds the floor: the membrane model's forces, or the horizontal beam's reactions."""
    flows: Literal["compatibility", "equal-in-bays"] = "compatibility"
    """Whether all the panels between two grid lines along the load carry the same flow."""
    equal: tuple[EqualFlows, ...] = ()
    """More equalities. Compatibility settles whatever they leave open."""
    stringer_area: Area | None = None
    """Steel area for every stringer's stiffness. Left out: half of each panel beside it."""
    thickness: Detail | None = None
    """Concrete thickness for the panels' strength. Left out: the floor's."""
    concrete_shear: bool = True
    """Whether the concrete carries a part of a panel's shear."""
    fy: Stress = 60.0
    """Yield strength of the panels' and the stringers' steel."""
    bar: BarSize = read_bar("#3")
    """The panels' bars."""
    min_ratio: Annotated[Number, Field(ge=0, le=0.02)] = 0.0018
    """The least steel in a panel, each way, as a share of its section."""
    max_spacing: Detail = 18.0
    """The greatest spacing of the panels' bars."""
