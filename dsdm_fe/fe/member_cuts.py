"""Chooses the elements whose forces make up each floor-to-wall interface and bridging wall."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.building.schema.members import Wall
from dsdm_fe.fe.mesh import Mesh
from dsdm_fe.fe.sections import Picks, node_sets, slots_at


@dataclass(frozen=True)
class Bridge:
    """A wall that runs unbroken past a joint that it touches."""

    segment: int
    contact: int


def contact_picks(layout: Layout, mesh: Mesh, along: bool) -> Picks:
    """The slots that sum to the force which the floor puts on each wall or frame.

    Where the walls of a core share a node, each force goes to the wall that runs its way, so
    the weights differ for the force `along` a wall and for that across it.
    """
    rigid = [i for i, contact in enumerate(layout.contacts) if contact.springs is None]
    axis = np.array([layout.members[layout.contacts[i].member].axis for i in rigid], dtype=np.intp)
    sets = node_sets([mesh.contact_pairs[i].member for i in rigid], len(mesh.nodes))
    claims = np.stack([(axis == k).astype(float) @ sets for k in (0, 1)])
    found = slots_at(mesh, sets)
    node, own = mesh.slot_nodes[found.slot], axis[found.section]
    weight = found.weight / claims[own, node] * (along or claims[1 - own, node] == 0)
    floor_ends = mesh.slot_starts[2] + 2 * np.arange(len(mesh.springs.cells))
    return Picks(
        np.concatenate([np.array(rigid, dtype=np.intp)[found.section], mesh.springs.contact]),
        np.concatenate([found.slot, floor_ends]),
        np.concatenate([weight, np.ones(len(floor_ends))]),
    )


def find_bridges(layout: Layout, seam_contacts: Sequence[Sequence[int]]) -> list[Bridge]:
    return [
        Bridge(index, contact)
        for index, segment in enumerate(layout.segments)
        for contact in seam_contacts[index]
        if isinstance((member := layout.members[layout.contacts[contact].member]).entry, Wall)
        and member.axis == segment.normal
        and layout.contacts[contact].extent[0]
        < segment.position
        < layout.contacts[contact].extent[1]
    ]


def bridge_picks(layout: Layout, mesh: Mesh, bridges: Sequence[Bridge]) -> Picks:
    """Each wall's upright section at the joint, half a story down and up, as its sides' mean."""
    sets, weights, walls = [], [], []
    for bridge in bridges:
        segment, contact = layout.segments[bridge.segment], layout.contacts[bridge.contact]
        uprights = mesh.uprights[contact.member]
        line = uprights[
            np.abs(mesh.nodes[uprights[:, 0], segment.normal] - segment.position).argmin()
        ]
        z = mesh.nodes[line, 2]
        bounds = np.concatenate([z[:1], (z[:-1] + z[1:]) / 2, z[-1:]])
        above = min(contact.level + 1, len(layout.building.levels) - 1)
        low = contact.elevation - layout.story_height(contact.level) / 2
        high = contact.elevation + layout.story_height(above) / 2
        sets.append(line)
        weights.append(np.diff(np.clip(bounds, low, high)) / np.diff(bounds))
        walls.append((contact.member, segment.normal))
    found = slots_at(mesh, node_sets(sets, len(mesh.nodes), weights))
    first, last, _ = mesh.slot_starts
    found = found.where((first <= found.slot) & (found.slot < last))
    cell = (found.slot - first) // 4
    wall, axis = np.array(walls, dtype=np.intp).reshape(-1, 2)[found.section].T
    centre = mesh.nodes[mesh.shells.cells[cell], axis[:, None]].mean(axis=1)
    side = np.sign(mesh.nodes[mesh.slot_nodes[found.slot], axis] - centre)
    return Picks(found.section, found.slot, found.weight * side / 2).where(
        mesh.shells.member[cell] == wall
    )
