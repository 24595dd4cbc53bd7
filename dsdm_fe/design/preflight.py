"""Everything that can be checked about a building before it is analysed."""

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.layout import Layout
from dsdm_fe.building.mesh_size import element_size, refuse_too_fine
from dsdm_fe.building.resolve import resolve_layout
from dsdm_fe.building.schema import Building
from dsdm_fe.building.sense import doubts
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
    return (*layout.warnings, *doubts(layout.building), *basis.warnings)


def validate(building: Building) -> tuple[str, ...]:
    """Check a building without analysing it, and return its warnings.

    Raises InputError, with every problem found.
    """
    layout, basis = prepare(building)
    settings = building.analysis
    refine = settings.mesh_refinement if settings.mesh_check else 1
    refuse_too_fine(layout, element_size(building), refine)
    return input_warnings(layout, basis)
