"""The lines along which a floor's shear is dragged to its walls and frames."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.geometry.graphs import reachable
from dsdm_fe.building.geometry.intervals import Interval, overlap, unite
from dsdm_fe.building.geometry.layout import HIGH, LOW, Layout
from dsdm_fe.building.geometry.seams import neighbours_of


@dataclass(frozen=True)
class CollectorLine:
    """An unbroken run of concrete along one line of walls or frames."""

    level: int
    slab: int
    axis: int
    position: float
    contacts: tuple[int, ...]
    stations: Floats
    influence: Floats
    """(stations, contacts): the collector's tension per unit of each contact's shear."""


def collector_lines(layout: Layout) -> list[CollectorLine]:
    """The floor delivers a line's shear evenly along it, and each wall takes its own evenly."""
    neighbours = neighbours_of(len(layout.slabs), (*layout.segments, *layout.beam_joints))
    groups: dict[tuple[int, int, float, float, int], list[int]] = defaultdict(list)
    for index, contact in enumerate(layout.contacts):
        member = layout.members[contact.member]
        deck = (0.0, contact.slabs[0]) if contact.sloped else (round(contact.elevation, 6), -1)
        groups[contact.level, member.axis, member.position, *deck].append(index)

    def level_neighbours(index: int) -> list[int]:
        slabs = layout.slabs
        return (
            [] if slabs[index].is_ramp else [i for i in neighbours[index] if not slabs[i].is_ramp]
        )

    lines = []
    for (level, axis, position, *_), contacts in groups.items():
        touched = {slab for index in contacts for slab in layout.contacts[index].slabs}
        for run in unite(
            stretch
            for slab in reachable(touched, level_neighbours)
            for side in (LOW, HIGH)
            for stretch in layout.slabs[slab].concrete(1 - axis, position, side)
        ):
            on_run = tuple(i for i in contacts if overlap(layout.contacts[i].extent, run) > 0)
            if on_run:
                slab = layout.contacts[on_run[0]].slabs[0]
                diagram = _diagram(layout, on_run, run)
                lines.append(CollectorLine(level, slab, axis, position, on_run, *diagram))
    return lines


def _diagram(layout: Layout, contacts: Sequence[int], run: Interval) -> tuple[Floats, Floats]:
    held = [np.array(unite(r for _, r in layout.contacts[index].runs)) for index in contacts]
    stations = np.unique(np.clip(np.concatenate([run, *(ends.ravel() for ends in held)]), *run))
    influence = []
    for ends in held:
        reached = np.clip(stations[:, None], ends[:, 0], ends[:, 1]).sum(axis=1)
        taken = (reached - reached[0]) / np.diff(ends).sum()
        influence.append(taken - taken[-1] * (stations - run[0]) / (run[1] - run[0]))
    return stations, np.column_stack(influence)
