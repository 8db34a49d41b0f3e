"""The rows below a header: which are the table's, and which stand outside it."""

from collections.abc import Sequence
from typing import NamedTuple

from experiments.sheets.columns import Heading, heading_of, plain
from experiments.sheets.grid import Grid, Row, is_comment
from experiments.sheets.notation import is_number
from experiments.sheets.notice import Notice, rows_named
from experiments.sheets.search import Layout
from experiments.sheets.units import Unit
from problems.interface import InputError

UNIT_HEADINGS = "", "unit", "units", "uom", "timeunit", "currency", "einheit"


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
    for row in grid.rows():
        first = row.first()
        if row.number == header.number or row.cells == header.cells:
            continue
        if abs(row.number - header.number) == 1 and _holds_units(row, header, headings):
            outside += [units] if units else []
            units = row
        elif row.number < header.number:
            outside.append(row)
        elif is_comment(first) or (
            len(row.cells) == 1 < len(header.cells) and str(first)[0] == "#"
        ):
            remarks += [row.number] * (len(row.cells) > 1 and "" not in map(row.at, required))
        elif units and row.cells == units.cells:
            continue
        else:
            apart = row.number > (rows[-1] if rows else units or header).number + 1
            partial = "" in map(row.at, required)
            note = partial and (
                heading_of(first, 0, layout.fields) or _is_note(row, headings, apart)
            )
            (outside if note else rows).append(row)
    if units:
        timed = [heading.position for heading in headings if heading.column.time]
        texts = {n: str(units.at(n)) for n in units.filled() if units.at(n) != header.at(n)}
        odd = (n for n, text in texts.items() if not (n in timed or Unit.of(text).known))
        notice.ignore_cells(units, odd)
    if remarks:
        notice.say(f"took {rows_named(remarks)} for a comment, as it begins '# '")
    if grid.delimiter:
        _check_lengths(header, headings, rows, grid, notice)
    return Body(rows, outside, units)


def with_units(heading: Heading, header: Row, body: Body) -> Heading:
    """With what the row of units says, and the column of units that follows it."""
    if heading.column.kind in ("text", "truth"):
        return heading
    below, position = body.units.at(heading.position) if body.units else "", heading.position + 1
    named = plain(str(header.at(position)))
    texts = {str(row.at(position)) for row in body.rows} - {""}
    known = named in UNIT_HEADINGS and all(Unit.of(text).known for text in texts)
    announced = named.removeprefix(plain(heading.column.name)) in UNIT_HEADINGS[1:]
    beside = (
        texts and (known or (announced and heading.column.time)) and not any(map(is_number, texts))
    )
    below = "" if below == header.at(heading.position) else str(below)
    return heading._replace(below=below, beside=position if beside else None)


def _holds_units(row: Row, header: Row, headings: Sequence[Heading]) -> bool:
    numeric = [h.position for h in headings if h.column.kind not in ("text", "truth")]
    cells = [row.at(n) for n in numeric if row.at(n) not in ("", header.at(n))]
    if not cells or not all(isinstance(cell, str) and not is_number(cell) for cell in cells):
        return False
    known = [Unit.of(str(cell)).known for cell in cells]
    labels = {
        str(row.at(n)) for n in row.filled() if n not in numeric and row.at(n) != header.at(n)
    }
    unnamed = all(plain(label) in UNIT_HEADINGS for label in labels)
    return (unnamed or any(known)) if row.number > header.number else unnamed and all(known)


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
