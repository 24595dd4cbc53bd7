"""`dsdm-fe sweep`."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

import typer

import dsdm_fe
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.text import printable, quoted
from dsdm_fe.cli.console import (
    ModelArgument,
    NoReportOption,
    OutOption,
    finish,
    progress_display,
    results_folder,
)

if TYPE_CHECKING:
    from dsdm_fe.design.table import Table

INTERRUPTED = 130
_SHOWN = ("status", "chord_steel", "connectors", "cost", "ratio", "drift_ratio", "period")
_MOST_ROWS = 30


def sweep(
    model: ModelArgument,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="KEY=VALUES",
            help='A list, as in "seismic.option=EDO,BDO,RDO", or first:last:step. Repeat it for '
            'every combination; join keys with ";" to vary them together.',
        ),
    ],
    out: OutOption = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Variants at once. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    no_report: NoReportOption = False,
) -> None:
    """Run a model over lists or ranges of its keys, and compare steel, ratio, drift and period."""
    from dsdm_fe.cli.vary import read_vary

    building, folder = dsdm_fe.load(model), results_folder(model, out, "sweep")
    varied = read_vary(vary)
    try:
        with progress_display() as progress:
            with _executor(jobs, scheduler) as executor:
                results = dsdm_fe.sweep(
                    building, varied, executor=executor, resume=folder, progress=progress
                )
            table = results.tables["sweep"]
            if set(table["status"]) == {"error"}:
                raise InputError(*results.failures)
            progress("Writing the results")
            dsdm_fe.write(results, folder, report=not no_report)
    except KeyboardInterrupt:
        typer.echo("Stopped. The same command carries on from the finished variants.", err=True)
        raise typer.Exit(INTERRUPTED) from None
    if len(table) <= _MOST_ROWS:
        typer.echo(_as_text(table, ["variant", *(keys[0] for keys in varied), *_SHOWN]))
    finish(results.summary(), folder, results.passed)


@contextmanager
def _executor(jobs: int | None, scheduler: str | None) -> Iterator[Executor]:
    if scheduler is None:
        from dsdm_fe.design.studies.sweep_pool import WorkerPool

        with WorkerPool(jobs) as pool:
            yield pool
        return
    if jobs is not None:
        raise InputError("--jobs has no effect on a Dask cluster; leave it out, or --scheduler.")
    cure = "give the address that the scheduler printed as it started, such as tcp://HOST:8786"
    if not scheduler.strip():
        raise InputError(f"--scheduler is blank; {cure}.")
    try:
        dask = import_module("distributed")
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install "dask[distributed]", or install '
            "dsdm_fe with its extra [dask]."
        ) from None
    try:
        client = dask.Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {quoted(scheduler)} ({error}); {cure}."
        ) from None
    with client:
        yield client.get_executor(pure=False)


def _as_text(table: "Table", names: list[str]) -> str:
    from dsdm_fe.design.presentation.display import column_texts

    columns = [
        [one.header, *map(printable, column_texts(one.name, one.values))]
        for one in map(table.column, names)
    ]
    padded = [[text.rjust(max(map(len, column))) for text in column] for column in columns]
    return "\n".join("  ".join(row) for row in zip(*padded, strict=True))
