"""Tables of numbers from CSV, TSV and xlsx files, as people and programs save them.

    sheet = read_table(path, {"force": ("load", "P"), "opening": ()}, required=("force",))
    force = sheet.quantities("force", FORCE, "US")

Every fault is an InputError that names the file, the line, the value and the cure.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path

from dsdm_fe.building.errors import InputError
from dsdm_fe.building.grids import Cell, Grid, Row, read_grids
from dsdm_fe.building.numerals import DecimalMark, tidy, with_mark
from dsdm_fe.building.text import folded, quoted
from dsdm_fe.building.unit_names import UnclearUnitError, read_unit
from dsdm_fe.building.units import Kind, UnitSystem, read_quantity, unit_size

Columns = Mapping[str, Sequence[str]]
"""Each wanted column's name, with the other headers that mean the same."""

_MOST_TITLE_ROWS = 200
_MOST_PROBLEMS = 10
_HEADER_WITH_UNIT = re.compile(r"(.*?)\s*(?:\[([^\][]*)\]|\(([^()]*)\)|,\s*(\S+))")


@dataclass(frozen=True)
class Sheet:
    """The rows under one header. Columns go by the names that the caller gave them."""

    place: str
    """The file, and the worksheet if there is one."""
    title: str
    """The text above the header."""
    positions: Mapping[str, int]
    units: Mapping[str, str]
    """Each column's unit as the header or the row of units writes it, or ""."""
    rows: tuple[Row, ...]
    unused: tuple[str, ...]
    """The headers that matched no wanted column."""
    delimiter: str

    def __contains__(self, column: str) -> bool:
        return column in self.positions

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, column: str) -> list[Cell]:
        """A column's cells. An absent column is all blank."""
        at = self.positions.get(column)
        return [r.cells[at] if at is not None and at < len(r.cells) else "" for r in self.rows]

    def texts(self, column: str) -> list[str]:
        return [cell_text(cell) for cell in self.cells(column)]

    def says(self, row: int, column: str, verdict: str) -> str:
        """One sentence about a cell: its place, its value, then `verdict` with the cure."""
        cells, at = self.rows[row].cells, self.positions.get(column)
        value = quoted(cell_text(cells[at])) if at is not None and at < len(cells) else '""'
        return f"{self.place}, line {self.rows[row].line}: {column} = {value} {verdict}."

    def numbers(self, column: str, *, blank: float | None = None) -> list[float]:
        """A column of finite numbers. Blank cells are refused unless `blank` stands for them."""
        return self._convert(column, blank, 1.0, None)

    def quantities(
        self, column: str, kind: Kind, units: UnitSystem, *, blank: float | None = None
    ) -> list[float]:
        """A column in kip and inch. The unit is the cell's, the column's or that of `units`."""
        stated = self.units.get(column, "")
        try:
            size = unit_size(stated, kind) if stated else kind.size(units)
        except ValueError as error:
            raise InputError(
                f"{self.place}: column {column}, with the unit {quoted(stated)}, {error}."
            ) from None
        return self._convert(column, blank, size, lambda text: self._with_unit(text, kind, units))

    def _convert(
        self, column: str, blank: float | None, size: float, other: Callable[[str], float] | None
    ) -> list[float]:
        values, problems = [], []
        for row, cell in enumerate(self.cells(column)):
            try:
                if cell == "" and blank is not None:
                    values.append(blank)
                    continue
                number = cell if isinstance(cell, float) else self._number(_signed(cell))
                if number is not None:
                    value = number * size
                elif other and re.search(r"""\d\s*(?:[^\W\d]|['"′″’”])""", str(cell)):
                    value = other(str(cell))
                else:
                    raise ValueError(f"is {'not a number' if cell else 'blank'}; write a number")
                if not abs(value) < 1e100:
                    raise ValueError("is not a finite number; write one")
                values.append(value)
            except ValueError as error:
                problems.append(self.says(row, column, str(error)))
        refuse(problems)
        return values

    def _with_unit(self, text: str, kind: Kind, units: UnitSystem) -> float:
        parts = re.fullmatch(r"([+-]?[\d., ]*\d) ?([^\W\d].*)", tidy(text))
        number = self._number(parts[1]) if parts else None
        if parts and number is not None and re.search("[.,]", parts[1]):
            text = f"{number!r} {parts[2]}"
        return read_quantity(text, kind, units)

    def _number(self, text: str) -> float | None:
        with_point, with_comma = with_mark(text, "."), with_mark(text, ",")
        if with_point is None or with_comma is None or with_point == with_comma:
            return with_comma if with_point is None else with_point
        if self._decimal_mark is None:
            readings = sorted((with_point, with_comma), key=abs)
            raise ValueError(
                f"may be {readings[0]:g} or {readings[1]:g}, and the file does not show which; "
                "save it without thousands separators, or with another number of decimals"
            )
        return with_point if self._decimal_mark == "." else with_comma

    @cached_property
    def _decimal_mark(self) -> DecimalMark | None:
        """The mark that the table's unmistakable numbers use, which settles `1,250` and `1.250`."""
        marks: set[DecimalMark] = set()
        for row in self.rows:
            for at in self.positions.values():
                cell = row.cells[at] if at < len(row.cells) else ""
                if isinstance(cell, str) and ("," in cell or ("." in cell and "." not in marks)):
                    text = _signed(cell)
                    with_point, with_comma = with_mark(text, "."), with_mark(text, ",")
                    if (with_point is None) != (with_comma is None):
                        marks.add("," if with_point is None else ".")
        if len(marks) == 1:
            return marks.pop()
        has_comma = any(
            isinstance(cell, str) and "," in cell and with_mark(_signed(cell), ",") is not None
            for row in self.rows
            for cell in row.cells
        )
        # Semicolons are the mark of the countries that write 1.250 for a thousand and more.
        return None if marks or has_comma or self.delimiter == ";" else "."


