"""From a Building to its Layout."""

from collections.abc import Sequence
from dataclasses import replace

from dsdm_fe.building import limits
from dsdm_fe.building.geometry.contacts import find_contacts
from dsdm_fe.building.geometry.findings import Findings
from dsdm_fe.building.geometry.layout import Layout, Member
from dsdm_fe.building.geometry.members import (
    expand_members,
    member_coordinates,
    place_posts,
    snap_members,
)
from dsdm_fe.building.geometry.plan_warnings import plan_warnings
from dsdm_fe.building.geometry.seams import check_ramp_ends, find_seams, neighbours_of
from dsdm_fe.building.geometry.slabs import across_axis, place_slabs, spread_weight, unit_lines
from dsdm_fe.building.geometry.snapping import Lines
from dsdm_fe.building.geometry.spans import find_spans, refuse_loose_floors
from dsdm_fe.building.geometry.steel import reinforce
from dsdm_fe.building.schema.members import Beam
from dsdm_fe.building.schema.model import Building


def resolve_layout(building: Building) -> Layout:
    """Work out the building's geometry. Raises InputError where it makes no sense."""
    findings = Findings(building.units)
    members = expand_members(building, findings)
    lines = [_lines(building, members, axis, findings) for axis in (0, 1)]
    members = snap_members(members, lines, findings)
    slabs = place_slabs(building, lines, findings)
    joints, beam_joints = find_seams(slabs, lines, findings)
    seams = [run for runs in joints.values() for run in runs]
    check_ramp_ends(slabs, neighbours_of(len(slabs), (*seams, *beam_joints)), findings)
    contacts = find_contacts(building, slabs, members, findings)
    layout = Layout(
        building=building,
        lines=(lines[0].all, lines[1].all),
        slabs=tuple(slabs),
        patches=tuple(spread_weight(building, slabs, lines, findings)),
        segments=tuple(reinforce(building, slabs, joints, findings)),
        beam_joints=tuple(beam_joints),
        members=tuple(members),
        posts=tuple(place_posts(building, slabs, lines, findings)),
        contacts=tuple(c for c in contacts if not isinstance(members[c.member].entry, Beam)),
        beam_contacts=tuple(c for c in contacts if isinstance(members[c.member].entry, Beam)),
        spans=(),
        notes=(),
    )
    findings.stop_on_problems()
    _refuse_too_many_cases(layout)
    refuse_loose_floors(layout, findings)
    findings.stop_on_problems()
    spans = find_spans(layout, findings)
    findings.stop_on_problems()
    if any(slab.is_ramp for slab in slabs):
        findings.notes.append(
            "Each level's weight covers its floors and the halves of ramps that touch it; the "
            "first level's also covers the lowest half."
        )
    return replace(
        layout,
        spans=tuple(spans),
        notes=tuple(dict.fromkeys(findings.notes)),
        warnings=tuple(dict.fromkeys((*findings.warnings, *plan_warnings(layout)))),
    )


def _refuse_too_many_cases(layout: Layout) -> None:
    settings = layout.building.analysis
    if settings.method == "static" and settings.load_pattern == "per-level":
        variants = 3 ** (bool(settings.accidental_eccentricity) + settings.orthogonal)
        cases = 2 * len(layout.building.levels) * variants
        limits.JOINT_CASES.check(len(layout.segments) * cases, 'use load_pattern = "all-levels"')


def _lines(building: Building, members: Sequence[Member], axis: int, findings: Findings) -> Lines:
    edges, others, ramp_middles = [], list(member_coordinates(members, axis)), []
    for floor in building.floors:
        extent = (floor.x, floor.y)[axis]
        if across_axis(floor) == axis:
            edges += unit_lines(floor)
        else:
            edges += extent
            others += floor.beam_lines
        others += [at for opening in floor.openings for at in (opening.x, opening.y)[axis]]
        if floor.rises and floor.rises[1] == "xy"[axis]:
            ramp_middles.append(sum(extent) / 2)
    others += [at for columns in building.columns for at in (columns.x, columns.y)[axis]]
    return Lines("xy"[axis], findings, edges, others, ramp_middles)
