"""Completes mode shapes for pictures. An engine gives them only where there is mass."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import laplacian
from scipy.sparse.linalg import splu

from dsdm_fe.building.arrays import Floats
from dsdm_fe.fe.mesh import Mesh, linked_groups, quad_edges


def with_members_following(mesh: Mesh, shapes: Floats) -> Floats:
    """(nodes, 2, modes) shapes, with walls and columns interpolated between floors and base."""
    count = len(mesh.nodes)
    filled, known = np.zeros_like(shapes), mesh.held[:, 0] & mesh.held[:, 1]
    floors = np.flatnonzero(mesh.node_mass)
    filled[floors], known[floors] = shapes[floors], True
    edges = np.concatenate([quad_edges(mesh.shells.cells), mesh.beams.cells])
    # A wall that has no rigid tie follows the floors at its springs instead.
    body, springs = linked_groups(count, *edges.T), mesh.springs.cells
    loose = ~np.isin(body[springs[:, 1]], body[mesh.ties[:, 1]])
    on_floor, on_member = np.concatenate([mesh.ties, springs[loose]]).T
    filled[on_member], known[on_member] = shapes[on_floor], True

    free = np.flatnonzero(~known)
    if len(free):
        closeness = 1 / np.linalg.norm(np.subtract(*mesh.nodes[edges.T]), axis=1)
        links = sparse.coo_array((closeness, tuple(edges.T)), shape=(count, count))
        rows = laplacian(links + links.T).tocsr()[free]
        pull = -(rows @ filled.reshape(count, -1))
        filled[free] = splu(rows[:, free].tocsc()).solve(pull).reshape(-1, *shapes.shape[1:])
    return filled
