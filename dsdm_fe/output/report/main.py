"""The calculation report of the main job."""

from dsdm_fe.building.version import VERSION
from dsdm_fe.design.presentation.display import ratio_text
from dsdm_fe.design.results import Results
from dsdm_fe.design.table import Table, table_from_rows
from dsdm_fe.design.verdict import joint_place, largest, span_place
from dsdm_fe.output.report import analysis, floors, inputs, load_paths
from dsdm_fe.output.report.page import Facts, Listing, Page, Picture, Section
from dsdm_fe.output.view.picture import overview

# The table on the first page says what these headlines say.
_TABULATED = ("Joints: ratio", "Drift:", "Anchors:")


def report_page(results: Results) -> Page:
    workings = results._workings
    building = workings.layout.building
    seismic = building.seismic
    return Page(
        title=results.name,
        subtitle=(
            f"Seismic design of the precast diaphragms · {seismic.option}, design category "
            f"{seismic.design_category} · forces by {seismic.procedure} · "
            f"{building.analysis.method} analysis · {results.units} units"
        ),
        passed=results.passed,
        verdict=_verdict(results),
        failures=results.failures,
        warnings=results.warnings,
        input_hash=workings.input_hash,
        summary=[
            Listing(_governing(results), "What governs (a ratio of at most 1 passes)"),
            *(line for line in results.headlines if not line.startswith(_TABULATED)),
        ],
        overview=[
            Facts([("Prepared by, date", ""), ("Checked by, date", "")]),
            Picture.of_png(*overview(workings)),
        ],
        sections=[
            floors.index_section(results),
            inputs.building_section(results),
            inputs.assumptions_section(results),
            inputs.design_forces_section(results),
            floors.floors_section(results),
            floors.schedule_section(results),
            load_paths.interfaces_section(results),
            load_paths.collectors_section(results),
            analysis.drift_section(results),
            load_paths.other_paths_section(results),
            analysis.modes_section(results),
            analysis.stiffness_section(results),
            analysis.proof_section(results),
            _record_section(results),
        ],
    )


def _verdict(results: Results) -> str:
    if results.passed:
        count = len(results.warnings)
        warnings = f" Read the {count} warnings below." if count else ""
        warnings = " Read the warning below." if count == 1 else warnings
        return f"The stiffness loop converged, and every required check passes.{warnings}"
    if not results.converged:
        return "The stiffness loop did not converge. Do not design from these numbers."
    return "At least one required check fails."


def _governing(results: Results) -> Table:
    rows = []
    if checks := results.tables["joint_checks"]:
        joint = largest(checks, "ratio")
        steel = f"{joint['chord_count']} {joint['chord_size']} in each chord"
        if joint["connector_count"]:
            steel += f", {joint['connector_count']} connectors"
        place = f"{joint_place(joint)}, case {joint['case']}"
        rows.append(("Joint", place, steel, joint["ratio"], joint["status"]))
    spans = results.tables["drift"]
    # A span that need not be checked may have the greatest ratio while another one fails.
    span = largest(spans.where(status="fail") or spans, "ratio")
    drifts = f"θdia = {span['theta_dia']:.4f}, θLFRS = {span['theta_lfrs']:.4f}"
    drifts += "" if span["required"] else " (check not required)"
    rows.append(("Drift", span_place(span), drifts, span["ratio"], span["status"]))
    anchor = largest(results.tables["anchors"], "ratio")
    place = f'"{anchor["name"]}" at {anchor["level"]}, case {anchor["case"]}'
    counts = f"{anchor['count']} for each {anchor['per']}, {ratio_text(anchor['needed'])} needed"
    rows.append(("Anchors", place, counts, anchor["ratio"], anchor["status"]))
    kinds = dict.fromkeys(("check", "where", "values", "ratio", "status"), None)
    return table_from_rows(results.units, kinds, rows)


def _record_section(results: Results) -> Section:
    building = results._workings.layout.building
    facts = [
        ("Program", f"dsdm_fe {VERSION}, with the {building.analysis.engine} engine"),
        ("Model file", building.file_name or "read from text"),
        ("SHA-256 of its text", results._workings.input_hash),
    ]
    return Section("Record of the run", [Facts(facts), *inputs.model_text(results)])
