"""Finding the table in a file: its format, delimiter, sheet and header row."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from experiments.inputs.decoding import decode
from experiments.inputs.documents import PathLike, read_bytes
from experiments.inputs.tables import header as checks
from experiments.inputs.tables.body import first_cell, is_comment, rows_below
from experiments.inputs.tables.columns import Heading, heading_of, headings_in, letters, plain
from experiments.inputs.tables.delimited import text_grids
from experiments.inputs.tables.grid import Grid, Reading, Row, Unreadable
from experiments.inputs.tables.notation import readings
from experiments.inputs.tables.sheet import Sheet
from experiments.inputs.tables.workbook import COMPOUND_FILE, SAVE_AS, ZIP, workbook_grids
from problems.interface import InputError, warn
from problems.published.tables import Column

LISTING_HEADINGS = ("field", "name", "parameter")


class Layout(NamedTuple):
    """Where a grid has the expected names."""

    grid: Grid
    header: Row | None
    headings: list[Heading]
    settings: list[tuple[Row, Heading]]
    fields: Sequence[Column]
    """Those that may be settings."""

    @property
    def names(self) -> set[str]:
        return {h.column.name for h in [*self.headings, *(h for _, h in self.settings)]}


def read_sheet(path: PathLike, columns: Sequence[Column], reading: Reading | None = None) -> Sheet:
    """The table in a CSV or xlsx file whose header names `columns`."""
    reading = reading or Reading()
    layout = best_layout(read_grids(Path(path), reading), columns, reading)
    return to_sheet(layout, columns, reading)


def read_grids(path: Path, reading: Reading) -> list[Grid]:
    """The content decides, not the suffix."""
    content = read_bytes(path)
    if content.startswith((ZIP, COMPOUND_FILE)):
        grids = workbook_grids(content, str(path), reading.sheet)
    else:
        text = decode(content, str(path), reading.encoding)
        if text.lstrip()[:15].lower().startswith(("<html", "<!doctype", "<?xml", "<table")):
            raise InputError(f"{path}: is HTML or XML; open it in a spreadsheet and {SAVE_AS}")
        grids = text_grids(text, str(path))
    if not (grids := [grid for grid in grids if grid.head]):
        raise InputError(f"{path}: is empty")
    return grids


def best_layout(
    grids: Sequence[Grid],
    columns: Sequence[Column],
    reading: Reading,
    settings: Sequence[Column] = (),
) -> Layout:
    """`settings` may also stand above the header, each name beside its value."""
    layouts = [_layout(grid, columns, settings) for grid in grids]
    needed = {column.name for column in columns if column.required}
    complete = [layout for layout in layouts if needed <= layout.names]
    if len(titles := [layout.grid.title for layout in complete if layout.grid.title]) > 1:
        file = grids[0].source.rpartition(", sheet ")[0]
        choice = f'choose one, as in {reading.sheet_setting} = "{titles[0]}"'
        raise InputError(f"{file}: the sheets {', '.join(map(repr, titles))} all fit; {choice}")
    return max(complete or layouts, key=lambda each: (len(each.names), _width(each.grid)))


def to_sheet(
    layout: Layout, columns: Sequence[Column], reading: Reading, warn_of_extras: bool = True
) -> Sheet:
    """Check the headings and read the rows."""
    grid, header, headings, settings, fields = layout
    if grid.delimiter and isinstance(broken := grid.head[-1].cells[0], Unreadable):
        raise InputError(broken.cause)
    absent = [column for column in columns if column.keyed or column.name not in layout.names]
    placed = [(f"row {row.number}", heading) for row, heading in settings]
    placed += [(f"column {letters(heading.position)}", heading) for heading in headings]
    checks.check_repeats(placed, grid.source)
    checks.check_units([heading for _, heading in placed], grid.source)
    _check_above(layout, [column for column in absent if column in fields])
    if header is None:
        checks.check_absent(absent, [], grid.source)
        return Sheet(grid, [], [], settings, reading.decimal)
    used = {heading.position for heading in headings}
    strays = {n: str(cell) for n, cell in enumerate(header.cells) if cell != "" and n not in used}
    checks.check_absent(absent, list(strays.values()), f"{grid.source}: row {header.number}")
    rows = rows_below(header, headings, grid)
    if not rows:
        raise InputError(f"{grid.source}: has no rows below the header in row {header.number}")
    if warn_of_extras:
        unnamed = {n for n in range(max(len(row.cells) for row in rows)) if header.at(n) == ""}
        strays |= {n: "" for n in unnamed if any(row.at(n) != "" for row in rows)}
        checks.warn_of_strays(strays, absent, grid.source)
    return Sheet(grid, headings, rows, settings, reading.decimal)


def settings_in(rows: Sequence[Row], columns: Sequence[Column]) -> list[tuple[Row, Heading]]:
    """The rows that begin with a field's name; the value is the next cell."""
    starts = ((row, *first_cell(row)) for row in rows)
    named = ((row, heading_of(c, n + 1, columns)) for row, n, c in starts if not is_comment(c))
    return [(row, heading) for row, heading in named if heading]


def _layout(grid: Grid, columns: Sequence[Column], settings: Sequence[Column]) -> Layout:
    rows = [row for row in grid.head if not _is_remark(row)] or grid.head
    found = [(row, headings_in(row, columns)) for row in rows]
    header, headings = max(found, key=lambda each: len({h.column for h in each[1]}))
    listed = settings_in(rows, settings)
    if len(headings) < 2 and len(listed) > 1 and set(columns) <= set(settings):
        return Layout(grid, None, [], listed, settings)
    above = [(row, heading) for row, heading in listed if row.number < header.number]
    return Layout(grid, header, headings, above, settings)


def _is_remark(row: Row) -> bool:
    """A header may begin with `#`, as a column of its own or before its first heading."""
    first = first_cell(row)[1]
    return is_comment(first) and len(str(first).split()) > 3


def _width(grid: Grid) -> int:
    return len(grid.head[-1].cells)


def _check_above(layout: Layout, absent: Sequence[Column]) -> None:
    """Check the rows of names and values: those above the header, or all if there is none."""
    grid, header = layout.grid, layout.header
    for row, heading in layout.settings:
        if readings(str(row.at(heading.position + 1))):
            raise InputError(f"{grid.source}: row {row.number}: {heading.text!r} has two values")
    taken = {row.number for row, _ in layout.settings}
    above = (r for r in grid.head if not header or r.number < header.number)
    for row in (row for row in above if row.number not in taken):
        _warn_of_row(row, absent, header is None, grid.source)


def _warn_of_row(row: Row, absent: Sequence[Column], listing: bool, source: str) -> None:
    """Name a row that may be meant as a field: by its name, or by standing in a `listing`."""
    position, first = first_cell(row)
    name = re.split("[:=]", str(first))[0]
    if is_comment(first) or plain(name) in LISTING_HEADINGS:
        return
    if meant := checks.nearest(name, absent, checks.MISSPELT):
        hint = f"did you mean {meant.name!r}, with its value in the next cell?"
        raise InputError(f"{source}: row {row.number}: unknown field {first!r}; {hint}")
    if listing and row.at(position + 1) != "":
        warn(f"{source}: ignored row {row.number}, {checks.hinted(name, absent)}")
