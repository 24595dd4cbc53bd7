"""Writes a run's results folder."""

from os import PathLike
from pathlib import Path

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.reading import self_contained_source
from dsdm_fe.building.version import VERSION
from dsdm_fe.design.results import Results
from dsdm_fe.output.designed import designed_toml
from dsdm_fe.output.earlier import earlier_files
from dsdm_fe.output.folder import staged
from dsdm_fe.output.tables import write_tables
from dsdm_fe.output.vtk import vtu_legend, write_vtu
from dsdm_fe.output.workbook import write_workbook

REPORT_FILES = ("report.html", "results.xlsx")


def write(results: Results, folder: str | PathLike[str], *, report: bool = True) -> None:
    """Write every results file into `folder`; without `report`, no report and no workbook.

    Raises InputError if the folder cannot be written, or if its designed.toml is the model itself
    and has steel left open.
    """
    workings = results._workings
    building = workings.layout.building
    heading = {
        "program": f"dsdm_fe {VERSION}",
        "input_sha256": workings.input_hash,
        "name": results.name,
        "units": results.units,
        "method": building.analysis.method,
        "engine": building.analysis.engine,
        "passed": results.passed,
        "converged": results.converged,
        "summary": results.headlines,
        "failures": results.failures,
        "warnings": results.warnings,
        "assumptions": results.assumptions,
        "model_vtu": vtu_legend(workings),
    }
    model = building.folder / building.file_name
    designed = designed_toml(workings.layout, workings.design.schedule, results.tables["anchors"])
    in_place = (Path(folder) / "designed.toml").resolve() == model.resolve()
    if in_place and designed != self_contained_source(building):
        raise InputError(
            f"The chosen steel would be written over the model, {model}; rename the model, or "
            "choose another folder with --out."
        )
    outdated = (*REPORT_FILES, *earlier_files(Path(folder)))
    with staged(Path(folder), outdated, keep=[model]) as scratch:
        write_tables(heading, results.tables, scratch)
        write_vtu(workings, scratch / "model.vtu")
        (scratch / "designed.toml").write_text(designed, encoding="utf-8")
        if report:
            from dsdm_fe.output.report.main import write_report  # slow to load

            write_workbook(heading, results.tables, scratch / "results.xlsx")
            write_report(results, scratch / "report.html")
