"""`dsdm-fe run` and `dsdm-fe validate`."""

from enum import StrEnum
from typing import Annotated

import typer

import dsdm_fe
from dsdm_fe.cli.console import (
    MethodOption,
    ModelArgument,
    NoReportOption,
    OutOption,
    about,
    finish,
    progress_display,
    results_folder,
)


class EngineChoice(StrEnum):
    native = "native"
    opensees = "opensees"


def run(
    model: ModelArgument,
    out: OutOption = None,
    method: MethodOption = None,
    engine: Annotated[
        EngineChoice | None, typer.Option(help="In place of the model's.", case_sensitive=False)
    ] = None,
    bounds: Annotated[
        bool | None,
        typer.Option(help="Envelope the joint forces over softer and stiffer floors and springs."),
    ] = None,
    mesh_check: Annotated[
        bool | None, typer.Option(help="Halve every element, and report the change.")
    ] = None,
    no_report: NoReportOption = False,
) -> None:
    """Analyse a building, size its open steel, and check every joint."""
    building, folder = dsdm_fe.load(model), results_folder(model, out)
    with progress_display() as progress:
        with about(model):
            results = dsdm_fe.run(
                building,
                method=method.value if method else None,
                engine=engine.value if engine else None,
                bounds=bounds,
                mesh_check=mesh_check,
                progress=progress,
            )
        progress("Writing the results")
        dsdm_fe.write(results, folder, report=not no_report)
    finish(results.summary(), folder, results.passed)


def validate(model: ModelArgument) -> None:
    """Read a model and list every problem in it."""
    building = dsdm_fe.load(model)
    with about(model):
        warnings = dsdm_fe.validate(building)
    for warning in warnings:
        typer.echo(f"Warning: {warning}")
    typer.echo(f"{model} is a valid model.")
