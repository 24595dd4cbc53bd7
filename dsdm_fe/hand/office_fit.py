"""Fits the office aids to one level of a building, and turns their signs into the program's."""

from collections.abc import Iterator
from dataclasses import dataclass

from dsdm_fe.building.geometry.layout import Layout, Member, Segment, Slab
from dsdm_fe.building.schema.fields import AXES
from dsdm_fe.building.schema.members import Frame, Wall
from dsdm_fe.building.units import PLAN
from dsdm_fe.hand import office
from dsdm_fe.hand.free_body import END_DISTANCE, Forces, Misfit, members_holding, onto, same
from dsdm_fe.hand.stiffness import member_stiffness


@dataclass(frozen=True)
class OfficeLevel:
    layout: Layout
    frames: bool
    size: office.Office
    slab: Slab
    transverse: tuple[Member, ...]
    longitudinal: tuple[Member, ...]

    def forces(self, segment: Segment, direction: int, F: float) -> Forces:
        size, across = self.size, self.slab.across
        x = onto(segment.position - self.slab.box[across][0], size.Lf, size.L - size.Lf)
        if direction != across:
            return (office.frames_transverse if self.frames else office.walls_transverse)(
                size, F, x
            )
        # The tables' longitudinal load acts towards the lower coordinate.
        table = office.frames_longitudinal if self.frames else office.walls_longitudinal
        return Forces(-table(size, F, x).N, 0.0, 0.0)

    def interfaces(self, direction: int, F: float) -> Iterator[tuple[str, Forces]]:
        size, slab = self.size, self.slab
        low, high = slab.box[1 - slab.across]
        if direction == slab.across:
            for member in self.longitudinal:
                inset = min(member.position - low, high - member.position)
                frame = office.longitudinal_frame(size, F, inset)
                yield member.name, frame if self.frames else Forces(0.0, F / 4, 0.0)
            return
        frame = office.transverse_frame(size, F)
        for member in self.transverse:
            wall = Forces(0.0, F / 2 * self._share_of_its_end(member), 0.0)
            yield member.name, frame if self.frames else wall
        for joint in self.layout.beam_joints:
            if joint.slab == slab.index:
                b, inset = slab.floor.unit_width, joint.position - low
                V = office.beam_joint_shear(size, frame.V, b, inset)
                yield f"{joint.name}, per unit", Forces(0.0, V, 0.0)

    def notes(self) -> Iterator[str]:
        size, units = self.size, self.layout.building.units
        L, d, a, Lw, Lf = (
            PLAN.text(length, units) for length in (size.L, size.d, size.a, size.Lw, size.Lf)
        )
        kind = "frames" if self.frames else "walls"
        yield (
            f"The aid takes a floor of {L} by {d}, transverse {kind} {Lf} from its ends, and "
            f"longitudinal {kind} {Lw} long that begin {a} from its ends."
        )
        if self.frames:
            yield "The aid's forces on a frame are those of its worse face, not of both together."
        else:
            yield (
                "The aid assumes that each pair of longitudinal walls resists a couple of "
                "0.05·F·d under transverse load."
            )

    def _share_of_its_end(self, wall: Member) -> float:
        k = {
            other.name: member_stiffness(self.layout, other, self.slab.level)
            for other in self.transverse
            if abs(other.position - wall.position) < self.size.L / 2
        }
        return k[wall.name] / sum(k.values())


def fit_office(layout: Layout, level: int, *, frames: bool) -> OfficeLevel:
    """Raises Misfit."""
    slabs = [slab for slab in layout.slabs if slab.level == level]
    if len(slabs) != 1 or slabs[0].is_ramp:
        raise Misfit("has several floors or a ramp, where the aid needs one level floor")
    slab = slabs[0]
    if slab.openings:
        raise Misfit("has an opening, which the aid does not allow for")
    across, along = slab.across, 1 - slab.across
    transverse, longitudinal = (members_holding(layout, {slab.index}, a) for a in (along, across))
    kind, name = (Frame, "moment frames") if frames else (Wall, "walls")
    for member in (*transverse, *longitudinal):
        if not isinstance(member.entry, kind):
            raise Misfit(f'has "{member.name}", where the aid has only {name}')
    fit = _with_frames if frames else _with_walls
    size = fit(slab, transverse, longitudinal)
    return OfficeLevel(layout, frames, size, slab, tuple(transverse), tuple(longitudinal))


def _with_frames(slab: Slab, transverse: list[Member], longitudinal: list[Member]) -> office.Office:
    across, along = slab.across, 1 - slab.across
    (start, end), (low, high) = slab.box[across], slab.box[along]

    def inset(pair: list[Member], axis: int) -> float:
        first, last = slab.box[1 - axis]
        at = sorted(member.position for member in pair)
        if len(at) != 2 or at[0] == at[1] or not same(at[0] - first, last - at[1]):
            raise Misfit(
                f"lacks the aid's two frames along {AXES[axis]}, set in equally from its edges"
            )
        return (at[0] - first + last - at[1]) / 2

    Lf = inset(transverse, along)
    inset(longitudinal, across)
    gaps = [gap for m in longitudinal for gap in (m.extent[0] - start, end - m.extent[1])]
    if not same(*gaps):
        raise Misfit(
            f"has frames along {AXES[across]} that are not alike and centred on its length"
        )
    a = max(sum(gaps) / len(gaps), 0.0)
    return office.Office(end - start, high - low, a, end - start - 2 * a, Lf)


def _with_walls(slab: Slab, transverse: list[Member], longitudinal: list[Member]) -> office.Office:
    across, along = slab.across, 1 - slab.across
    (start, end), (low, high) = slab.box[across], slab.box[along]

    def edge(wall: Member) -> float | None:
        edges = slab.box[1 - wall.axis]
        return next((at for at in edges if abs(wall.position - at) <= END_DISTANCE), None)

    if {edge(wall) for wall in transverse} != {start, end}:
        raise Misfit(f"lacks the aid's walls along {AXES[along]}: at both ends, and nowhere else")

    corners, gaps, lengths = set(), [], []
    for wall in longitudinal:
        before, after = wall.extent[0] - start, end - wall.extent[1]
        corners.add((edge(wall), before < after))
        gaps.append(min(before, after))
        lengths.append(wall.length)
    if (
        len(longitudinal) != 4
        or corners != {(at, near) for at in (low, high) for near in (True, False)}
        or not (same(*gaps) and same(*lengths) and min(gaps) >= 0)
    ):
        raise Misfit(
            f"lacks the aid's four equal walls along {AXES[across]}, placed symmetrically on its "
            "two long edges"
        )
    return office.Office(end - start, high - low, sum(gaps) / 4, sum(lengths) / 4)
