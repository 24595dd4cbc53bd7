"""A laboratory's record of one test: deformation and force, reading by reading."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dsdm_fe.building.arrays import Floats
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.schema.qualify import Specimen
from dsdm_fe.building.tables.tabular import read_table
from dsdm_fe.building.units import DETAIL, FORCE, UnitSystem

_DEFORMATION = ("displacement", "disp", "deflection", "delta", "D")
_OWN_WORD = {"tension": "opening", "shear": "slip"}
_FORCE = ("load", "P")


@dataclass(frozen=True)
class Record:
    """In kip and inch, for one connector, in the order of the readings."""

    deformation: Floats
    force: Floats
    notes: tuple[str, ...]


def read_record(test: Specimen, folder: Path, units: UnitSystem) -> Record:
    """Raises InputError if the file has no such table, or a cell is not a number."""
    usual = {
        "deformation": ("deformation", _OWN_WORD[test.action], *_DEFORMATION),
        "force": ("force", test.action, f"{test.action} force", *_FORCE),
    }
    # A stated header stands alone, so that another column with a usual one is passed over.
    stated = (test.columns.deformation, test.columns.force)
    headers = [(own,) if own else words for own, words in zip(stated, usual.values(), strict=True)]
    names = [words[0] for words in headers]
    if names[0] == names[1]:
        raise InputError(f'columns names "{names[0]}" twice; name two different columns.')
    sheet = read_table(folder / test.file, {w[0]: w[1:] for w in headers}, required=names)
    if len(sheet) < 3:
        raise InputError(f"{sheet.place} has fewer than three readings; give the whole record.")

    channels, notes = [], []
    for channel, name, kind in zip(usual, names, (DETAIL, FORCE), strict=True):
        sign = -1.0 if test.flip in (channel, "both") else 1.0
        channels.append(sign * np.array(sheet.quantities(name, kind, units)))
        if not sheet.units.get(name):
            notes.append(f"its {channel} column states no unit, and is read in {kind.label(units)}")
    if test.connectors > 1:
        notes.append(f"its force is shared by {test.connectors} connectors")
    return Record(channels[0], channels[1] / test.connectors, tuple(notes))
