"""The input file of a connector's qualification."""

from typing import Annotated, Literal

from pydantic import Field

from dsdm_fe.building import units
from dsdm_fe.building.schema.fields import Count, Entry, Name, Number, quantity
from dsdm_fe.building.units import UnitSystem

Action = Literal["tension", "shear"]


class Headers(Entry):
    """The headers of a record's two columns, without their units."""

    deformation: Name | None = None
    """The joint's opening or slip."""
    force: Name | None = None
    """The force across or along the joint."""


class Specimen(Entry):
    """One test."""

    name: Name
    """The specimen's name."""
    action: Action
    """What the specimen was loaded in."""
    file: Name
    """A CSV or xlsx record, relative to this file."""
    record: Literal["cyclic", "envelope", "monotonic"] = "cyclic"
    """The readings of a cyclic test, its envelope alone, or the readings of a monotonic test."""
    columns: Headers = Headers.model_construct()
    """The columns to read, where their headers are not the usual words."""
    connectors: Count = 1
    """Connectors in the specimen, which share its force."""
    flip: Literal["neither", "deformation", "force", "both"] = "neither"
    """The columns whose sign is to be changed."""
    tare: bool = False
    """Whether the first readings are the instruments' zero, to be taken off all the others."""
    opening: Annotated[float, Field(ge=0), units.DETAIL, quantity(units.DETAIL)] | None = None
    """Shear: the opening at which the joint was held. For the record only."""


class Programme(Entry):
    """The tests of one connector."""

    format: Literal[1]
    """The version of the file format."""
    name: Name
    """The connector's name, which a model's `type` will refer to."""
    units: UnitSystem
    """The units of bare numbers, of columns that state none, and of the results."""
    group_growth: Annotated[Number, Field(gt=0, le=0.5)] = 0.04
    """A cycle opens a new amplitude group if it goes this share beyond all before it."""
    tests: tuple[Specimen, ...] = Field(min_length=1)
    """The tests."""
