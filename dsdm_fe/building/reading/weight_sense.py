"""Weights and given forces that are out of proportion, as a mass or pounds would be."""

from collections.abc import Iterator

from dsdm_fe.building.numerals import read_number
from dsdm_fe.building.reading.document import Node
from dsdm_fe.building.reading.ranges import Range
from dsdm_fe.building.units import FOOT, FORCE, KN, METRE

_PSF = 1e-3 / FOOT**2
# A bare 2 in flange weighs 25 psf. Tonnes typed for kN put a 190 psf floor below 20.
_WEIGHT = Range("a floor's weight", (20 * _PSF, 10_000 * _PSF), (30 * _PSF, 500 * _PSF))
_USUAL_FORCE_OVER_WEIGHT = (0.005, 10)


def impossible_weights(top: Node) -> Iterator[str]:
    """Only where the weights set the forces. One that states its unit is taken as meant."""
    if _forces_are_given(top):
        return
    for node, pressure in _pressures(top):
        if not _WEIGHT.admits(pressure, strictly=False) and _is_bare(node.data["weight"]):
            meant = FORCE.text(node.positive("weight") or 0.0, top.units, 12)
            yield node.says(
                "weight", f'{_verdict(top, pressure, "too")}; write "{meant}" if it is right'
            )


def doubtful_weights(top: Node) -> Iterator[str]:
    for node, pressure in _pressures(top):
        if not _WEIGHT.admits(pressure, strictly=True):
            yield node.says("weight", _verdict(top, pressure, "unusually"))


def doubtful_forces(top: Node) -> Iterator[str]:
    """A doubtful weight is no measure for its level's forces."""
    usual = {node.place for node, load in _pressures(top) if _WEIGHT.admits(load, strictly=True)}
    low, high = _USUAL_FORCE_OVER_WEIGHT
    for level in top.tables("levels") if _forces_are_given(top) else ():
        weight, force = level.positive("weight"), level.table("force")
        if not (weight and force and level.place in usual):
            continue
        for axis in "xy":
            share = (force.positive(axis) or 0.0) / weight
            if share and not low <= share <= high:
                yield force.says(
                    axis,
                    f"is {share:.2g} times the level's weight; check that it is the whole force "
                    f"in {FORCE.label(top.units)}, and not "
                    f"{'a coefficient' if share < low else 'in lb or N'}",
                )


def _forces_are_given(top: Node) -> bool:
    return any(node.text("procedure") == "given" for node in top.tables("seismic"))


def _is_bare(value: object) -> bool:
    try:
        read_number(value)
    except ValueError:
        return False
    return True


def _verdict(top: Node, pressure: float, degree: str) -> str:
    size, unit = (_PSF, "psf") if top.units == "US" else (KN / METRE**2, "kPa")
    light = pressure < _WEIGHT.usual[0]
    return (
        f"comes to {float(f'{pressure / size:.3g}'):g} {unit} of floor, which is {degree} "
        f"{'light' if light else 'heavy'}; check that it is the whole weight in "
        f"{FORCE.label(top.units)}, and not "
        f"{'a mass or a weight per area' if light else 'in lb, N or kg'}"
    )


def _pressures(top: Node) -> Iterator[tuple[Node, float]]:
    """Each floor and level that states a weight, with that weight over its area."""
    floors = [(floor, _net_area(floor)) for floor in top.tables("floors")]
    weighed = list(floors)
    for level in top.tables("levels"):
        here = [
            area
            for floor, area in floors
            if "levels" not in floor.data or level.text("name") in floor.texts("levels")
        ]
        weighed.append((level, sum(here)))
    for node, area in weighed:
        if (weight := node.positive("weight")) and area > 0:
            yield node, weight / area


def _area(rectangle: Node) -> float:
    return (rectangle.width("x") or 0.0) * (rectangle.width("y") or 0.0)


def _net_area(floor: Node) -> float:
    return _area(floor) - sum(_area(opening) for opening in floor.tables("openings"))
