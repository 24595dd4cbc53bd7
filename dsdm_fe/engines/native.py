"""The engine built on NumPy and SciPy."""

import numpy as np
from scipy.sparse import linalg

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.errors import UnstableModelError
from dsdm_fe.engines.assembly import Assembler, ElementGroup
from dsdm_fe.engines.protocol import Response
from dsdm_fe.fe.mesh import Mesh, Moduli, incidence

# Below this many massed freedoms, all the modes are found at once.
DENSE_MODES = 400


class NativeEngine:
    """Factorises once for each set of moduli. See `protocol.Engine`."""

    def __init__(self, mesh: Mesh) -> None:
        self._assembler = Assembler(mesh)
        self._numbers, self._count = self._assembler.numbers, self._assembler.count
        self._gather = incidence(self._numbers[:, :2].ravel(), self._count + 1)[: self._count]
        self._mass = self._gather @ np.repeat(mesh.node_mass, 2)

    @property
    def freedoms(self) -> int:
        return self._count

    def set_moduli(self, moduli: Moduli) -> None:
        self._floors = self._assembler.floor_group(moduli)
        self.close()
        try:
            # The matrix is positive definite, so it needs no pivoting.
            self._factor = linalg.splu(
                self._assembler.stiffness(self._floors),
                permc_spec="MMD_AT_PLUS_A",
                diag_pivot_thresh=0.0,
                options={"SymmetricMode": True},
            )
        except RuntimeError as error:
            raise UnstableModelError(
                "Part of the building is free to move; give every floor walls or frames along x "
                "and y, on at least three lines."
            ) from error

    def solve(self, loads: Floats) -> Response:
        cases = loads.shape[2]
        solution = np.zeros((self._count + 1, cases))
        solution[:-1] = self._factor.solve(self._gather @ loads.reshape(-1, cases))
        groups = [self._floors, *self._assembler.members]
        forces = np.concatenate([self._forces(group, solution) for group in groups])
        return Response(solution[self._numbers[:, :3]], forces)

    def _forces(self, group: ElementGroup, solution: Floats) -> Floats:
        elements, corners = group.cells.shape
        per_node, cases = group.freedoms_per_node, solution.shape[1]
        wanted = [freedom for freedom in (0, 1, 5) if freedom < per_node]
        rows = (per_node * np.arange(corners)[:, None] + wanted).ravel()
        found = group.matrices[:, rows][group.kind] @ solution[group.equations(self._numbers)]
        forces = np.zeros((elements * corners, 3, cases))
        forces[:, : len(wanted)] = found.reshape(elements * corners, len(wanted), cases)
        return forces

    def modes(self, count: int) -> tuple[Floats, Floats]:
        """From M^½·K⁻¹·M^½ on the massed freedoms, which works however few they are."""
        massed = np.flatnonzero(self._mass)
        root, size = np.sqrt(self._mass[massed])[:, None], len(massed)

        def flexibility(vectors: Floats) -> Floats:
            loads = np.zeros((self._count, vectors.size // size))
            loads[massed] = root * vectors.reshape(size, -1)
            return np.asarray(root * self._factor.solve(loads)[massed])

        if size <= max(DENSE_MODES, 3 * count):
            values, vectors = np.linalg.eigh(flexibility(np.eye(size)))
        else:
            operator = linalg.LinearOperator((size, size), flexibility, dtype=float)
            start = np.random.default_rng(0).standard_normal(size)
            values, vectors = linalg.eigsh(operator, count, v0=start, tol=1e-10)
        order = np.argsort(-values)[:count]
        shapes = np.zeros((self._count + 1, len(order)))
        shapes[massed] = vectors[:, order] / root
        return 1 / values[order], shapes[self._numbers[:, :2]]

    def close(self) -> None:
        """Frees the factorisation, which is most of the memory."""
        vars(self).pop("_factor", None)
