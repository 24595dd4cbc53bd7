"""Fills a results folder without leaving it half old and half new."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from dsdm_fe.building.errors import InputError


@contextmanager
def staged(folder: Path, outdated: Iterable[str] = (), keep: Iterable[Path] = ()) -> Iterator[Path]:
    """Gives a scratch folder, whose files move into `folder` once all of them are written.

    Files named in `outdated` are removed if this run did not write them, since they would pass
    for its results. Files in `keep`, the inputs, are never replaced. Raises InputError if the
    folder cannot be written.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".writing-", dir=folder))
        try:
            yield scratch
            inputs = {path.resolve() for path in keep}
            written = {path.name for path in scratch.iterdir()}
            for name in sorted(written | set(outdated)):
                if (folder / name).resolve() in inputs:
                    continue
                if name in written:
                    (scratch / name).replace(folder / name)
                else:
                    (folder / name).unlink(missing_ok=True)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"Results cannot be written to {folder} ({error.strerror or error}); close any of its "
            "files that are open, or choose another folder with --out."
        ) from error
