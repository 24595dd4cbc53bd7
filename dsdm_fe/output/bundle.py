"""The files that every job writes: its tables and their index, a workbook and a report."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from dsdm_fe.building.version import VERSION
from dsdm_fe.design.outcome import Outcome
from dsdm_fe.output.folder import INDEX, listing, staged
from dsdm_fe.output.tables import write_csv, write_json
from dsdm_fe.output.workbook import write_workbook

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from dsdm_fe.output.report.page import Page


Files = Mapping[str, str | Callable[[Path], None]]
"""By name: a text, or a function that writes the file."""


@dataclass(frozen=True)
class Report:
    page: "Page"
    pictures: Mapping[str, "Figure"] = field(default_factory=dict)
    """Those of its figures that are also saved, by file name."""


@dataclass(frozen=True)
class Bundle:
    """What one job writes beside its tables."""

    outcome: Outcome
    inputs: Sequence[Path]
    input_hash: str
    report: Callable[[], Report]
    """Called only if a report is wanted, since its libraries are slow to load."""
    facts: Mapping[str, object] = field(default_factory=dict)
    """More keys for the index."""
    files: Files = field(default_factory=dict)


def write_bundle(bundle: Bundle, folder: Path, *, report: bool) -> None:
    """Raises InputError if the folder cannot be written."""
    outcome = bundle.outcome
    heading = {
        "program": f"dsdm_fe {VERSION}",
        "input_sha256": bundle.input_hash,
        "name": outcome.name,
        "units": outcome.units,
        "passed": outcome.passed,
        **bundle.facts,
        "summary": outcome.headlines,
        "failures": outcome.failures,
        "warnings": outcome.warnings,
        "assumptions": outcome.assumptions,
    }
    with staged(folder, bundle.inputs) as scratch:
        for name, table in outcome.tables.items():
            write_csv(table, scratch / f"{name}.csv")
        for name, content in bundle.files.items():
            if isinstance(content, str):
                (scratch / name).write_text(content, encoding="utf-8")
            else:
                content(scratch / name)
        if report:
            write_workbook(heading, outcome.tables, scratch / "results.xlsx")
            _write_report(bundle.report(), bundle.input_hash, scratch)
        write_json(heading | listing(scratch), outcome.tables, scratch / INDEX)


def _write_report(report: Report, input_hash: str, folder: Path) -> None:
    from dsdm_fe.output.plots.fonts import missing_glyphs_ignored
    from dsdm_fe.output.report.page import write_page

    write_page(replace(report.page, input_hash=input_hash), folder / "report.html")
    for name, figure in report.pictures.items():
        with missing_glyphs_ignored():
            figure.savefig(folder / name, dpi=150)
