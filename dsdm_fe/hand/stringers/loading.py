"""The forces on a grid: the panels' inertia, and whatever holds the floor."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dsdm_fe.building.arrays import Bools, Floats
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.hand.beam import FLEXIBLE, RIGID, patch_loads
from dsdm_fe.hand.diaphragms import find_diaphragms
from dsdm_fe.hand.reactions import find_reactions
from dsdm_fe.hand.stringers.grid import Grid


@dataclass(frozen=True)
class Supports:
    """The forces that the rest of the building puts on the floor. The last axis is the load's."""

    contacts: Floats
    """(the layout's contacts, 2): along each wall or frame."""
    points: Floats
    """(points, 2): where any other forces act."""
    forces: Floats
    """(points, x and y, 2)."""


@dataclass(frozen=True)
class Loading:
    nodes: Floats
    """(nodes, x and y)."""
    stringers: Floats
    """The whole force along each, spread evenly."""


def panel_loads(layout: Layout, grid: Grid, Fpx: Floats) -> Floats:
    """(panels, 2 directions), from Fpx of shape (2 directions, levels)."""
    on_slab = np.zeros((len(layout.slabs), 2))
    np.add.at(on_slab, [patch.slab for patch in layout.patches], patch_loads(layout, Fpx))
    area = grid.sides.prod(axis=1)
    return np.asarray(
        on_slab[grid.slab] * (area / np.bincount(grid.slab, area)[grid.slab])[:, None]
    )


def beam_supports(
    layout: Layout, slabs: Sequence[int], Fpx: Floats, assumption: Literal["rigid", "flexible"]
) -> Supports:
    """The horizontal beam's reactions. Raises InputError if they alone do not hold the floor."""
    start = f'stringer_panel.reactions = "{assumption}" cannot hold {layout.slab_name(slabs[0])}'
    own = tuple(index for index, patch in enumerate(layout.patches) if patch.slab in slabs)
    diaphragm = next((found for found in find_diaphragms(layout) if found.patches == own), None)
    if diaphragm is None:
        raise InputError(f'{start}, which a ramp also pushes on; write "model".')
    loads = patch_loads(layout, Fpx)[list(own)]
    found = find_reactions(layout, diaphragm, loads)
    column = RIGID if assumption == "rigid" else FLEXIBLE
    # Less than this is rounding: a millionth of an inch of eccentricity.
    if not (np.abs(found.couples[:, column]).sum(axis=0) <= 1e-6 * loads.sum(axis=0)).all():
        raise InputError(f'{start}, whose walls lie on too few lines; write "model".')
    forces = np.zeros((len(layout.contacts), 2))
    np.add.at(forces, [tie.contact for tie in diaphragm.ties], -found.forces[:, column])
    return Supports(forces, np.zeros((0, 2)), np.zeros((0, 2, 2)))


def contact_stringers(layout: Layout, grid: Grid, contact: int) -> Bools:
    """The stringers along which a wall or frame holds the floor."""
    member = layout.members[layout.contacts[contact].member]
    middle = grid.points[grid.stringers].mean(axis=1)
    along, within = middle[:, member.axis], np.zeros(len(middle), dtype=bool)
    for slab, (low, high) in layout.contacts[contact].runs:
        if slab in grid.slab:
            within |= (low < along) & (along < high)
    on_line = np.abs(middle[:, 1 - member.axis] - member.position) < 1e-6
    return np.asarray(within & on_line & (grid.axis == member.axis))


def grid_loading(
    layout: Layout, grid: Grid, inertia: Floats, supports: Supports, direction: int
) -> Loading:
    """A panel's inertia goes in quarters to its corners, and a wall's force evenly along it."""
    nodes, stringers = np.zeros((len(grid.points), 2)), np.zeros(len(grid.stringers))
    np.add.at(nodes[:, direction], grid.corners, inertia[:, direction, None] / 4)
    for contact in np.flatnonzero(supports.contacts[:, direction]).tolist():
        lengths = grid.lengths * contact_stringers(layout, grid, contact)
        stringers += supports.contacts[contact, direction] * lengths / lengths.sum()

    # Any other force goes by the lever rule to the corners of its panel. From an edge, only that
    # edge's own ends get a part, so it does not matter whether the panel there exists.
    cell, share = [], []
    for lines, at in zip(grid.lines, supports.points.T, strict=True):
        cell.append(np.clip(lines.searchsorted(at) - 1, 0, len(lines) - 2))
        far = (at - lines[cell[-1]]) / np.diff(lines)[cell[-1]]
        share.append((1 - far, far))
    for i, j in np.ndindex(2, 2):
        corner = (cell[0] + i) * len(grid.lines[1]) + cell[1] + j
        weight = share[0][i] * share[1][j]
        np.add.at(nodes, corner, weight[:, None] * supports.forces[:, :, direction])
    return Loading(nodes, stringers)
