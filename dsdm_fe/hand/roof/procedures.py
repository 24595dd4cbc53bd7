"""The forces of the conventional and the alternate procedure, for load in one direction."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dsdm_fe.building.schema.roof import Nailing, RoofBuilding
from dsdm_fe.building.units import FOOT, TIME
from dsdm_fe.hand.roof.nailing import ShearDiagram, Strip, chosen_strips, stated_strips
from dsdm_fe.hand.roof.plan import Line, Plan, Span, period_per_foot
from dsdm_fe.provisions import flexible_roof as rules
from dsdm_fe.provisions.lateral import approximate_period
from dsdm_fe.provisions.steps import Step, Worksheet

Procedure = Literal["conventional", "alternate"]
SOURCE = "FEMA P-1026"


@dataclass(frozen=True)
class SpanDesign:
    span: Span
    T: float
    C: float
    """The line load over the seismic weight."""
    shear: ShearDiagram
    strips: tuple[Strip, ...]
    chord_force: float
    chord_area_required: float
    ka: float
    anchorage: float
    """For each unit length of the walls along the span."""

    @property
    def reaction(self) -> float:
        return self.shear.w * self.span.length / 2


@dataclass(frozen=True)
class LineDesign:
    line: Line
    reaction: float
    F_roof: float
    F_wall: float
    """From the line's own weight, at half its height."""
    collected: float
    """The greatest axial force along the line, under the reaction."""
    collector_factor: float


@dataclass(frozen=True)
class RoofDesign:
    procedure: Procedure
    plan: Plan
    spans: tuple[SpanDesign, ...]
    lines: tuple[LineDesign, ...]
    steps: tuple[Step, ...]


def conventional_design(building: RoofBuilding, plan: Plan) -> RoofDesign:
    """The roof takes the walls' period and R (ASCE 7-10, 12.10.1)."""
    site, walls, sheet = building.seismic, building.walls, Worksheet(building.units)
    h = building.roof.height
    Ta = approximate_period("shear-wall", h)
    sheet.record("Ta", f"0.02·({h / FOOT:.4g} ft)^0.75", Ta, "ASCE 7, 12.8.2.1", TIME)
    Cs = rules.response_coefficient(site, Ta, walls.R, sheet)
    C = rules.conventional_coefficient(site, Cs)
    sheet.record("C", "Cs, within 0.2·SDS·Ie to 0.4·SDS·Ie", C, "ASCE 7, 12.10.1.1")
    spans = []
    for span in plan.spans:
        shear = ShearDiagram(C * span.w_p, span.length, span.depth, building.factors.asd_factor)
        strips = chosen_strips(shear, building.nailing, building.along(plan.axis).module)
        spans.append(_span(building, span, Ta, shear, strips, rules.conventional_ka(span.length)))
    lines = _lines(building, plan, spans, walls.rho, walls.rho * Cs, walls.omega0)
    return RoofDesign("conventional", plan, tuple(spans), lines, tuple(sheet.steps))


def alternate_design(building: RoofBuilding, plan: Plan) -> RoofDesign:
    """Stage 1 gives the roof its own period and R. Stage 2 puts its reactions on the walls."""
    site, walls, factors = building.seismic, building.walls, building.factors
    own, sheet, spans = building.along(plan.axis), Worksheet(building.units), []
    for number, span in enumerate(plan.spans, start=1):
        L, formula = span.length, f"{period_per_foot(building):g}·{span.length / FOOT:.5g} ft"
        sheet.record(f"T_diaph, span {number}", formula, span.T_diaph, f"{SOURCE}, 4.1", TIME)
        w = (
            factors.rho
            * rules.response_coefficient(site, span.T_diaph, factors.R, sheet)
            * span.w_p
        )
        end_zone = factors.end_zone_share * L
        shear = ShearDiagram(
            w, L, span.depth, factors.asd_factor, end_zone, factors.end_zone_factor
        )
        if own.zones:
            strips = stated_strips(shear, building.nailing, own)
        else:
            strips = chosen_strips(shear, _with_stiffness(building.nailing), own.module)
        spans.append(_span(building, span, span.T_diaph, shear, strips, rules.ALTERNATE_KA))

    panels = sum(len(line.panels) for line in plan.lines)
    formula = f"(100/A_B)·Σ A/(1 + 0.83·(h/D)²), over {panels} panels"
    sheet.record("Cw", formula, plan.Cw, "ASCE 7, 12.8.2.1")
    formula = f"0.0019·{building.roof.height / FOOT:.4g} ft/√Cw"
    sheet.record("T_walls", formula, plan.T_walls, "ASCE 7, 12.8.2.1", TIME)
    R_wall = min(walls.R, factors.R)
    Cs = rules.response_coefficient(site, plan.T_walls, R_wall, sheet)
    multiplier = sheet.record(
        "factor on the reactions",
        f"max(1, ({factors.R:g}/{factors.rho:g})/({R_wall:g}/{walls.rho:g}))",
        rules.stage_two_factor(factors.R, factors.rho, R_wall, walls.rho),
        f"{SOURCE}, 5.12",
    )
    lines = _lines(building, plan, spans, multiplier, walls.rho * Cs, factors.omega0)
    return RoofDesign("alternate", plan, tuple(spans), lines, tuple(sheet.steps))


def _with_stiffness(nailings: Sequence[Nailing]) -> list[Nailing]:
    """The deflection needs Ga, so a nailing without it gives way to any stronger one with it."""
    strongest = max((nailing.allowable for nailing in nailings if nailing.Ga), default=0.0)
    return [nailing for nailing in nailings if nailing.Ga or nailing.allowable > strongest]


def _span(
    building: RoofBuilding,
    span: Span,
    T: float,
    shear: ShearDiagram,
    strips: Sequence[Strip],
    ka: float,
) -> SpanDesign:
    walls, chords = building.walls, building.chords
    chord_force = shear.M(span.length / 2) / span.depth
    W_p = walls.weight * rules.tributary_height(walls.top, building.roof.height)
    return SpanDesign(
        span=span,
        T=T,
        C=shear.w / span.w_p,
        shear=shear,
        strips=tuple(strips),
        chord_force=chord_force,
        chord_area_required=chord_force / (chords.phi * chords.fy),
        ka=ka,
        anchorage=rules.anchorage_coefficient(building.seismic, ka) * W_p,
    )


def _lines(
    building: RoofBuilding,
    plan: Plan,
    spans: Sequence[SpanDesign],
    multiplier: float,
    wall_coefficient: float,
    omega0: float,
) -> tuple[LineDesign, ...]:
    factor = 1.0 if building.seismic.design_category in ("A", "B") else omega0
    lines = []
    for index, line in enumerate(plan.lines):
        reaction = sum(span.reaction for span in spans[max(index - 1, 0) : index + 1])
        F_roof, F_wall = multiplier * reaction, wall_coefficient * line.weight
        collected = reaction * _collected_share(line, plan)
        lines.append(LineDesign(line, reaction, F_roof, F_wall, collected, factor))
    return tuple(lines)


def _collected_share(line: Line, plan: Plan) -> float:
    """The roof delivers its shear evenly over its depth, and the walls take it over theirs."""
    (first, last), total = plan.across, sum(high - low for low, high in line.walls)
    greatest = taken = 0.0
    for low, high in line.walls:
        before, taken = taken, taken + (high - low) / total
        for place, share in ((low, before), (high, taken)):
            greatest = max(greatest, abs((place - first) / (last - first) - share))
    return greatest
