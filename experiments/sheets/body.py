"""The rows below a header: which are the table's, and which stand outside it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from experiments.sheets.columns import Heading, bracketed, heading_of, plain
from experiments.sheets.grid import Grid, Row, is_comment
from experiments.sheets.notation import is_number
from experiments.sheets.notice import Notice, rows_named
from experiments.sheets.search import Layout
from experiments.sheets.settings import TIME_UNIT, UNIT_HEADINGS, is_unit
from experiments.sheets.units import TIMES, time_named
from problems.interface import InputError

_PAGE = re.compile(r"(?i)\b(page|seite) \d|continued")


class Body(NamedTuple):
    rows: list[Row]
    outside: list[Row]
    """Titles, settings and footnotes."""
    units: Row | None


def read_body(layout: Layout, header: Row, notice: Notice) -> Body:
    """Comments and repeats of the header are left out."""
    grid, headings = layout.grid, layout.headings
    rows, outside, remarks, units = list[Row](), list[Row](), list[int](), None
    required = [heading.position for heading in headings if heading.column.required]
    positions = [heading.position for heading in headings]
    for row in grid.rows():
        first, spread = row.first(), row.spread(positions)
        if row.number == header.number or row.cells == header.cells:
            if rows:
                _require_one_table(layout, header, row, Body(rows, outside, units))
            continue
        if abs(row.number - header.number) == 1 and _holds_units(spread, header, headings):
            outside += [units] if units else []
            units = spread
        elif row.number < header.number:
            outside.append(row)
        elif is_comment(first) or (
            len(row.cells) == 1 < len(header.cells) and str(first)[0] == "#"
        ):
            remarks += [row.number] * (len(row.cells) > 1 and "" not in map(row.at, required))
        elif units and spread.cells == units.cells:
            continue
        else:
            apart = row.number > (rows[-1] if rows else units or header).number + 1
            partial = "" in map(row.at, required)
            note = partial and (
                heading_of(first, 0, layout.fields) or _is_note(row, headings, apart)
            )
            (outside if note else rows).append(row if note else spread)
    if units:
        timed = [heading.position for heading in headings if heading.column.time]
        texts = {n: str(units.at(n)) for n in units.filled() if units.at(n) != header.at(n)}
        odd = (n for n, text in texts.items() if not (n in timed or is_unit(_unit_in(text))))
        notice.ignore_cells(units, odd)
    if remarks:
        notice.say(f"took {rows_named(remarks)} for a comment, as it begins '# '")
    if grid.delimiter:
        _check_lengths(header, headings, rows, grid, notice)
    return Body(rows, outside, units)


def with_units(heading: Heading, layout: Layout, header: Row, body: Body) -> Heading:
    """With what the row of units says, and the column that holds its cells' units.

    That is a column named after it, or the next one, or else one that gives the times' unit.
    """
    column, after = heading.column, heading.position + 1
    if column.kind in ("text", "truth"):
        return heading
    below = body.units.at(heading.position) if body.units else ""
    below = "" if below == header.at(heading.position) else _unit_in(str(below))
    names = {n: plain(str(header.at(n))) for n in header.filled()}
    own = [n for n in names if names[n] == plain(f"{column.heading or column.name} unit")]
    taken = {each.position + 1 for each in layout.headings if each.column.kind != "text"}
    shared = [n for n in names if names[n] == "timeunit" or (names[n] == "unit" and n not in taken)]
    for position in *own, after, *shared * (column.time > 0 and not (heading.unit or below)):
        name = names.get(position, "")
        announced = position in own or name in UNIT_HEADINGS
        texts = {str(row.at(position)) for row in body.rows if announced or not name} - {""}
        if position in own or position == after:
            fits = all(map(is_unit, texts)) or (announced and bool(column.time))
        else:
            fits = all(time_named(text) in TIMES for text in texts)
        if texts and fits and not any(map(is_number, texts)):
            return heading._replace(below=below, beside=position)
    return heading._replace(below=below)


def _require_one_table(layout: Layout, header: Row, again: Row, body: Body) -> None:
    """A header is repeated on each printed page, but after a title or a gap a new table begins."""
    last, units = body.rows[-1], body.units
    above = [row.cells for row in body.outside if row.number < header.number]
    between = [row for row in body.outside if row.number > last.number]
    between += [last] * (len(last.filled()) == 1 < len(header.filled()))
    paging = all(row.cells in above or _PAGE.search(str(row.first())) for row in between)
    gap = again.number - last.number > 1 + bool(units and units.number < header.number)
    if not paging or (gap and layout.fields and not between):
        cause = f"holds two tables, with their headers in rows {header.number} and {again.number}"
        advice = "give each a sheet of its own, or join them under one header"
        raise InputError(f"{layout.grid.source}: {cause}; {advice}")


def _unit_in(text: str) -> str:
    """The unit of a heading over several columns, such as `Times (min)` or `Costs in €`."""
    inner = bracketed(text) if text.endswith((")", "]")) else text.rpartition(" in ")[2]
    return inner if is_unit(inner) and not is_unit(text) else text


def _holds_units(row: Row, header: Row, headings: Sequence[Heading]) -> bool:
    numeric = [h.position for h in headings if h.column.kind not in ("text", "truth")]
    cells = [row.at(n) for n in numeric if row.at(n) not in ("", header.at(n))]
    if not cells or not all(isinstance(cell, str) and not is_number(cell) for cell in cells):
        return False
    known = [is_unit(_unit_in(str(cell))) for cell in cells]
    labels = {
        str(row.at(n)) for n in row.filled() if n not in numeric and row.at(n) != header.at(n)
    }
    unnamed = all(plain(label) in ("", *UNIT_HEADINGS) for label in labels)
    if row.number > header.number:
        return unnamed or any(known)
    is_setting = len(row.filled()) == 2 and heading_of(row.first(), 0, [TIME_UNIT])
    return unnamed and all(known) and not is_setting


def _is_note(row: Row, headings: Sequence[Heading], apart: bool) -> bool:
    """Of a row that lacks a value: whether it is no row of the table that was left half filled."""
    own = [(h, row.at(h.position)) for h in headings if row.at(h.position) != ""]
    worded = all(isinstance(c, str) and not is_number(c) for h, c in own if h.column.kind != "text")
    if not own and not apart and sum(heading.column.required for heading in headings) == 1:
        return False
    text = str(row.first())
    sentence = len(row.filled()) == 1 and (
        text.count(" ") > 1 or not text[0].isalnum() or ":" in text
    )
    judged = any(heading.column.kind == "truth" for heading, _ in own)
    return worded and not judged and (apart or sentence or not own)


def _check_lengths(
    header: Row, headings: Sequence[Heading], rows: list[Row], grid: Grid, notice: Notice
) -> None:
    """A stray delimiter, such as a decimal comma, shifts the cells after it."""
    width, named = len(header.cells), header.filled()[-1] + 1
    commas, even = grid.delimiter == ",", len({len(row.cells) for row in rows}) == 1
    ends_empty = any(not row.at(named - 1) for row in rows)
    for row in (row for row in rows if len(row.cells) > named):
        spilt = commas and str(row.cells[named]).isdigit()
        shifted = len(row.cells) > width and ends_empty and not even
        if any(row.cells[width:]) or spilt or shifted:
            raise InputError(
                f"{grid.source}: row {row.number}: has {len(row.cells)} cells, but the header has "
                f"{named}; put quotes around a cell that holds {grid.delimiter!r}"
            )
    needed = max(heading.position for heading in headings) + 1
    if short := [row.number for row in rows if len(row.cells) < needed]:
        notice.say(f"fewer cells than headings in {rows_named(short)}, so the last are empty")
