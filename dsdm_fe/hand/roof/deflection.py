"""Deflection and stability of the alternate design: FEMA P-1026 (2015), chapter 6."""

from dataclasses import dataclass

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.schema.model import concrete_moduli
from dsdm_fe.building.schema.roof import Direction, RoofBuilding
from dsdm_fe.building.text import quoted
from dsdm_fe.hand.roof.procedures import LineDesign, RoofDesign, SpanDesign
from dsdm_fe.hand.stiffness import SHEAR_FACTOR
from dsdm_fe.provisions import flexible_roof as rules

MODULUS_OVER_SHEAR_MODULUS = 2.4


@dataclass(frozen=True)
class WallDeflection:
    P: float
    """The force at roof level that stands for both of the line's forces."""
    flexure: float
    shear: float
    amplified: float


@dataclass(frozen=True)
class SpanDeflection:
    """At midspan, without the end zones' factor."""

    chord_area: float
    Ga: tuple[float, ...]
    strips: tuple[float, ...]
    """The shear deflection within each strip."""
    flexure: float
    splices: float
    elastic: float
    D_diaph: float
    D_wall: float
    """The mean of the span's two lines of walls."""
    Delta: float
    theta: float


@dataclass(frozen=True)
class Deflections:
    spans: tuple[SpanDeflection, ...]
    lines: tuple[WallDeflection, ...]


def deflections(building: RoofBuilding, design: RoofDesign) -> Deflections:
    """Raises InputError if a nailing that is used has no stiffness."""
    lines = tuple(_wall(building, line) for line in design.lines)
    own = building.along(design.plan.axis)
    spans = tuple(
        _span(building, own, span, (lines[index].amplified + lines[index + 1].amplified) / 2)
        for index, span in enumerate(design.spans)
    )
    return Deflections(spans, lines)


def _wall(building: RoofBuilding, design: LineDesign) -> WallDeflection:
    walls, h, panels = building.walls, building.roof.height, design.line.panels
    E = walls.cracking * (walls.E or concrete_moduli(walls.fc or 0.0)[0])
    EI = E * walls.thickness * sum(length**3 for length in panels) / 12
    GA = E / MODULUS_OVER_SHEAR_MODULUS * walls.thickness * sum(panels)
    P = design.F_roof + design.F_wall / 2
    flexure, shear = P * h**3 / (3 * EI), SHEAR_FACTOR * P * h / GA
    return WallDeflection(P, flexure, shear, walls.Cd * (flexure + shear) / building.seismic.Ie)


def _span(
    building: RoofBuilding, own: Direction, design: SpanDesign, D_wall: float
) -> SpanDeflection:
    shear, Cd, Ie = design.shear, building.factors.Cd, building.seismic.Ie
    w, L, B = shear.w, shear.L, shear.B
    if lacking := [strip.nailing for strip in design.strips if strip.nailing.Ga is None]:
        raise InputError(*dict.fromkeys(
            f"nailing[{building.nailing.index(nailing) + 1}] {quoted(nailing.name)} is used by the "
            "alternate design, whose deflection needs its stiffness; add Ga."
            for nailing in lacking
        ))  # fmt: skip
    stiffness = tuple(strip.nailing.Ga or 0.0 for strip in design.strips)
    strips = tuple(
        shear.v((strip.start + strip.end) / 2) * (strip.end - strip.start) / Ga
        for strip, Ga in zip(design.strips, stiffness, strict=True)
    )
    area = own.chord_area or design.chord_area_required
    flexure = rules.chord_deflection(w, L, B, building.chords.E * area)
    slip = own.splices
    splices = rules.splice_deflection(L, B, slip.spacing, slip.slip) if slip else 0.0
    elastic = flexure + sum(strips) + splices
    D_diaph = Cd * elastic / Ie
    Delta = 2 / 3 * D_diaph + D_wall
    theta = rules.stability_coefficient(design.span.P_x, Delta, Ie, w * L, building.roof.height, Cd)
    return SpanDeflection(
        area, stiffness, strips, flexure, splices, elastic, D_diaph, D_wall, Delta, theta
    )
