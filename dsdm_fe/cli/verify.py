"""`dsdm-fe verify` and `dsdm-fe export`."""

from pathlib import Path
from typing import Annotated

import typer

import dsdm_fe
from dsdm_fe.building.errors import InputError
from dsdm_fe.cli.console import (
    FAILED,
    PASSED,
    MethodOption,
    ModelArgument,
    about,
    progress_display,
)


def verify(
    model: ModelArgument,
    method: MethodOption = None,
    refine: Annotated[
        int, typer.Option(min=1, max=100, metavar="N", help="Divide every element's sides by N.")
    ] = 1,
) -> None:
    """Solve the converged model with both engines, and compare them. Exit 1: they disagree."""
    from dsdm_fe.design import verification

    building = dsdm_fe.load(model)
    with progress_display() as progress, about(model):
        found = verification.verify(building, method.value if method else None, refine, progress)
    typer.echo(found.summary())
    raise typer.Exit(PASSED if found.agreed else FAILED)


def export(
    model: ModelArgument,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Default: MODEL_opensees.py, beside it.")
    ] = None,
    method: MethodOption = None,
) -> None:
    """Write the converged model as a stand-alone OpenSeesPy script."""
    from dsdm_fe.design.script_export import opensees_script
    from dsdm_fe.design.verification import converged

    building, path = dsdm_fe.load(model), out or model.with_name(f"{model.stem}_opensees.py")
    with progress_display() as progress, about(model):
        results = converged(building, method.value if method else None, progress)
    _write_new(path, opensees_script(results))
    typer.echo(f"Wrote {path}")
    if not results.converged:
        typer.echo("Warning: The loop did not converge, so the script has its last pass's moduli.")
    raise typer.Exit(PASSED if results.converged else FAILED)


def _write_new(path: Path, text: str) -> None:
    """A script is there to be edited, so none is replaced."""
    try:
        if path.exists():
            raise InputError(f"{path} exists already; move it away, or write elsewhere with --out.")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="ascii")
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}); choose another place with --out."
        ) from error
