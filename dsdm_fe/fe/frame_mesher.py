"""Meshes moment frames, gravity columns, spandrels and inverted tees as beam elements."""

import numpy as np

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.building.geometry.layout import Contact, Post
from dsdm_fe.building.schema.members import Beam, Frame
from dsdm_fe.building.schema.model import concrete_moduli
from dsdm_fe.fe.mesh import Pairs
from dsdm_fe.fe.mesh_builder import (
    FIXED,
    FREE,
    IN_FLOOR_PLANE,
    PINNED,
    MeshBuilder,
    distinct_heights,
    plan_point,
)


def rectangle(fc: float, along_y: float, along_z: float, bending: float) -> Floats:
    """A row of `Beams.section` for a rectangle, with a factor on its moments of inertia."""
    area = along_y * along_z
    short, long = sorted((along_y, along_z))
    # Saint-Venant's torsion constant (Roark, table 10.7).
    J = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    Iy, Iz = bending * area * along_z**2 / 12, bending * area * along_y**2 / 12
    return np.array([*concrete_moduli(fc), area, area / 1.2, J, Iy, Iz])


def _add_line(
    builder: MeshBuilder, cells: Ints, side: int, section: Floats, member: int, in_floor: bool
) -> None:
    builder.beams.add(
        len(cells),
        cells=cells,
        side=np.eye(3)[side],
        section=section,
        member=member,
        in_floor=in_floor,
    )


def _chain(nodes: Ints) -> Ints:
    return np.column_stack([nodes[:-1], nodes[1:]])


def mesh_frame(builder: MeshBuilder, index: int) -> None:
    layout, member = builder.layout, builder.layout.members[index]
    frame, normal = member.entry, 1 - member.axis
    assert isinstance(frame, Frame)
    fc = frame.fc or layout.building.concrete.fc
    contacts = builder.contacts_of(index)
    floorless = set(range(member.top_level + 1)) - {contact.level for _, contact in contacts}
    heights = np.array(
        distinct_heights(
            [contact.elevation for _, contact in contacts]
            + [layout.building.levels[level].elevation for level in floorless]
        )
    )
    points = [plan_point(member.axis, at, member.position) for at in member.posts]
    columns = np.array([builder.add_upright(point, heights, FIXED) for point in points])
    builder.uprights[index] = columns
    section = rectangle(fc, frame.column.width, frame.column.depth, frame.cracking.columns)
    for column in columns:
        _add_line(builder, _chain(column), normal, section, index, in_floor=False)

    stations = builder.floors.stations(member.axis, member.extent)
    between = ~np.isin(stations, member.posts)
    plan = np.array([plan_point(member.axis, at, member.position) for at in stations])[between]
    section = rectangle(fc, frame.beam.width, frame.beam.depth, frame.cracking.beams)
    girders = np.zeros((len(heights), len(stations)), dtype=np.intp)
    girders[:, ~between] = columns.T
    for row in range(1, len(heights)):
        xyz = np.column_stack([plan, np.full(len(plan), heights[row])])
        girders[row, between] = builder.add_nodes(xyz, FREE)
        _add_line(builder, _chain(girders[row]), normal, section, index, in_floor=True)
    for number, contact in contacts:
        nodes, share = builder.floor_nodes(contact)
        girder = girders[np.abs(heights - contact.elevation).argmin()]
        on_frame = girder[stations.searchsorted(builder.floors.nodes[nodes, member.axis])]
        builder.connect(number, Pairs(nodes, on_frame, share))


def mesh_floor_beam(builder: MeshBuilder, contact: Contact) -> None:
    member = builder.layout.members[contact.member]
    beam = member.entry
    assert isinstance(beam, Beam)
    floor_nodes, ends = np.unique(builder.floor_edges(contact), return_inverse=True)
    nodes = builder.add_nodes(builder.floors.nodes[floor_nodes], IN_FLOOR_PLANE)
    builder.tie(floor_nodes, nodes)
    section = rectangle(beam.fc or builder.layout.building.concrete.fc, beam.width, beam.depth, 1.0)
    section[:2] *= beam.cracking
    cells = nodes[ends.reshape(-1, 2)]
    _add_line(builder, cells, 1 - member.axis, section, contact.member, in_floor=True)


def mesh_post(builder: MeshBuilder, post: Post) -> Ints:
    """Adds a gravity column, and returns the floor nodes that it is pinned to."""
    found = [builder.floors.nodes_at(slab, post.point) for slab in post.slabs]
    floor_nodes = np.unique(np.concatenate(found))
    z = builder.floors.nodes[floor_nodes, 2]
    heights = np.array(distinct_heights(z.tolist()))
    nodes = builder.add_upright(post.point, heights, PINNED)
    builder.tie(floor_nodes, nodes[np.abs(heights - z[:, None]).argmin(axis=1)])
    along_x, along_y = post.entry.size
    fc = post.entry.fc or builder.layout.building.concrete.fc
    section = rectangle(fc, along_y, along_x, post.entry.cracking)
    _add_line(builder, _chain(nodes), 1, section, -1, in_floor=False)
    return floor_nodes
