"""The report of a check of imported forces."""

from dsdm_fe.design.imported_check import CheckResults
from dsdm_fe.output.report.page import Facts, Listing, Page, Section

_MOST_ROWS = 1000
_PLACE = ("level", "floor", "joint", "segment")
_CHECKS = (*_PLACE, "N", "V", "M", "Nn", "Vn", "Mn", "case", "ratio", "status")
_STEEL = (*_PLACE, "chord_size", "chord_count", "connector_count", "mesh_area", "E_eff", "G_eff")
_ZONES = (
    *("level", "floor", "first_joint", "last_joint", "segment", "chord_size", "chord_count"),
    *("connector_count", "connector_spacing", "mesh_area", "cost"),
)


def check_page(results: CheckResults) -> Page:
    tables, checks = results.tables, results.tables["joint_checks"]
    source = [("Forces", results._forces_file.name), ("SHA-256", results._forces_hash)]
    modifiers = (
        "Factors on the in-plane stiffness of shells that have the floor's thickness and the "
        "concrete's own E and G. Local axis 1 is x, and 2 is y."
    )
    unchecked = len(checks.where(checked=False))
    return Page.of(
        results,
        subtitle="Joints checked for forces from another program",
        passed=results.passed,
        verdict=f"Joints not checked: {unchecked} of {len(checks)}."
        if unchecked
        else "This covers the precast joints only.",
        summary=[Facts(source)],
        sections=[
            Section("Stiffness for the next analysis", [modifiers, tables["stiffness_modifiers"]]),
            Section("Unmatched cuts and joints", [Listing(tables["unmatched"], most=_MOST_ROWS)]),
            Section("Joint checks", [Listing(checks, columns=_CHECKS, most=_MOST_ROWS)]),
            Section("Steel and moduli", [Listing(checks, columns=_STEEL, most=_MOST_ROWS)]),
            Section("Schedule", [Listing(tables["schedule"], columns=_ZONES)]),
            Section("Defaults", [tables["defaults"]]),
        ],
    )
