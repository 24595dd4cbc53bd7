"""A segment's form, which is all that decides what steel it may have and how strong that is."""

import math
from dataclasses import dataclass

from dsdm_fe.building.bars import Bar
from dsdm_fe.building.geometry.layout import Layout, Steel
from dsdm_fe.building.schema.settings import Sizing
from dsdm_fe.design.schedule import AREA_DECIMALS

# 52.5 ft holds exactly six spaces of 8.75 ft, in metres too.
_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Form:
    """Segments of one form have the same choices of steel."""

    length: float
    unit_width: float
    thickness: float
    topped: bool
    steel: Steel

    @property
    def chord_is_open(self) -> bool:
        return self.steel.chord_size is None or self.steel.chord_count is None

    @property
    def connectors_are_open(self) -> bool:
        return self.steel.connector_type is not None and self.steel.connector_count is None

    @property
    def mesh_is_open(self) -> bool:
        return self.steel.mesh_type is not None and self.steel.mesh_area is None

    @property
    def is_open(self) -> bool:
        return self.chord_is_open or self.connectors_are_open or self.mesh_is_open

    def bar_sizes(self, sizing: Sizing) -> tuple[Bar, ...]:
        return sizing.bar_sizes if self.steel.chord_size is None else (self.steel.chord_size,)

    def bar_counts(self, sizing: Sizing) -> range:
        if (count := self.steel.chord_count) is not None:
            return range(count, count + 1)
        return range(sizing.min_bars, sizing.max_bars + 1)

    def chords(self, sizing: Sizing) -> list[tuple[Bar, int]]:
        """Size and count, by rising area. Of two with the same area, that with fewer bars."""
        by_area = {
            round(size.area * count, AREA_DECIMALS): (size, count)
            for count in reversed(self.bar_counts(sizing))
            for size in self.bar_sizes(sizing)
        }
        return [by_area[area] for area in sorted(by_area)]

    def connector_counts(self, sizing: Sizing) -> range:
        """Where no count keeps both limits on the spacing, the greatest spacing prevails."""
        if not self.connectors_are_open:
            count = self.steel.connector_count or 0
            return range(count, count + 1)
        row = self.length - 2 * self.steel.connector_edge
        fewest = max(2, math.ceil(row / sizing.max_spacing - _ROUND_OFF) + 1)
        most = math.floor(row / sizing.min_spacing + _ROUND_OFF) + 1
        return range(fewest, max(fewest, most) + 1)

    def wire_areas(self, sizing: Sizing) -> list[float]:
        if self.mesh_is_open:
            return sorted(set(sizing.wire_areas))
        return [self.steel.mesh_area or 0.0]


def segment_forms(layout: Layout) -> list[Form]:
    """The form of each segment. Lengths that differ only by round-off make one form."""
    known: dict[tuple[object, ...], Form] = {}
    forms = []
    for segment in layout.segments:
        floor = layout.slabs[segment.slab].floor
        rest = (floor.unit_width, floor.thickness, floor.topped, segment.steel)
        key = (round(segment.length, 7), *rest)
        forms.append(known.setdefault(key, Form(segment.length, *rest)))
    return forms
