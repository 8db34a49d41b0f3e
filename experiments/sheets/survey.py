"""From a layout to a sheet. Every filled cell is used, named in the notice, or refused."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from experiments.files.documents import PathLike
from experiments.sheets import header as checks
from experiments.sheets.body import Body, read_body, with_units
from experiments.sheets.columns import Heading, heading_of, with_own_headings, without_symbol
from experiments.sheets.formats import read_grids
from experiments.sheets.grid import Reading, Row, Unreadable, letters
from experiments.sheets.limits import with_few_products
from experiments.sheets.notice import Notice, plural, rows_named
from experiments.sheets.search import Layout, best_layout, settings_sheets
from experiments.sheets.settings import FOR_READING, Setting, account_for, is_value, settings_in
from experiments.sheets.sheet import Sheet
from experiments.sheets.sums import without_sums
from problems.interface import InputError, validate
from problems.published.products import MAX_PRODUCTS
from problems.published.tables import Column


def read_sheet(
    path: PathLike,
    expected: Sequence[Column],
    reading: Reading | None = None,
    *,
    columns: Mapping[str, str] | None = None,
) -> Sheet:
    """The table whose header names the `expected` columns, with its notice given.

    `columns` holds the user's own headings, by the names of the columns that they stand for.
    """
    reading = reading or Reading()
    expected = with_own_headings(expected, columns or reading.columns, str(path))
    layout = best_layout(read_grids(Path(path), reading), expected, reading)
    sheet = to_sheet(with_few_products(layout, reading, MAX_PRODUCTS), expected, reading)
    sheet.rows = without_hidden(sheet)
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
    settings += _from_other_sheets(layout, columns, [*headings, *(h for _, h in settings)], notice)
    every = [*headings, *(heading for _, heading in settings)]
    headings = [without_symbol(heading, every) for heading in headings]
    settings = [(row, without_symbol(heading, every)) for row, heading in settings]
    named = {heading.column.name for heading in every}
    absent = [column for column in columns if column.keyed or column.name not in named]
    placed = [(f"{h.source.rpartition(', ')[2]} row {r.number}".strip(), h) for r, h in settings]
    placed += [(f"column {letters(heading.position)}", heading) for heading in headings]
    checks.check_repeats(placed, grid.source)
    account_for(body.outside, fields, [c for c in absent if c in fields], notice, grid.source)
    if header is None:
        used = {row.number for row, _ in settings}
        unused = [row for row in grid.head if row.number not in used and row.filled()[1:]]
        strays = {str(row.first()): row.at(row.filled()[1]) for row in unused}
        checks.check_absent(absent, strays, grid.source, every)
    else:
        headings = [with_units(heading, layout, header, body) for heading in headings]
        _account_for_columns(layout._replace(headings=headings), header, body, absent, notice)
    sheet = _with_own_reading(Sheet(grid, header, headings, body.rows, settings, reading, notice))
    sheet.rows = without_sums(sheet, sheet.reading.all_products)
    if header and not sheet.rows:
        raise InputError(f"{grid.source}: has no rows below the header in row {header.number}")
    return sheet


def _from_other_sheets(
    layout: Layout, columns: Sequence[Column], own: Sequence[Heading], notice: Notice
) -> list[Setting]:
    """The settings on sheets of their own. What the table's sheet states itself goes first."""
    named, found = {heading.column for heading in own}, list[Setting]()
    for grid, settings in settings_sheets(layout, columns):
        other, stated = notice.about(grid.source), named | {h.column for _, h in settings}
        notice.sheets = [title for title in notice.sheets if title != grid.title]
        if settings_in([settings[0][0]], layout.fields):
            absent = [c for c in columns if c in layout.fields and c not in stated]
            account_for(grid.head, layout.fields, absent, other, grid.source)
        else:
            top, used = grid.head[0], {heading.position for _, heading in settings}
            other.ignore_cells(top, (n for n in top.filled() if n not in used))
        for row, heading in settings:
            if heading.column in named:
                other.ignore(f"{heading.text!r}, which the table's own sheet states")
            else:
                found.append((row, heading))
    return found


def _with_own_reading(sheet: Sheet) -> Sheet:
    """With the settings for reading that the sheet states, unless they were given otherwise."""
    given, names = sheet.reading.model_dump(exclude_defaults=True), {c.name for c in FOR_READING}
    places: dict[tuple[int | str, ...], str] = {}
    for row, heading in sheet.settings:
        column, name = heading.column, heading.column.name
        if name in names - given.keys() and (value := sheet.value(row, heading)) is not None:
            given[name], places[name,] = value, sheet.place(row, heading)
            if sheet.unit(row, heading).time(column) not in ("h", None):
                raise InputError(f"{places[name,]}: should be in hours")
    reading = validate(type(sheet.reading), given, sheet.source, places)
    rest = [(row, heading) for row, heading in sheet.settings if heading.column.name not in names]
    return replace(sheet, reading=reading, settings=rest)


def without_hidden(sheet: Sheet) -> list[Row]:
    """Rows that are struck through are read, with a remark."""
    reading = sheet.reading
    shown = [r for r in sheet.rows if r.struck and not (r.hidden and reading.hidden_rows == "skip")]
    cells = [*sheet.settings, *((row, heading) for row in shown for heading in sheet.headings)]
    if struck := [r.number for r, h in cells if h.position in r.struck and r.at(h.position) != ""]:
        sheet.notice.say(f"read the struck-through {rows_named(struck)}; delete what is void")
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
    below = body.rows or [row for row in layout.grid.head if row.number > header.number]
    examples = {text: below[0].at(n) if below else "" for n, text in strays.items()}
    found = [*headings, *(heading for _, heading in layout.settings)]
    checks.check_absent(absent, examples, f"{source}: row {header.number}", found)
    width = max((len(row.cells) for row in body.rows), default=0)
    loose = [n for n in range(width) if n not in used]
    for row in body.rows if layout.fields else ():
        _refuse_settings(row, [n for n in loose if row.at(n + 1) != ""], layout)
    for heading in headings:
        if heading.position + 1 in strays and _stands_alone(heading, body.rows, layout.fields):
            _refuse_settings(header, [heading.position], layout)
    names = checks.hinted(examples, absent)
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
