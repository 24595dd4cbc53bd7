"""Warns of plans that can be analysed, but that the method's rules do not fully cover."""

from collections import defaultdict
from collections.abc import Iterator

from dsdm_fe.building.geometry.graphs import reachable
from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.building.geometry.seams import neighbours_of
from dsdm_fe.building.schema.members import Wall


def plan_warnings(layout: Layout) -> Iterator[str]:
    yield from _separate_structures(layout)
    yield from _uncut_openings(layout)


def _separate_structures(layout: Layout) -> Iterator[str]:
    """Gravity columns do not count as a link: they are no part of the lateral system."""
    held: dict[str | int, list[int]] = defaultdict(list)
    for contact in layout.contacts:
        entry = layout.members[contact.member].entry
        core = entry.core if isinstance(entry, Wall) else None
        held[core or contact.member] += contact.slabs
    links = neighbours_of(len(layout.slabs), (*layout.segments, *layout.beam_joints))
    for first, *others in held.values():
        links[first].update(others)
        for other in others:
            links[other].add(first)
    joined = reachable([0], links.__getitem__)
    if apart := [slab for slab in layout.slabs if slab.index not in joined]:
        yield (
            f'Floors "{layout.slabs[0].floor.name}" and "{apart[0].floor.name}" belong to separate '
            "structures, but get the period, design forces and accidental eccentricity of one "
            "building, which can be too low for either; give each structure its own model."
        )


def _uncut_openings(layout: Layout) -> Iterator[str]:
    joints: dict[tuple[int, int], set[float]] = defaultdict(set)
    for segment in layout.segments:
        for side in segment.sides:
            for index in side:
                joints[index, segment.normal].add(segment.position)
    for slab in layout.slabs:
        for number, opening in enumerate(slab.openings, 1):
            low, high = opening[slab.across]
            if not any(low <= at <= high for at in joints[slab.index, slab.across]):
                yield (
                    f'Opening {number} of floor "{slab.floor.name}" lies within one unit, so no '
                    "section beside it is checked; design what is left of that unit for the "
                    "forces in its joints, or widen the opening to a joint."
                )
