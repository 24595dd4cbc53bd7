"""Everything that can be checked about a building before it is analysed."""

from collections.abc import Iterator

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.geometry.layout import MERGE_DISTANCE, Layout
from dsdm_fe.building.geometry.mesh_size import element_size, refuse_too_fine
from dsdm_fe.building.geometry.resolve import resolve_layout
from dsdm_fe.building.reading.sense import doubts
from dsdm_fe.building.schema.model import Building
from dsdm_fe.design.interface_names import anchor_count_problems
from dsdm_fe.design.steel_faults import steel_problems
from dsdm_fe.hand.aids import aid_problems
from dsdm_fe.provisions.demand import Basis, design_basis


def prepare(building: Building) -> tuple[Layout, Basis]:
    """Raises InputError, with every problem found."""
    layout = resolve_layout(building)
    problems = [*steel_problems(layout), *anchor_count_problems(layout), *aid_problems(layout)]
    longest = max(layout.spans, key=lambda span: (round(span.length, 6), span.aspect_ratio))
    try:
        basis = design_basis(building, longest.length, longest.aspect_ratio)
    except InputError as error:
        raise InputError(*error.problems, *problems) from None
    if problems:
        raise InputError(*problems)
    return layout, basis


def input_warnings(layout: Layout, basis: Basis) -> tuple[str, ...]:
    return (*layout.warnings, *doubts(layout.building), *_count_doubts(layout), *basis.warnings)


def _count_doubts(layout: Layout) -> Iterator[str]:
    """A stated count is never changed, so a stray digit in one would pass for strength."""
    rules, faults = layout.building.sizing, {}
    for index, segment in enumerate(layout.segments):
        steel, floor = segment.steel, layout.slabs[segment.slab].floor.name
        bars, connectors = steel.chord_count or 0, steel.connector_count or 0
        if bars > rules.max_bars:
            faults[floor, "bars"] = index, f"{bars} bars in a chord, more than sizing.max_bars"
        row = segment.length - 2 * steel.connector_edge
        if (connectors - 1) * rules.min_spacing > row + MERGE_DISTANCE:
            fault = f"{connectors} connectors, closer than sizing.min_spacing"
            faults[floor, "connectors"] = index, fault
    for index, fault in faults.values():
        yield f"The model gives {layout.segment_name(index)} {fault}; confirm that count."


def validate(building: Building) -> tuple[str, ...]:
    """Check a building without analysing it, and return its warnings.

    Raises InputError, with every problem found.
    """
    layout, basis = prepare(building)
    settings = building.analysis
    refine = settings.mesh_refinement if settings.mesh_check else 1
    refuse_too_fine(layout, element_size(building), refine)
    return input_warnings(layout, basis)
