"""Designs a flexible roof on rigid walls, by hand and as a membrane."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.reading.roof_sense import load_roof
from dsdm_fe.building.schema.fields import AXES
from dsdm_fe.building.schema.roof import RoofBuilding
from dsdm_fe.design.companions.roof_membrane import analyse_span
from dsdm_fe.design.companions.roof_notes import roof_headlines, roof_notes, roof_warnings
from dsdm_fe.design.companions.roof_tables import OneWay, roof_tables
from dsdm_fe.design.defaults import defaults_table
from dsdm_fe.design.outcome import CompanionOutcome
from dsdm_fe.design.table import Table
from dsdm_fe.hand.roof.deflection import deflections
from dsdm_fe.hand.roof.plan import Plan, plan_along
from dsdm_fe.hand.roof.procedures import alternate_design, conventional_design
from dsdm_fe.hand.roof.scope import outside_scope

# For each table of checks: what is wrong with a row that fails, and the cure.
_FAILURES = {
    "nailing": "span {span}, nailing {nailing} has a ratio of {ratio:.3g}; use a heavier one",
    "chords": "span {span}, the chord has a ratio of {ratio:.3g}; raise chord_area",
    "roof_deflection": (
        "span {span}, θ = {theta:.3g} is above 0.10; stiffen the roof, or study P-delta in full"
    ),
    "wall_deflection": "a line of walls drifts by {drift:.3g} of its height; stiffen it",
}


@dataclass(frozen=True)
class RoofResults(CompanionOutcome):
    building: RoofBuilding
    ways: tuple[OneWay, ...]
    """For load along x, and along y."""


def design_roof(path: str | PathLike[str]) -> RoofResults:
    """Raises InputError for a faulty file, or a building outside the procedure's scope."""
    building, input_hash, doubts = load_roof(path)
    plans = [plan_along(building, axis) for axis in AXES]
    try:
        if problems := outside_scope(building, plans):
            raise InputError(*problems)
        ways = tuple(_one_way(building, plan) for plan in plans)
    except InputError as error:
        raise InputError(*(f"{path}: {problem}" for problem in error.problems)) from None
    tables = roof_tables(building, ways) | {"defaults": defaults_table(building, building.units)}
    return RoofResults(
        name=building.name,
        units=building.units,
        headlines=tuple(roof_headlines(building, ways)),
        failures=tuple(dict.fromkeys(_failures(tables))),
        tables=tables,
        assumptions=tuple(roof_notes(building, ways)),
        warnings=(*roof_warnings(building, ways), *doubts),
        inputs=(Path(path),),
        input_hash=input_hash,
        building=building,
        ways=ways,
    )


def _one_way(building: RoofBuilding, plan: Plan) -> OneWay:
    alternate = alternate_design(building, plan)
    moved = deflections(building, alternate)
    membranes = tuple(
        analyse_span(building, building.along(plan.axis), span, hand)
        for span, hand in zip(alternate.spans, moved.spans, strict=True)
    )
    return OneWay(conventional_design(building, plan), alternate, moved, membranes)


def _failures(tables: Mapping[str, Table]) -> Iterator[str]:
    for name, sentence in _FAILURES.items():
        for row in tables[name].where(status="fail"):
            yield f"Under load along {row['direction']}, {sentence.format(**row)}."
