"""Gathers the members' nodes and elements while a mesh is being made."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.building.geometry.layout import MERGE_DISTANCE, Contact, Layout
from dsdm_fe.fe.floor_mesher import FloorMesh
from dsdm_fe.fe.mesh import Beams, Pairs, Shells, Springs

FREE = (False,) * 6
FIXED = (True,) * 6
# A pinned column is also kept from spinning, which nothing else would stop.
PINNED = (True, True, True, False, False, True)
# The gravity system holds a floor, and the beams in it, vertically.
IN_FLOOR_PLANE = (False, False, True, True, True, False)


class Block:
    """Rows of arrays that grow together. A single value stands for all the rows added."""

    def __init__(self, **empty: Any) -> None:
        self._parts = {name: [array] for name, array in empty.items()}

    def add(self, count: int, **values: Any) -> None:
        for name, parts in self._parts.items():
            parts.append(np.broadcast_to(values[name], (count, *parts[0].shape[1:])))

    def arrays(self) -> dict[str, Any]:
        return {name: np.concatenate(parts) for name, parts in self._parts.items()}


def _no_ints(*shape: int) -> Ints:
    return np.zeros((0, *shape), dtype=np.intp)


def _no_floats(*shape: int) -> Floats:
    return np.zeros((0, *shape))


class MeshBuilder:
    def __init__(self, layout: Layout, floors: FloorMesh, size: float) -> None:
        self.layout, self.floors, self.size = layout, floors, size
        self.nodes = Block(xyz=_no_floats(3), held=np.zeros((0, 6), dtype=bool))
        self.ties = Block(pairs=_no_ints(2))
        self.shells = Block(
            cells=_no_ints(4),
            axis=_no_floats(3),
            thickness=_no_floats(),
            moduli=_no_floats(4),
            member=_no_ints(),
        )
        self.beams = Block(
            cells=_no_ints(2),
            side=_no_floats(3),
            section=_no_floats(7),
            member=_no_ints(),
            in_floor=np.zeros(0, dtype=bool),
        )
        self.springs = Block(cells=_no_ints(2), stiffness=_no_floats(2), contact=_no_ints())
        self.contact_pairs: dict[int, Pairs] = {}
        self.uprights: dict[int, Ints] = {}
        self._node_count = 0
        self.add_nodes(floors.nodes, IN_FLOOR_PLANE)

    def add_nodes(self, xyz: Floats, held: Any) -> Ints:
        self.nodes.add(len(xyz), xyz=xyz, held=held)
        self._node_count += len(xyz)
        return np.arange(self._node_count - len(xyz), self._node_count)

    def add_upright(self, point: Sequence[float], heights: Floats, base: Sequence[bool]) -> Ints:
        """A vertical line of nodes, the first of which is on the base."""
        held = np.zeros((len(heights), 6), dtype=bool)
        held[0] = base
        return self.add_nodes(np.column_stack([np.tile(point, (len(heights), 1)), heights]), held)

    def tie(self, floor_nodes: Ints, member_nodes: Ints) -> None:
        self.ties.add(len(floor_nodes), pairs=np.column_stack([floor_nodes, member_nodes]))

    def contacts_of(self, member: int) -> list[tuple[int, Contact]]:
        return [(i, c) for i, c in enumerate(self.layout.contacts) if c.member == member]

    def floor_edges(self, contact: Contact) -> Ints:
        """The floors' cell edges along a contact, each once."""
        member = self.layout.members[contact.member]
        found = [
            self.floors.edges(slab, 1 - member.axis, member.position, run)
            for slab, run in contact.runs
        ]
        return found[0] if len(found) == 1 else np.unique(np.concatenate(found), axis=0)

    def floor_nodes(self, contact: Contact) -> tuple[Ints, Floats]:
        """The floor nodes of a contact, and each one's share of its length."""
        edges = self.floor_edges(contact)
        along = self.floors.nodes[edges, self.layout.members[contact.member].axis]
        nodes, ends = np.unique(edges, return_inverse=True)
        length = np.bincount(ends.ravel(), np.repeat(along[:, 1] - along[:, 0], 2))
        # The lowest ramp stays free at its foot.
        above_base = self.floors.nodes[nodes, 2] > MERGE_DISTANCE
        return nodes[above_base], length[above_base] / length[above_base].sum()

    def connect(self, index: int, pairs: Pairs) -> None:
        """Joins the node pairs of the layout's contact `index`, rigidly or by springs."""
        contact = self.layout.contacts[index]
        self.contact_pairs[index] = pairs
        if contact.springs is None:
            self.tie(pairs.floor, pairs.member)
            return
        opening, sliding = contact.springs
        along_x = self.layout.members[contact.member].axis == 0
        self.springs.add(
            len(pairs.floor),
            cells=np.column_stack([pairs.floor, pairs.member]),
            stiffness=np.outer(pairs.share, (sliding, opening) if along_x else (opening, sliding)),
            contact=index,
        )

    def elements(self) -> tuple[Shells, Beams, Springs]:
        return (
            Shells(**self.shells.arrays()),
            Beams(**self.beams.arrays()),
            Springs(**self.springs.arrays()),
        )


def plan_point(axis: int, along: float, position: float) -> tuple[float, float]:
    return (along, position) if axis == 0 else (position, along)


def distinct_heights(heights: Sequence[float]) -> list[float]:
    """Rising from the base, without those within an inch of the one below."""
    kept = [0.0]
    for height in sorted(heights):
        if height - kept[-1] > MERGE_DISTANCE:
            kept.append(height)
    return kept