def _signed(cell: str) -> str:
    """A tidy number, with an accountant's `(12.5)` or `12.5-` as `-12.5`."""
    text = tidy(cell).removeprefix("'")
    negative = re.fullmatch(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-", text)
    return f"-{negative[1] or negative[2]}" if negative else text


def cell_text(cell: Cell) -> str:
    """A cell as text. A workbook's 2.0 is `2`."""
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def refuse(problems: Sequence[str]) -> None:
    """Raises InputError with the first few problems, if there are any."""
    unique = list(dict.fromkeys(problems))
    if len(unique) > _MOST_PROBLEMS + 1:
        more = f"{len(unique) - _MOST_PROBLEMS:,} more problems follow; mend these first."
        raise InputError(*unique[:_MOST_PROBLEMS], more)
    if unique:
        raise InputError(*unique)


def read_table(
    path: str | PathLike[str],
    columns: Columns,
    *,
    required: Collection[str] = (),
    headless: Sequence[str] = (),
) -> Sheet:
    """The one table in a file whose header has the `required` columns. Raises InputError.

    Headers match whatever their case, spaces and underscores. If `headless` names columns in
    order, a table of just that many columns of numbers needs no header.
    """
    grids = read_grids(Path(path))
    sheets = [sheet for grid in grids for sheet in find_tables(grid, columns, [required])]
    if not sheets and headless:
        sheets = [sheet for grid in grids if (sheet := _without_header(grid, headless))]
    if not sheets:
        raise InputError(no_header(str(path), grids, columns, required))
    if len(sheets) > 1:
        places = " and ".join(f"{s.place}, line {s.rows[0].line}" for s in sheets[:2])
        raise InputError(f"{places} each begin a table that fits; keep only the one that is meant.")
    return sheets[0]


def no_header(name: str, grids: Sequence[Grid], columns: Columns, required: Collection[str]) -> str:
    """The sentence for a file in which no row with data under it has the required headers."""
    names = _names(columns)
    rows = [(grid, row) for grid in grids for row in grid.rows[:_MOST_TITLE_ROWS]]
    if not rows:
        return f"{name} is empty; check that it is the file you meant."
    found = [{h[0] for cell in row.cells if (h := _heading(cell, names))} for _, row in rows]
    best = max(range(len(rows)), key=lambda index: len(found[index] & set(required)))
    lacking = [column for column in required if column not in found[best]]
    place = f"{rows[best][0].place}, line {rows[best][1].line}"
    if not lacking:
        return f"{place}: the header has no rows under it; add them."
    shown = quoted(", ".join(cell_text(cell) for cell in rows[best][1].cells))
    return (
        f"{place}: {shown} has no column named {' or '.join(lacking)}; "
        f"head the table with a row that names {', '.join(required)}."
    )


def find_tables(grid: Grid, columns: Columns, forms: Sequence[Collection[str]]) -> list[Sheet]:
    """Every table in a grid whose header has all the columns of one of `forms`."""
    names = _names(columns)
    starts = []
    for index, row in enumerate(grid.rows):
        if not _has_number(row):
            found = {heading[0] for cell in row.cells if (heading := _heading(cell, names))}
            if found and any(found >= set(form) for form in forms):
                starts.append(index)
    sheets: list[Sheet] = []
    for start, end in zip(starts, [*starts[1:], len(grid.rows)][: len(starts)], strict=True):
        sheet = _sheet(grid, start, end, names)
        last = sheets[-1] if sheets else None
        if last and (last.positions, last.units) == (sheet.positions, sheet.units):
            # A header repeated on each page.
            sheets[-1] = replace(last, rows=last.rows + sheet.rows)
        else:
            sheets.append(sheet)
    return [sheet for sheet in sheets if sheet.rows]


def _key(header: str) -> str:
    return re.sub(r"[\s_.#:-]", "", folded(header))


def _names(columns: Columns) -> dict[str, str]:
    return {_key(header): name for name, others in columns.items() for header in (name, *others)}


def _heading(cell: Cell, names: Mapping[str, str]) -> tuple[str, str] | None:
    """The column that a header cell names, and the unit in it."""
    if not isinstance(cell, str) or not 0 < len(cell) <= 100:
        return None
    text = " ".join(cell.split())
    if _key(text) in names:
        return names[_key(text)], ""
    if (parts := _HEADER_WITH_UNIT.fullmatch(text)) and _key(parts[1]) in names:
        return names[_key(parts[1])], (parts[2] or parts[3] or parts[4] or "").strip()
    for gap in re.finditer("[ _]", text):  # `M kip-ft` and `force_kN`
        name, unit = _key(text[: gap.start()]), text[gap.end() :].replace("_", "-")
        if name in names and _is_unit(unit):
            return names[name], unit
    return None


def _is_unit(text: str) -> bool:
    try:
        return folded(text) == "g" or read_unit(text) is not None
    except UnclearUnitError:
        return True


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or bool(re.fullmatch(r"[(+−-]?[.,]?\d[\d\s.,'eE+)-]*", cell))


def _has_number(row: Row) -> bool:
    return any(_is_number(cell) for cell in row.cells)


def _is_remark(row: Row) -> bool:
    """A title, a note or a ruled line, which cannot be a row of data."""
    filled = [cell for cell in row.cells if cell != ""]
    first = cell_text(filled[0])
    if all(re.fullmatch(r"[-=:_ ]{3,}", cell_text(cell)) for cell in filled):
        return True
    if first.startswith(("#", "//")) and not _has_number(row):
        return True
    return len(filled) == 1 and not re.match(r"[(+−-]?[.,]?\d", first)


def _sheet(grid: Grid, start: int, end: int, names: Mapping[str, str]) -> Sheet:
    header = grid.rows[start]
    positions: dict[str, int] = {}
    units: dict[str, str] = {}
    unused = []
    for at, cell in enumerate(header.cells):
        heading = _heading(cell, names)
        if heading is None:
            unused += [cell_text(cell)] if cell else []
        elif positions.setdefault(heading[0], at) != at:
            raise InputError(
                f"{grid.place}, line {header.line}: {quoted(str(cell))} and "
                f"{quoted(str(header.cells[positions[heading[0]]]))} both head the column "
                f"{heading[0]}; rename or remove one of them."
            )
        else:
            units[heading[0]] = heading[1]
    body = list(grid.rows[start + 1 : end])
    if body and (stated := _row_of_units(body[0], positions)):
        for name, unit in stated.items():
            if units[name] and _key(units[name]) != _key(unit):
                raise InputError(
                    f"{grid.place}, line {body[0].line}: column {name} is in {quoted(unit)} here "
                    f"and in {quoted(units[name])} in its header; state one unit."
                )
        units |= stated
        del body[0]
    rows = tuple(row for row in body if not _is_remark(row))
    _refuse_long_rows(grid, rows, len(header.cells))
    above = grid.rows[max(start - 3, 0) : start]
    title = " ".join(cell_text(c) for row in above if _is_remark(row) for c in row.cells).strip()
    return Sheet(grid.place, title, positions, units, rows, tuple(unused), grid.delimiter)


def _row_of_units(row: Row, positions: Mapping[str, int]) -> dict[str, str]:
    cells = {n: cell_text(row.cells[at]) for n, at in positions.items() if at < len(row.cells)}
    units = {name: text.strip("[]() ") for name, text in cells.items()}
    if _has_number(row) or not any(unit and _is_unit(unit) for unit in units.values()):
        return {}
    return {n: u for n, u in units.items() if folded(u) not in ("", "-", "text", "unitless")}


def _refuse_long_rows(grid: Grid, rows: Sequence[Row], width: int) -> None:
    """In a text file, a row longer than its header has had its values shifted."""
    refuse([
        f"{grid.place}, line {row.line}: the row has {len(row.cells)} values for {width} columns; "
        "write decimal points, no thousands separators, and quotes around names with commas."
        for row in rows
        if grid.delimiter and len(row.cells) > width
    ])  # fmt: skip


def _without_header(grid: Grid, names: Sequence[str]) -> Sheet | None:
    """Columns of numbers under no header. One that is not understood might reorder them."""
    rows = tuple(row for row in grid.rows if not _is_remark(row))
    if not rows or not all(_is_number(cell) for cell in rows[0].cells if cell != ""):
        return None
    margin = min(next(i for i, cell in enumerate(row.cells) if cell != "") for row in rows)
    _refuse_long_rows(replace(grid, delimiter=grid.delimiter or ","), rows, margin + len(names))
    positions = {name: margin + at for at, name in enumerate(names)}
    return Sheet(grid.place, "", positions, dict.fromkeys(names, ""), rows, (), grid.delimiter)
