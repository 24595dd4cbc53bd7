"""The cells of a delimited text file or a workbook, before any meaning is given to them."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from dsdm_fe.building import limits
from dsdm_fe.building.errors import InputError
from dsdm_fe.building.text import decode, read_bytes

Cell = str | float
"""Text without its outer spaces, "" for a blank, or a workbook's number."""

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_FEWER_ROWS = "export only the cuts and cases that are needed"


class Row(NamedTuple):
    """A row that is not blank, without its trailing blanks. `line` counts from 1."""

    line: int
    cells: tuple[Cell, ...]


@dataclass(frozen=True)
class Grid:
    """One text file or one worksheet. A worksheet's delimiter is ""."""

    place: str
    rows: tuple[Row, ...]
    delimiter: str


def read_grids(path: Path) -> list[Grid]:
    """A file's grids, told by its content and not by its extension. Raises InputError."""
    content = read_bytes(path, limits.TABLE_BYTES)
    if content.startswith(_OLD_OFFICE):
        raise InputError(
            f"{path} is an old or password-protected workbook; save it as .xlsx or as CSV."
        )
    if content.startswith(b"PK\x03\x04"):
        return _worksheets(content, str(path))
    return [_text_grid(decode(content, str(path)), str(path))]


def _rows(numbered: Iterable[tuple[int, list[Cell]]], place: str) -> tuple[Row, ...]:
    rows = []
    for line, cells in numbered:
        limits.refuse_over(limits.TABLE_ROWS, line, _FEWER_ROWS, place=place)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            rows.append(Row(line, tuple(cells)))
    return tuple(rows)


def _text_grid(text: str, place: str) -> Grid:
    limits.refuse_over(limits.TABLE_ROWS, text.count("\n"), _FEWER_ROWS, place=place)
    if stated := re.match(r'(?i)"?sep=([^\n"])"?[^\w\n]*(?=\n)', text):
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = _delimiter(text)
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        numbered = ((reader.line_num, [_unwrapped(cell) for cell in cells]) for cells in reader)
        rows = _rows(numbered, place)
    except csv.Error:
        raise InputError(
            f"{place}, line {reader.line_num}: a quote is not closed; close it or remove it."
        ) from None
    for row in rows:
        if any(isinstance(cell, str) and cell.count("\n") and delimiter in cell for cell in row[1]):
            first = row.line - sum(str(cell).count("\n") for cell in row.cells)
            if re.search(rf"\n.*\d{re.escape(delimiter)}[+-]?\d", "".join(map(str, row.cells))):
                raise InputError(
                    f"{place}, line {first}: a quote is not closed, and hides the rows after it; "
                    "close it or remove it."
                )
    return Grid(place, rows, delimiter)


def _unwrapped(cell: str) -> Cell:
    """Without spaces, curly quotes, or the `="…"` that keeps a spreadsheet from converting it."""
    cell = cell.strip().strip("\u200b\ufeff")
    if (cell[:1], cell[-1:]) == ("“", "”"):
        return cell[1:-1].strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def _delimiter(text: str) -> str:
    """The first candidate that is in most lines of data. Commas may be decimal, so come late."""
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in text[:100_000].split("\n")[:400]]
    words = re.compile(r"[^\W\d]+")
    filled = [line for line in lines if re.search(r"\d", line) and not line.startswith("#")]
    # A title has few digits among its letters, and says nothing about the delimiter.
    data = [line for line in filled if re.search(r"(?:^|[\t;|, ])[+-]?[\d.,]+\s*$", line)] or filled
    for candidate in "\t;|":
        if 2 * sum(candidate in line.strip() for line in data) > len(data):
            return candidate
    spaced = [line for line in data if re.search(r"\d[ \t]+[+-]?\d", line)]
    numbers_only = all(not words.search(line.replace("e", "").replace("E", "")) for line in spaced)
    if (
        2 * len(spaced) > len(data)
        and numbers_only
        and not any("." in s and "," in s for s in data)
    ):
        return " "
    commas = Counter("," in line for line in data)
    return "," if commas[True] >= commas[False] else " "


def _worksheets(content: bytes, name: str) -> list[Grid]:
    import openpyxl  # slow to load

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        limits.refuse_over(limits.WORKBOOK_BYTES, unpacked, _FEWER_ROWS, place=name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that hold no values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            grids = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs state a size that leaves rows out
                place = f'{name}, sheet "{sheet.title}"'
                values = enumerate(sheet.iter_rows(values_only=True), start=1)
                numbered = ((line, [_cell(value) for value in row]) for line, row in values)
                grids.append(Grid(place, _rows(numbered, place), ""))
            return grids
    except InputError:
        raise
    except Exception as error:  # openpyxl raises many unrelated types for a damaged file
        raise InputError(
            f"{name} is damaged, or is not an .xlsx workbook; save it again as .xlsx or as CSV."
        ) from error


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else _unwrapped(str(value))
