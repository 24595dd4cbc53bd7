"""`dsdm-fe check`."""

from pathlib import Path
from typing import Annotated

import typer

import dsdm_fe
from dsdm_fe.cli.console import (
    ModelArgument,
    NoReportOption,
    OutOption,
    about,
    finish,
    progress_display,
    results_folder,
)


def check(
    model: ModelArgument,
    forces: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="A table of joint forces, or an ETABS or SAP2000 section-cut export: CSV or xlsx.",
        ),
    ],
    out: OutOption = None,
    axes: Annotated[
        str | None,
        typer.Option(metavar="MAP", help='The columns of a section cut, as in "N=F2,V=F1,M=M3".'),
    ] = None,
    no_report: NoReportOption = False,
) -> None:
    """Check and size the joints for forces that came from another program."""
    building, folder = dsdm_fe.load(model), results_folder(model, out, "check")
    with progress_display() as progress:
        with about(model):
            dsdm_fe.validate(building)
        progress("Checking")
        results = dsdm_fe.check(building, forces, axes=axes)
        progress("Writing the results")
        dsdm_fe.write(results, folder, report=not no_report)
    for line in results.tables["unmatched"]["description"]:
        typer.echo(f"Unmatched: {line}")
    finish(results.summary(), folder, results.passed)
