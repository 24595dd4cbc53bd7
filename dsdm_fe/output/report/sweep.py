"""The report of a sweep."""

from matplotlib.figure import Figure

from dsdm_fe.design.studies.sweep_results import SweepResults
from dsdm_fe.output.report.page import Listing, Page, Picture, Section

_MOST_ROWS = 300
_MEASURES = (
    *("status", "chord_steel", "mesh_steel", "connectors", "cost"),
    *("ratio", "drift_ratio", "period", "Fpx"),
)


def sweep_page(results: SweepResults, figure: Figure) -> Page:
    table = results.tables["sweep"]
    keys = {key: key.replace(".", " ") for one in results._dimensions for key in one.keys}
    names = {name: name.replace("_", " ") for name in _MEASURES}
    columns = {"variant": "variant", **keys, **names}
    remarks = ("variant", "worst_joint", "reason", "warnings")
    return Page.of(
        results,
        subtitle=f"Sweep: {results.verdict}",
        summary=[Picture.of_figure(figure)],
        sections=[
            Section("Variants", [Listing(table, columns=columns, most=_MOST_ROWS)]),
            Section("Remarks on each", [Listing(table, columns=remarks, most=_MOST_ROWS)]),
        ],
    )
