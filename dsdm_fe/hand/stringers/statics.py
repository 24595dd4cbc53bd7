"""Shear flows and stringer forces: in equilibrium, and of least complementary energy.

The unknowns are each panel's flow q, then each stringer's force at its lower end, then at its
higher end. q has the sign of the shear stress τxy, and tension is positive.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from dsdm_fe.building.arrays import Floats
from dsdm_fe.hand.stringers.grid import Grid
from dsdm_fe.hand.stringers.loading import Loading


@dataclass(frozen=True)
class Forces:
    q: Floats
    N: Floats
    """(stringers, 2): at the lower and the higher end."""
    node_residual: float
    """The greatest force left over at any node."""
    stringer_residual: float
    equality_residual: float


def solve(
    grid: Grid, Gt: Floats, EA: Floats, loading: Loading, equal: Sequence[Sequence[int]]
) -> Forces:
    """`equal` has groups of panels with one flow. If they forbid equilibrium, residuals remain."""
    nodes, stringers, equalities = _node_rows(grid), _stringer_rows(grid), _equal_rows(grid, equal)
    A = sparse.vstack([nodes, stringers, equalities], format="csr")
    b = -np.concatenate([loading.nodes.ravel(), loading.stringers, np.zeros(equalities.shape[0])])
    # A stringer's energy is l·(N1² + N1·N2 + N2²)/(6·EA), and a panel's q²·a·b/(2·G·t).
    rigidity = sparse.block_diag(
        [
            sparse.diags_array(Gt / grid.sides.prod(axis=1)),
            sparse.kron([[4.0, -2.0], [-2.0, 4.0]], sparse.diags_array(EA / grid.lengths)),
        ],
        format="csr",
    )
    K = A @ rigidity @ A.T
    # The floor floats and equalities may repeat each other, so K is singular. A faint spring on
    # every row makes it solvable, and refinement takes the springs' forces out again.
    diagonal = K.diagonal()
    springs = sparse.diags_array(1e-11 * np.where(diagonal > 0, diagonal, diagonal.max()))
    factor = splu(sparse.csc_array(K + springs), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0)
    x = np.zeros(A.shape[1])
    for _ in range(12):
        x += rigidity @ (A.T @ factor.solve(b - A @ x))

    left_over = np.split(np.abs(A @ x - b), np.cumsum([nodes.shape[0], stringers.shape[0]]))
    count = len(grid.panels)
    return Forces(
        x[:count], x[count:].reshape(2, -1).T, *(float(r.max(initial=0.0)) for r in left_over)
    )


def _unknowns(grid: Grid) -> int:
    return len(grid.panels) + 2 * len(grid.stringers)


def _node_rows(grid: Grid) -> sparse.csr_array:
    """A stringer in tension pulls each of its nodes towards the other."""
    rows = (2 * grid.stringers + grid.axis[:, None]).T.ravel()
    values, columns = (
        np.repeat([1.0, -1.0], len(grid.axis)),
        len(grid.panels) + np.arange(len(rows)),
    )
    return sparse.csr_array((values, (rows, columns)), (2 * len(grid.points), _unknowns(grid)))


def _stringer_rows(grid: Grid) -> sparse.csr_array:
    """N2 − N1 + (q on the higher side − q on the lower side)·l."""
    count = len(grid.stringers)
    stringer, side = np.nonzero(grid.beside >= 0)
    flows = sparse.csr_array(
        ((2 * side - 1) * grid.lengths[stringer], (stringer, grid.beside[stringer, side])),
        (count, len(grid.panels)),
    )
    return sparse.hstack([flows, -sparse.eye_array(count), sparse.eye_array(count)], format="csr")


def _equal_rows(grid: Grid, groups: Sequence[Sequence[int]]) -> sparse.csr_array:
    """Differences of flow, times a length so that they are forces like the other rows."""
    pairs = np.array([pair for group in groups for pair in pairwise(group)], dtype=np.intp)
    values = np.tile([1.0, -1.0], len(pairs)) * grid.lengths.mean()
    rows = np.repeat(np.arange(len(pairs)), 2)
    return sparse.csr_array((values, (rows, pairs.ravel())), (len(pairs), _unknowns(grid)))
