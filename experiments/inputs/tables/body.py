"""The rows below a header."""

import re
from collections.abc import Sequence

from experiments.inputs.tables.columns import Heading
from experiments.inputs.tables.grid import Cell, Grid, Row
from problems.interface import InputError, warn

_TOTAL = re.compile(r"(?i)((grand |sub-? ?)?totals?|sum|summe|gesamt)( *\(.*\))? *:?")


def rows_below(header: Row, headings: Sequence[Heading], grid: Grid) -> list[Row]:
    """Without comments, totals and repeats of the header."""
    rows, totals, remarks = [], [], []
    required = [heading for heading in headings if heading.column.required]
    for row in grid.rows():
        if row.number <= header.number or row.cells == header.cells:
            continue
        first = row.cells[0] or first_cell(row)[1]
        if isinstance(first, str) and _TOTAL.fullmatch(first):
            totals.append(str(row.number))
        elif len(row.cells) == 1 < len(header.cells) and str(first).startswith("#"):
            continue
        elif not is_comment(first):
            rows.append(row)
        elif len(row.cells) > 1 and all(row.at(h.position) != "" for h in required):
            remarks.append(str(row.number))
    if remarks:
        warn(f"{grid.source}: took row {', '.join(remarks[:10])} for a comment, as it begins '# '")
    if totals:
        warn(f"{grid.source}: ignored the totals in row {', '.join(totals[:10])}")
    if grid.delimiter:
        _check_lengths(header, headings, rows, grid)
    return rows


def first_cell(row: Row) -> tuple[int, Cell]:
    """The first that is not empty, with its position."""
    return next((position, cell) for position, cell in enumerate(row.cells) if cell != "")


def is_comment(cell: Cell) -> bool:
    """A name such as `#12` or `#FF0000` is none."""
    return isinstance(cell, str) and cell[:2] in ("#", "# ", "##", "#\t")


def _check_lengths(header: Row, headings: Sequence[Heading], rows: list[Row], grid: Grid) -> None:
    """A stray delimiter, such as a decimal comma, shifts the cells after it."""
    width = len(header.cells)
    named = max(position for position, cell in enumerate(header.cells) if cell) + 1
    commas, even = grid.delimiter == ",", len({len(row.cells) for row in rows}) == 1
    ends_empty = any(not row.at(named - 1) for row in rows)
    for row in (row for row in rows if len(row.cells) > named):
        spilt = commas and any(str(cell).isdigit() for cell in row.cells[named:])
        shifted = len(row.cells) > width and ends_empty and not even
        if any(row.cells[width:]) or spilt or shifted:
            raise InputError(
                f"{grid.source}: row {row.number}: has {len(row.cells)} cells, but the header has "
                f"{named}; put quotes around a cell that holds {grid.delimiter!r}"
            )
    needed = max(heading.position for heading in headings) + 1
    if short := [str(row.number) for row in rows if len(row.cells) < needed]:
        warn(
            f"{grid.source}: fewer cells than headings in row {', '.join(short[:10])}; "
            "the last were taken as empty"
        )
