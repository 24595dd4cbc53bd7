"""Writes the results folder of a run, a check or a sweep."""

import hashlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from dsdm_fe.building.schema import Building
from dsdm_fe.building.version import VERSION
from dsdm_fe.design.imported_check import CheckResults
from dsdm_fe.design.outcome import Outcome
from dsdm_fe.design.results import Results
from dsdm_fe.design.studies.sweep_results import SweepResults
from dsdm_fe.output import files
from dsdm_fe.output.designed import designed_toml
from dsdm_fe.output.earlier import SWEEP_PLOT, earlier_files
from dsdm_fe.output.folder import staged
from dsdm_fe.output.tables import write_tables
from dsdm_fe.output.workbook import write_workbook

if TYPE_CHECKING:
    from dsdm_fe.output.report.page import Page


def write(
    results: Results | CheckResults | SweepResults,
    folder: str | PathLike[str],
    *,
    report: bool = True,
) -> None:
    """Write every results file into `folder`; without `report`, no report and no workbook.

    Raises InputError if the folder cannot be written.
    """
    if isinstance(results, CheckResults):
        _write_check(results, Path(folder), report)
    elif isinstance(results, SweepResults):
        _write_sweep(results, Path(folder), report)
    else:
        files.write(results, folder, report=report)


def _write_check(results: CheckResults, folder: Path, report: bool) -> None:
    design, forces = results._design, results._forces_file
    heading = _heading(results, design.layout.building)
    heading |= {"forces_file": forces.name, "forces_sha256": results._forces_hash}
    with _with_tables(
        results, heading, folder, [_model(design.layout.building), forces]
    ) as scratch:
        designed = designed_toml(design.sized_layout(), design.schedule)
        if unsized := int((~design.has_steel).sum()):
            designed += f"\n# NOT COMPLETE: joints left unsized for want of forces: {unsized}.\n"
        (scratch / "designed.toml").write_text(designed, encoding="utf-8")
        if report:
            from dsdm_fe.output.report.check import check_page  # slow to load

            _write_report(check_page(results), results, heading, scratch)


def _write_sweep(results: SweepResults, folder: Path, report: bool) -> None:
    heading = _heading(results, results._building)
    with _with_tables(results, heading, folder, [_model(results._building)]) as scratch:
        if report:
            from dsdm_fe.output.plots.sweep import sweep_figure  # slow to load
            from dsdm_fe.output.report.sweep import sweep_page

            figure = sweep_figure(results)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
                figure.savefig(scratch / SWEEP_PLOT, dpi=150)
            _write_report(sweep_page(results, figure), results, heading, scratch)


def _model(building: Building) -> Path:
    return building.folder / building.file_name


def _heading(results: Outcome, building: Building) -> dict[str, object]:
    return {
        "program": f"dsdm_fe {VERSION}",
        "input_sha256": hashlib.sha256(building.source.encode()).hexdigest(),
        "name": results.name,
        "units": results.units,
        "passed": results.passed,
        "summary": results.headlines,
        "failures": results.failures,
        "warnings": results.warnings,
        "assumptions": results.assumptions,
    }


@contextmanager
def _with_tables(
    results: Outcome, heading: Mapping[str, object], folder: Path, inputs: Sequence[Path]
) -> Iterator[Path]:
    with staged(folder, (*files.REPORT_FILES, *earlier_files(folder)), keep=inputs) as scratch:
        write_tables(heading, results.tables, scratch)
        yield scratch


def _write_report(
    page: "Page", results: Outcome, heading: Mapping[str, object], scratch: Path
) -> None:
    from dsdm_fe.output.report.page import write_page

    write_workbook(heading, results.tables, scratch / "results.xlsx")
    page = replace(
        page,
        headlines=results.headlines,
        failures=results.failures,
        warnings=results.warnings,
        notes=results.assumptions,
        input_hash=str(heading["input_sha256"]),
    )
    write_page(page, scratch / "report.html")
