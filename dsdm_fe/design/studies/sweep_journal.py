"""The finished variants of a sweep, saved one by one so that it can resume."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path

from pydantic import TypeAdapter

from dsdm_fe.building.errors import InputError
from dsdm_fe.design.studies.sweep_variant import Measures

FILE_NAME = "sweep_progress.jsonl"


@cache
def _program_hash() -> bytes:
    """Of the program's own code, which can change while its version number does not."""
    files = sorted(Path(__file__).parents[2].rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _key(source: str) -> str:
    return hashlib.sha256(_program_hash() + source.encode()).hexdigest()


class Journal:
    """Results by the whole text of the variant's model. With no folder, nothing is saved.

    Raises InputError if the folder cannot be written.
    """

    def __init__(self, folder: Path | None) -> None:
        self._path = folder / FILE_NAME if folder else None
        self._known: dict[str, Measures] = {}
        if self._path:
            self._append("")
            entry = TypeAdapter(tuple[str, Measures])
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError):  # a kill may have cut the line short
                    self._known.update([entry.validate_json(line)])

    def find(self, source: str) -> Measures | None:
        return self._known.get(_key(source))

    def add(self, source: str, measures: Measures) -> None:
        # The line break comes first, to part this line from one that was cut short.
        self._append("\n" + json.dumps([_key(source), asdict(measures)]))

    def _append(self, text: str) -> None:
        if not self._path:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a+", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise InputError(
                f"The sweep cannot save its progress in {self._path} ({error.strerror or error}); "
                "choose another folder with --out."
            ) from error
