"""Fits the garage aids to one level of a building, and turns their signs into the program's."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsdm_fe.building.geometry.layout import Layout, Member, Segment, Slab
from dsdm_fe.building.schema.fields import AXES
from dsdm_fe.building.schema.members import Wall
from dsdm_fe.building.units import PLAN
from dsdm_fe.hand import garage
from dsdm_fe.hand.free_body import END_DISTANCE, Forces, Misfit, members_holding, onto, same

# The aids load the three bays alike, so the ramp's may differ from the flats by this share only.
BAY_TOLERANCE = 0.05


@dataclass(frozen=True)
class GarageLevel:
    layout: Layout
    interior_walls: bool
    size: garage.Garage
    ramp: Slab
    flats: tuple[Slab, Slab]
    """At the lower and the higher coordinate."""
    head_landing: Slab
    walls: tuple[Member, ...]
    lite_walls: tuple[Member, ...]

    def forces(self, segment: Segment, direction: int, F: float) -> Forces:
        size, across = self.size, self.ramp.across
        x = segment.position - self.flats[0].box[across][0]
        x = onto(x, size.Lb, size.L - size.Lb)
        # The tables are for the higher flat. The lower one is its mirror image.
        flat = {self.flats[0].index: -1, self.flats[1].index: 1}.get(segment.slab)
        if direction != across:
            if flat is None and self.interior_walls:
                return garage.interior_ramp_transverse(size, F, x)
            if flat is None:
                return garage.perimeter_ramp_transverse(size, F, x)
            if self.interior_walls:
                return garage.interior_flat_transverse(size, F, x)
            N, V, M = garage.perimeter_flat_transverse(size, F, x)
            return Forces(flat * N, V, M)

        # The flats' tables run from the ramp's head, and their load acts away from it.
        away = 1 if self.ramp.slope < 0 else -1
        x = x if away == 1 else size.L - x
        if flat is None:
            N, _, _ = garage.ramp_longitudinal(size, F, x, interior_walls=self.interior_walls)
            return Forces(-away * N, 0.0, 0.0)
        N, V, M = garage.flat_longitudinal(size, F, x)
        return Forces(away * N, flat * V, away * flat * M)

    def interfaces(self, direction: int, F: float) -> Iterator[tuple[str, Forces]]:
        size, flats = self.size, {flat.index for flat in self.flats}
        seams = [j for j in self.layout.beam_joints if flats.intersection(j.sides[0] + j.sides[1])]
        if direction == self.ramp.across:
            for wall in self.lite_walls:
                in_row = sum(other.position == wall.position for other in self.lite_walls)
                yield wall.name, garage.lite_wall(size, F, size.Lr / in_row)
            for seam in seams:
                yield seam.name, garage.beam_joint_longitudinal(size, F)
        elif self.interior_walls:
            for wall in self.walls:
                yield wall.name, garage.interior_wall(size, F)
        else:
            for wall in self.walls:
                yield wall.name, garage.perimeter_wall(F)
            for seam in seams:
                yield seam.name, garage.beam_joint_transverse(size, F)

    def notes(self) -> Iterator[str]:
        size, units = self.size, self.layout.building.units
        L, d, Lb = (PLAN.text(length, units) for length in (size.L, size.d, size.Lb))
        yield f"The aid takes a length of {L}, bays {d} deep and landings {Lb} long."
        yield (
            "The aid's shares are assumptions, not statics: the lite walls take 15 % of a bay's "
            "transverse load, and the ramp braces each level against the one below."
        )
        yield (
            f'Under longitudinal load the aid runs from "{self.head_landing.floor.name}", at the '
            "ramp's head. Both landings' beam joints are given that landing's forces."
        )
        yield "The aid treats the lowest ramp as any other, although its foot is free."


def fit_garage(layout: Layout, level: int, *, interior_walls: bool) -> GarageLevel:
    """Raises Misfit."""
    slabs = [slab for slab in layout.slabs if slab.level == level]
    ramps = [slab for slab in slabs if slab.is_ramp]
    if len(ramps) != 1 or len(slabs) != 5:
        raise Misfit(
            f"has {len(slabs) - len(ramps)} level floor(s) and {len(ramps)} ramp(s), where the aid "
            "needs two flats, two landings and one ramp"
        )
    ramp = ramps[0]
    across, along = ramp.across, 1 - ramp.across
    if ramp.slope_axis != across or any(slab.across != across for slab in slabs):
        raise Misfit("has units that do not span across the ramp's run, as the aid's all do")
    if any(slab.openings or slab.floor.raised for slab in slabs):
        raise Misfit("has an opening or a raised floor, which the aid does not allow for")

    low, *landings, high = sorted(
        (slab for slab in slabs if slab is not ramp),
        key=lambda slab: (slab.box[along][0], slab.box[across][0]),
    )
    (start, end), (near, far), edges = low.box[across], ramp.box[across], ramp.box[along]
    if (
        high.box[across] != (start, end)
        or (low.box[along][1], high.box[along][0]) != edges
        or [slab.box[across] for slab in landings] != [(start, near), (far, end)]
        or any(slab.box[along] != edges for slab in landings)
    ):
        raise Misfit("is not a rectangle of two flats with a ramp and its landings between them")
    d, ramp_depth = edges[0] - low.box[along][0], edges[1] - edges[0]
    if not same(d, high.box[along][1] - edges[1]) or abs(ramp_depth / d - 1) > BAY_TOLERANCE:
        raise Misfit("has bays of different depths, where the aid's three are alike")
    if not same(near - start, end - far):
        raise Misfit("has landings of different lengths, where the aid's are alike")

    level_floors = {slab.index for slab in (low, high, *landings)}
    walls, lite_walls = (members_holding(layout, level_floors, axis) for axis in (along, across))
    if not all(isinstance(member.entry, Wall) for member in (*walls, *lite_walls)):
        raise Misfit("has a moment frame, where the aid has only walls")
    lines, where = ((near, far), "ramp") if interior_walls else ((start, end), "floor")
    counts = [sum(abs(wall.position - line) <= END_DISTANCE for wall in walls) for line in lines]
    if counts != [2, 2] or len(walls) != 4:
        raise Misfit(
            f"lacks the aid's four walls along {AXES[along]}, two at each end of the {where}"
        )
    if {wall.position for wall in lite_walls} != set(edges) or any(
        wall.extent[0] < near - END_DISTANCE or wall.extent[1] > far + END_DISTANCE
        for wall in lite_walls
    ):
        raise Misfit(
            f"lacks the aid's walls along {AXES[across]}: beside the ramp, and nowhere else"
        )

    Lb = (near - start + end - far) / 2
    top = level == len(layout.building.levels) - 1
    return GarageLevel(
        layout=layout,
        interior_walls=interior_walls,
        size=garage.Garage(end - start, d, Lb, ramp_depth, top),
        ramp=ramp,
        flats=(low, high),
        head_landing=landings[1] if ramp.slope > 0 else landings[0],
        walls=tuple(walls),
        lite_walls=tuple(lite_walls),
    )
