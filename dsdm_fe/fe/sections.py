"""Sums of element nodal forces as N, V and M on a straight section.

N is positive in tension. V is the force on the low side, along the section towards higher
coordinates. Positive M puts the section's higher-coordinate end in tension.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.fe.mesh import Mesh, incidence


@dataclass(frozen=True)
class Picks:
    """Which slots each section sums, and with what weight (negative on the high side)."""

    section: Ints
    slot: Ints
    weight: Floats

    def where(self, kept: object) -> "Picks":
        chosen = np.asarray(kept)
        return Picks(self.section[chosen], self.slot[chosen], self.weight[chosen])


def node_sets(
    sets: Sequence[Ints], node_count: int, weights: Sequence[Floats] | None = None
) -> sparse.csr_array:
    """The (sets, nodes) matrix of some sets of nodes."""
    nodes = np.concatenate([np.zeros(0, dtype=np.intp), *sets])
    rows = np.repeat(np.arange(len(sets)), [len(members) for members in sets])
    values = np.concatenate([np.zeros(0), *weights]) if weights else np.ones(len(nodes))
    return sparse.csr_array((values, (rows, nodes)), shape=(len(sets), node_count))


def picks_of(matrix: sparse.sparray) -> Picks:
    entries = sparse.coo_array(matrix)
    return Picks(entries.row.astype(np.intp), entries.col.astype(np.intp), entries.data)


def slots_at(mesh: Mesh, sets: sparse.sparray) -> Picks:
    """Every slot at the nodes of each set, with that node's weight."""
    return picks_of(sets @ incidence(mesh.slot_nodes, len(mesh.nodes)))


def section_matrix(mesh: Mesh, picks: Picks, normal: Ints, middle: Floats) -> sparse.csr_array:
    """The (sections × N, V, M) by (slots × Fx, Fy, Mz) matrix.

    `normal` is each section's axis, and `middle` its coordinate along the other one.
    """
    across = normal[picks.section]
    lever = mesh.nodes[mesh.slot_nodes[picks.slot], 1 - across] - middle[picks.section]
    row, column, weight = 3 * picks.section, 3 * picks.slot, picks.weight
    values = np.concatenate([weight, weight, weight * lever, weight * (2 * across - 1)])
    rows = np.concatenate([row, row + 1, row + 2, row + 2])
    columns = np.concatenate([column + across, column + 1 - across, column + across, column + 2])
    return sparse.csr_array(
        (values, (rows, columns)), shape=(3 * len(normal), 3 * len(mesh.slot_nodes))
    )
