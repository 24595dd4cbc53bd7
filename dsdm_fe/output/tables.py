"""Tables as CSV files and as JSON."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from dsdm_fe.design.table import Cell, Table

RESULTS_FORMAT = 1

# A spreadsheet would run a text that starts with one of these as a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _csv_cell(cell: Cell) -> Cell:
    if isinstance(cell, bool):
        return "true" if cell else "false"
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return "'" + cell
    return cell


def _csv_cells(cells: Sequence[Cell]) -> Iterable[Cell]:
    """Most columns are numbers, which need no look at each cell."""
    return cells if {str, bool}.isdisjoint(map(type, cells)) else map(_csv_cell, cells)


def write_csv(table: Table, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_csv_cell(column.header) for column in table.columns)
        writer.writerows(zip(*(_csv_cells(column.values) for column in table.columns), strict=True))


def write_json(heading: Mapping[str, object], tables: Mapping[str, Table], path: Path) -> None:
    """`heading`'s keys, each table as a list of rows, and each table's units by column."""
    document = {
        "format": RESULTS_FORMAT,
        **heading,
        "column_units": {
            name: {column.name: column.unit for column in table.columns if column.unit}
            for name, table in tables.items()
        },
        "tables": {name: list(table) for name, table in tables.items()},
    }
    path.write_text(json.dumps(document, ensure_ascii=False, allow_nan=False), encoding="utf-8")
