"""From a layout to a sheet. Every filled cell is used, named in the notice, or refused."""

from collections.abc import Sequence
from pathlib import Path

from experiments.files.documents import PathLike
from experiments.sheets import header as checks
from experiments.sheets.body import Body, read_body, with_units
from experiments.sheets.columns import Heading, heading_of, without_symbol
from experiments.sheets.formats import read_grids
from experiments.sheets.grid import Reading, Row, Unreadable, letters
from experiments.sheets.limits import with_few_products
from experiments.sheets.notice import Notice, plural, rows_named
from experiments.sheets.search import Layout, best_layout
from experiments.sheets.settings import account_for, is_value, settings_in
from experiments.sheets.sheet import Sheet
from experiments.sheets.sums import without_sums
from problems.interface import InputError
from problems.published.products import MAX_PRODUCTS
from problems.published.tables import Column


def read_sheet(path: PathLike, columns: Sequence[Column], reading: Reading | None = None) -> Sheet:
    """The table whose header names `columns`, with its notice given."""
    reading = reading or Reading()
    layout = best_layout(read_grids(Path(path), reading), columns, reading)
    sheet = to_sheet(with_few_products(layout, reading, MAX_PRODUCTS), columns, reading)
    sheet.rows = without_hidden(sheet, reading)
    sheet.notice.give()
    return sheet


def to_sheet(layout: Layout, columns: Sequence[Column], reading: Reading) -> Sheet:
    grid, header, headings, _, fields, other_sheets = layout
    if grid.delimiter and isinstance(broken := grid.head[-1].cells[0], Unreadable):
        raise InputError(broken.cause)
    notice = Notice(grid.source)
    notice.sheets += other_sheets
    body = read_body(layout, header, notice) if headings and header else Body([], grid.head, None)
    settings = settings_in(body.outside, fields)
    every = [*headings, *(heading for _, heading in settings)]
    headings = [without_symbol(heading, every) for heading in headings]
    settings = [(row, without_symbol(heading, every)) for row, heading in settings]
    named = {heading.column.name for heading in every}
    absent = [column for column in columns if column.keyed or column.name not in named]
    placed = [(f"row {row.number}", heading) for row, heading in settings]
    placed += [(f"column {letters(heading.position)}", heading) for heading in headings]
    checks.check_repeats(placed, grid.source)
    for row in body.outside:
        account_for(row, fields, [c for c in absent if c in fields], notice, grid.source)
    if header is None:
        checks.check_absent(absent, [], grid.source)
    else:
        headings = [with_units(heading, header, body) for heading in headings]
        _account_for_columns(layout._replace(headings=headings), header, body, absent, notice)
    sheet = Sheet(grid, header, headings, body.rows, settings, reading.decimal, notice)
    sheet.rows = without_sums(sheet, reading.all_products)
    if header and not sheet.rows:
        raise InputError(f"{grid.source}: has no rows below the header in row {header.number}")
    return sheet


def without_hidden(sheet: Sheet, reading: Reading) -> list[Row]:
    hidden = [row.number for row in sheet.rows if row.hidden]
    if reading.hidden_rows == "skip" and hidden:
        if len(hidden) == len(sheet.rows):
            raise InputError(f"{sheet.source}: all its rows are hidden")
        sheet.notice.ignore(f"the hidden {rows_named(hidden)}")
        return [row for row in sheet.rows if not row.hidden]
    if reading.hidden_rows is None and any(row.filtered for row in sheet.rows):
        advice = 'clear the filter, or set hidden_rows to "skip" or "read"'
        raise InputError(f"{sheet.source}: a filter hides {rows_named(hidden)}; {advice}")
    if reading.hidden_rows is None and hidden:
        sheet.notice.say(f'read the hidden {rows_named(hidden)}, which hidden_rows = "skip" omits')
    return sheet.rows


def _account_for_columns(
    layout: Layout, header: Row, body: Body, absent: Sequence[Column], notice: Notice
) -> None:
    source, headings = layout.grid.source, layout.headings
    used = {position for heading in headings for position in (heading.position, heading.beside)}
    strays = {n: str(header.at(n)) for n in header.filled() if n not in used}
    checks.check_absent(absent, list(strays.values()), f"{source}: row {header.number}")
    width = max((len(row.cells) for row in body.rows), default=0)
    loose = [n for n in range(width) if n not in used]
    for row in body.rows if layout.fields else ():
        _refuse_settings(row, [n for n in loose if row.at(n + 1) != ""], layout)
    for heading in headings:
        if heading.position + 1 in strays and _stands_alone(heading, body.rows, layout.fields):
            _refuse_settings(header, [heading.position], layout)
    names = [checks.hinted(text, absent) for text in strays.values()]
    for position in (n for n in loose if n not in strays):
        filled = [row for row in body.rows if row.at(position) != ""]
        names += [f"{letters(position)} (no heading)"] * (len(filled) > 2)
        for row in filled if len(filled) <= 2 else ():
            notice.ignore_cells(row, [position])
    if names:
        notice.ignore(f"the {plural('column', names)}")


def _stands_alone(heading: Heading, rows: list[Row], fields: Sequence[Column]) -> bool:
    cells = (row.at(heading.position) for row in rows)
    return heading.column in fields and all(c == "" or heading_of(c, 0, fields) for c in cells)


def _refuse_settings(row: Row, positions: list[int], layout: Layout) -> None:
    for position in positions:
        named = heading_of(row.at(position), position, layout.fields)
        if named and (
            is_value(row.at(position + 1), named.column) or not _headed(position, layout)
        ):
            place = f"{layout.grid.source}: {row.address(position)}"
            advice = "move it and its value to a row above the header"
            raise InputError(f"{place}: {row.at(position)!r} stands beside the table; {advice}")


def _headed(position: int, layout: Layout) -> bool:
    return bool(layout.header and layout.header.at(position) != "")
