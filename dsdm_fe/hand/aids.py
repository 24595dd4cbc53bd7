"""The methodology's four free-body aids, applied to a building."""

from dataclasses import dataclass

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.geometry.layout import Layout
from dsdm_fe.hand.free_body import FittedLevel, Misfit
from dsdm_fe.hand.garage_fit import fit_garage
from dsdm_fe.hand.office_fit import fit_office


@dataclass(frozen=True)
class InterfaceForces:
    """The size of the forces that an aid puts on a wall, a frame or a beam joint."""

    level: int
    name: str
    """The member's or the beam joint's."""
    direction: int
    """The axis of the load."""
    N: float
    V: float
    M: float


@dataclass(frozen=True)
class AidResult:
    forces: Floats
    """(segments, 2 directions, 3: N, V, M), under Fpx towards +x and towards +y."""
    interfaces: tuple[InterfaceForces, ...]
    notes: tuple[str, ...]


def aid_problems(layout: Layout) -> list[str]:
    """Why the building does not fit the aid that it names, at the lowest level that does not."""
    try:
        _fit(layout)
    except InputError as error:
        return list(error.problems)
    return []


def aid_forces(layout: Layout, Fpx: Floats) -> AidResult | None:
    """The named aid's forces, for Fpx of shape (2 directions, levels). None for the plain beam.

    Raises InputError if the building does not fit its aid.
    """
    levels = _fit(layout)
    if not levels:
        return None
    forces = np.zeros((len(layout.segments), 2, 3))
    for index, segment in enumerate(layout.segments):
        level = layout.slabs[segment.slab].level
        forces[index] = [levels[level].forces(segment, axis, Fpx[axis][level]) for axis in (0, 1)]
    interfaces = tuple(
        InterfaceForces(level, name, axis, *found)
        for level, fitted in enumerate(levels)
        for axis in (0, 1)
        for name, found in fitted.interfaces(axis, float(Fpx[axis][level]))
    )
    notes = list(dict.fromkeys(note for fitted in levels for note in fitted.notes()))
    if len(layout.building.floors) > 1 and any(floor.weight for floor in layout.building.floors):
        notes.append(
            "The aid spreads each level's force evenly, whatever weights its floors state."
        )
    # Adding zero turns the mirror images' -0.0 into 0.0.
    return AidResult(forces + 0.0, interfaces, tuple(notes))


def _fit(layout: Layout) -> list[FittedLevel]:
    aid = layout.building.hand.aid
    if aid == "beam":
        return []
    fitted: list[FittedLevel] = []
    for index, level in enumerate(layout.building.levels):
        try:
            if aid in ("perimeter-wall-garage", "interior-wall-garage"):
                fitted.append(
                    fit_garage(layout, index, interior_walls=aid == "interior-wall-garage")
                )
            else:
                fitted.append(fit_office(layout, index, frames=aid == "moment-frame-office"))
        except Misfit as misfit:
            raise InputError(
                f'hand.aid "{aid}" does not fit, since level "{level.name}" {misfit}; '
                'write aid = "beam", which fits any plan.'
            ) from None
    return fitted
