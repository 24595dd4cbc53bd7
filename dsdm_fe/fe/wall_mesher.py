"""Meshes the walls as shells, and connects them to the floors."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from dsdm_fe.building.arrays import Bools, Floats
from dsdm_fe.building.geometry.layout import MERGE_DISTANCE
from dsdm_fe.building.geometry.mesh_size import LEAST_ROWS, divisions
from dsdm_fe.building.schema.members import Wall
from dsdm_fe.building.schema.model import concrete_moduli
from dsdm_fe.fe.mesh import Pairs
from dsdm_fe.fe.mesh_builder import FIXED, MeshBuilder, distinct_heights, plan_point


@dataclass
class _Upright:
    """A vertical line of wall nodes. Rows that are not `taken` may move to meet a ramp."""

    heights: Floats
    taken: Bools

    def row_at(self, z: float) -> int:
        distance = np.abs(self.heights - z)
        row = int(distance[1:].argmin()) + 1  # the base cannot move, and holds no floor
        if self.taken[row] and distance[row] > MERGE_DISTANCE:
            # Only the next row across z can move to it without passing another.
            other = row + (1 if z > self.heights[row] else -1)
            if 0 < other < len(self.heights) and not self.taken[other]:
                row = other
        if not self.taken[row]:
            self.heights[row], self.taken[row] = z, True
        return row


def mesh_walls(builder: MeshBuilder, refine: int = 1) -> None:
    groups: dict[str | int, list[int]] = defaultdict(list)
    for index, member in enumerate(builder.layout.members):
        if isinstance(member.entry, Wall):
            groups[member.entry.core or index].append(index)
    for walls in groups.values():
        _mesh_joined(builder, walls, refine)


def _mesh_joined(builder: MeshBuilder, walls: Sequence[int], refine: int) -> None:
    """One wall, or the walls of one core, which share their nodes where they meet."""
    layout, xyz = builder.layout, builder.floors.nodes
    contacts = {i: (c, *builder.floor_nodes(c)) for w in walls for i, c in builder.contacts_of(w)}
    tops = {w: layout.building.levels[layout.members[w].top_level].elevation for w in walls}
    for contact, nodes, _ in contacts.values():
        tops[contact.member] = max(tops[contact.member], xyz[nodes, 2].max())
    decks = [contact.elevation for contact, _, _ in contacts.values() if not contact.sloped]
    heights, taken = _rows(builder, [*decks, *tops.values()], refine)

    points, rows = {}, {}
    reach: dict[tuple[float, float], int] = defaultdict(int)
    for wall in walls:
        member = layout.members[wall]
        stations = builder.floors.stations(member.axis, member.extent)
        points[wall] = [plan_point(member.axis, at, member.position) for at in stations]
        rows[wall] = int(np.abs(heights - tops[wall]).argmin()) + 1
        for point in points[wall]:
            reach[point] = max(reach[point], rows[wall])
    uprights = {at: _Upright(heights[:n].copy(), taken[:n].copy()) for at, n in reach.items()}
    meetings = {
        index: [((x, y), uprights[x, y].row_at(z)) for x, y, z in xyz[nodes].tolist()]
        for index, (_, nodes, _) in contacts.items()
    }
    node_lines = {at: builder.add_upright(at, line.heights, FIXED) for at, line in uprights.items()}
    for index, (_, nodes, share) in contacts.items():
        on_wall = np.array([node_lines[point][row] for point, row in meetings[index]])
        builder.connect(index, Pairs(nodes, on_wall, share))
    for wall in walls:
        builder.uprights[wall] = np.array([node_lines[at][: rows[wall]] for at in points[wall]])
        _add_shells(builder, wall)


def _rows(builder: MeshBuilder, needed: Sequence[float], refine: int) -> tuple[Floats, Bools]:
    """The heights of a wall's rows of nodes, and which of them must stay where they are."""
    layout = builder.layout
    levels = [level.elevation for level in layout.building.levels]
    fixed = distinct_heights([*needed, *(z for z in levels if z < max(needed))])
    heights, taken = [0.0], [True]
    for low, high in pairwise(fixed):
        story = min(int(np.searchsorted(levels, (low + high) / 2)), len(levels) - 1)
        size = min(builder.size, layout.story_height(story) / LEAST_ROWS)
        count = refine * divisions(high - low, size)
        heights += np.linspace(low, high, count + 1)[1:].tolist()
        taken += [False] * (count - 1) + [True]
    return np.array(heights), np.array(taken)


def _add_shells(builder: MeshBuilder, index: int) -> None:
    member, grid = builder.layout.members[index], builder.uprights[index]
    wall = member.entry
    assert isinstance(wall, Wall)
    Ec, Gc = concrete_moduli(wall.fc or builder.layout.building.concrete.fc)
    factors = wall.cracking
    cells = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], -1).reshape(
        -1, 4
    )
    plate = factors.out_of_plane
    builder.shells.add(
        len(cells),
        cells=cells,
        axis=np.eye(3)[member.axis],
        thickness=wall.thickness,
        moduli=(factors.flexure * Ec, factors.shear * Gc, plate * Ec, plate * Gc),
        member=index,
    )
