"""Chooses the elements on each side of every precast joint and beam joint.

Section 2i is the low side of seam i, and section 2i + 1 its high side.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.building.geometry.intervals import Interval
from dsdm_fe.building.geometry.layout import HIGH, LOW, Layout, Seam
from dsdm_fe.fe.mesh import Mesh, incidence
from dsdm_fe.fe.sections import Picks, node_sets, picks_of, slots_at


@dataclass(frozen=True)
class UnitPiece:
    """The part of a beam joint that one unit bears on."""

    beam_joint: int
    extent: Interval


def _sided(found: Picks, high: Ints) -> Picks:
    return Picks(2 * found.section + high, found.slot, found.weight * (1 - 2 * high))


def floor_picks(
    layout: Layout, mesh: Mesh, seams: Sequence[Seam], sets: sparse.sparray, share_ends: bool = True
) -> Picks:
    """The slots, at each seam's nodes, of the floors that own its two sides."""
    found = slots_at(mesh, sets)
    found = found.where(found.slot < mesh.slot_starts[0])
    seam, cell = found.section, found.slot // 4
    normal = np.array([s.normal for s in seams], dtype=np.intp)[seam]
    position = np.array([s.position for s in seams])[seam]
    picks = _sided(found, (mesh.membrane_centres[cell, normal] > position).astype(np.intp))
    slab_count = len(layout.slabs)
    owners = [
        (2 * index + side) * slab_count + slab
        for index, one in enumerate(seams)
        for side in (LOW, HIGH)
        for slab in one.sides[side]
    ]
    kept = np.isin(picks.section * slab_count + mesh.membranes.slab[cell], owners)
    if not share_ends:
        # Where two seams meet end to end, the cell beside one of them belongs to that one alone.
        low, high = np.reshape([s.extent for s in seams], (-1, 2))[seam].T
        along = mesh.membrane_centres[cell, 1 - normal]
        beside, key = (low < along) & (along < high), 2 * found.slot + normal
        kept &= beside | ~np.isin(key, key[kept & beside])
    return picks.where(kept)


def crossing_beam_picks(layout: Layout, mesh: Mesh, sets: sparse.csr_array) -> Picks:
    """The slots of the beams that cross each segment in the floor's plane."""
    # A beam on the edge between two floors is shared by both floors' joints.
    shares = sets @ sparse.diags_array(1 / np.maximum(sets.sum(axis=0), 1))
    count = len(mesh.nodes)
    ties = sparse.csr_array((np.ones(len(mesh.ties)), tuple(mesh.ties.T)), shape=(count, count))
    found = picks_of(shares @ ties @ incidence(mesh.slot_nodes, count))
    _, first, last = mesh.slot_starts
    found = found.where((first <= found.slot) & (found.slot < last))
    beam, end = np.divmod(found.slot - first, 2)
    normal = np.array([s.normal for s in layout.segments], dtype=np.intp)[found.section]
    here, there = (mesh.nodes[mesh.beams.cells[beam, at], normal] for at in (end, 1 - end))
    crossing = mesh.beams.in_floor[beam] & (here != there)
    return _sided(found, (there > here).astype(np.intp)).where(crossing)


def unit_pieces(layout: Layout, mesh: Mesh) -> tuple[list[UnitPiece], sparse.csr_array]:
    """Every beam joint unit by unit, with each node weighted by its length within the unit."""
    pieces, sets, weights = [], [], []
    for index, joint in enumerate(layout.beam_joints):
        nodes = mesh.seam_nodes[len(layout.segments) + index]
        nodes = nodes[np.argsort(mesh.nodes[nodes, 1 - joint.normal])]
        along = mesh.nodes[nodes, 1 - joint.normal]
        bounds = np.concatenate([along[:1], (along[:-1] + along[1:]) / 2, along[-1:]])
        low, high = joint.extent
        # The units on the two sides need not line up.
        edges = (np.clip(layout.slabs[side[0]].unit_lines, low, high) for side in joint.sides)
        for extent in sorted({pair for at in edges for pair in pairwise(np.unique(at).tolist())}):
            weight: Floats = np.diff(np.clip(bounds, *extent)) / np.diff(bounds)
            pieces.append(UnitPiece(index, extent))
            sets.append(nodes[weight > 0])
            weights.append(weight[weight > 0])
    return pieces, node_sets(sets, len(mesh.nodes), weights)
