"""Numbers a mesh's equations, and assembles its stiffness matrix."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from dsdm_fe.building.arrays import Floats, Ints
from dsdm_fe.fe.elements.beam import beam_stiffness, spring_stiffness
from dsdm_fe.fe.elements.membrane import floor_stiffness
from dsdm_fe.fe.elements.shell import shell_stiffness
from dsdm_fe.fe.mesh import Mesh, Moduli, distinct_rows


@dataclass(frozen=True)
class ElementGroup:
    """Elements of one type. Equal elements share one matrix."""

    cells: Ints
    matrices: Floats
    kind: Ints

    @property
    def freedoms_per_node(self) -> int:
        return int(self.matrices.shape[1] // self.cells.shape[1])

    def equations(self, numbers: Ints) -> Ints:
        freedoms = numbers[:, : self.freedoms_per_node]
        return freedoms[self.cells].reshape(len(self.cells), self.matrices.shape[1])


def _distinct(mesh: Mesh, cells: Ints, *properties: Floats) -> tuple[Ints, Ints]:
    """The elements that differ in shape or in properties."""
    offsets = mesh.nodes[cells[:, 1:]] - mesh.nodes[cells[:, :1]]
    shape = offsets.round(9).reshape(len(cells), 3 * (cells.shape[1] - 1))
    return distinct_rows(np.column_stack([shape, *properties]))


def member_groups(mesh: Mesh) -> list[ElementGroup]:
    """The shells, beams and springs, whose stiffness never changes."""
    shells, beams, springs = mesh.shells, mesh.beams, mesh.springs
    one, shell_kind = _distinct(mesh, shells.cells, shells.axis, shells.thickness, shells.moduli)
    shell_matrices = shell_stiffness(
        mesh.nodes[shells.cells[one]], shells.axis[one], shells.thickness[one], shells.moduli[one]
    )
    one, beam_kind = _distinct(mesh, beams.cells, beams.side, beams.section)
    beam_matrices = beam_stiffness(
        mesh.nodes[beams.cells[one]], beams.side[one], beams.section[one]
    )
    return [
        ElementGroup(shells.cells, shell_matrices, shell_kind),
        ElementGroup(beams.cells, beam_matrices, beam_kind),
        ElementGroup(
            springs.cells, spring_stiffness(springs.stiffness), np.arange(len(springs.cells))
        ),
    ]


class Assembler:
    """Works out the matrix's pattern once, so that new moduli only refill its values."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self.members = member_groups(mesh)
        self.numbers, self.count = _number_equations(mesh, self.members)
        """(nodes, 6) equation numbers; `count` stands for a freedom that has none."""
        floors = mesh.membranes
        self._shape = _distinct(mesh, floors.cells, floors.axis, floors.thickness)[1]
        floor_keys = self._keys(self.numbers[:, :2][floors.cells].reshape(-1, 8))
        keys, values = [floor_keys], []
        for group in self.members:
            entries = group.matrices[group.kind].ravel()
            keys.append(self._keys(group.equations(self.numbers))[entries != 0])
            values.append(entries[entries != 0])
        pattern, place = np.unique(np.concatenate(keys), return_inverse=True)
        self._size = int(np.searchsorted(pattern, self.count**2))
        self._floor_place = place[: len(floor_keys)]
        self._fixed = np.bincount(place[len(floor_keys) :], np.concatenate(values), len(pattern))
        self._rows = (pattern[: self._size] % self.count).astype(np.int32)
        starts = np.searchsorted(pattern, np.arange(self.count + 1) * self.count)
        self._starts = starts.astype(np.int32)

    def _keys(self, equations: Ints) -> Ints:
        """One sortable number for each entry of each element; past the end where it is held."""
        held = equations == self.count
        keys = equations[:, :, None] * self.count + equations[:, None, :]
        keys[held[:, :, None] | held[:, None, :]] = self.count**2
        return keys.ravel()

    def floor_group(self, moduli: Moduli) -> ElementGroup:
        floors = self._mesh.membranes
        key = self._shape * len(moduli.values) + moduli.zone
        _, one, kind = np.unique(key, return_index=True, return_inverse=True)
        rigidity = moduli.values[moduli.zone[one]] * floors.thickness[one, None]
        matrices = floor_stiffness(self._mesh.nodes[floors.cells[one]], floors.axis[one], rigidity)
        return ElementGroup(floors.cells, matrices, kind)

    def stiffness(self, floors: ElementGroup) -> sparse.csc_array:
        entries = floors.matrices[floors.kind].ravel()
        values = self._fixed + np.bincount(self._floor_place, entries, len(self._fixed))
        return sparse.csc_array(
            (values[: self._size], self._rows, self._starts), shape=(self.count, self.count)
        )


def _number_equations(mesh: Mesh, members: list[ElementGroup]) -> tuple[Ints, int]:
    """Tied nodes share their numbers. A freedom that is held, or has no stiffness, gets none."""
    stiff = np.zeros(mesh.held.shape, dtype=bool)
    stiff[mesh.membranes.cells, :2] = True
    freedom = np.arange(stiff.size).reshape(stiff.shape)
    for group in members:
        diagonal = np.diagonal(group.matrices, axis1=1, axis2=2)[group.kind]
        stiff.ravel()[group.equations(freedom)[diagonal > 0]] = True
    leader = np.unique(mesh.tie_group, return_index=True)[1][mesh.tie_group]
    freedom[:, :2] = freedom[leader, :2]
    active = stiff & ~mesh.held
    distinct, number = np.unique(freedom[active], return_inverse=True)
    numbers = np.full(stiff.shape, len(distinct))
    numbers[active] = number
    return numbers, len(distinct)
