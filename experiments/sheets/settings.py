"""The fields of the whole instance that stand outside the table, each name before its value."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.sheets.columns import Heading, heading_of, plain
from experiments.sheets.grid import Cell, Row, Shown, is_comment
from experiments.sheets.header import MISSPELT, nearest
from experiments.sheets.notation import is_number, split_unit
from experiments.sheets.notice import Notice
from experiments.sheets.units import TIMES, Unit, time_named
from problems.interface import InputError
from problems.published.tables import Column

Setting = tuple[Row, Heading]
LISTING_HEADINGS = "field", "name", "parameter"
UNIT_HEADINGS = "unit", "units", "uom", "timeunit", "currency", "einheit"
TIME_UNIT = Column("time_unit", required=False, aliases=("unit of time",))
FOR_READING = (
    TIME_UNIT,
    *(
        Column(f"hours_per_{period}", "number", False, (f"working hours per {period}",), time=1)
        for period in ("day", "week", "year")
    ),
    Column("decimal", required=False, aliases=("decimal mark",)),
    Column("hidden_rows", required=False, choices=("read", "skip")),
    Column("all_products", "truth", False),
)
"""The settings for reading that a sheet may state itself."""


class _Listing(NamedTuple):
    """The positions of the columns `Value` and `Unit` in a list of settings that has a header."""

    value: int
    unit: int | None


def settings_in(rows: Sequence[Row], fields: Sequence[Column]) -> list[Setting]:
    return [(row, heading) for row, heading, _ in _entries(rows, fields) if heading]


def account_for(
    rows: Sequence[Row],
    fields: Sequence[Column],
    absent: Sequence[Column],
    notice: Notice,
    source: str,
) -> None:
    """Name or refuse each cell of the rows outside the table that is no part of a setting."""
    for row, heading, rest in _entries(rows, fields):
        if heading and heading.beside and not is_unit(word := row.at(heading.beside)):
            notice.say(f"took {row.address(heading.beside)} {word!r} for a unit")
        for position in rest:
            cell, place = row.at(position), f"{source}: row {row.number}"
            if heading and position == rest[0] and is_value(cell, heading.column):
                both = f"{row.address(heading.position)} and {row.address(position)}"
                raise InputError(f"{place}: {heading.text!r} has two values, in {both}; keep one")
            if meant := nearest(re.split("[:=]", str(cell))[0], absent, MISSPELT):
                hint = f"did you mean {meant.name!r}, with its value in the next cell?"
                raise InputError(f"{place}: unknown field {cell!r}; {hint}")
        if heading or not rest or plain(str(row.at(rest[0]))) not in LISTING_HEADINGS:
            notice.ignore_cells(row, rest)


def _entries(
    rows: Sequence[Row], fields: Sequence[Column]
) -> Iterator[tuple[Row, Heading | None, list[int]]]:
    """Each name with the places of its value and unit, and the other cells up to the next name."""
    listing = None
    for row in rows:
        words = {plain(str(row.at(n))): n for n in row.filled()}
        if "value" in words and len(words) > 1 and not heading_of(row.first(), 0, fields):
            listing = _Listing(
                words["value"], next((words[w] for w in UNIT_HEADINGS if w in words), None)
            )
            continue
        label, cells = None, list[int]()
        for position in row.filled():
            if is_comment(cell := row.at(position)):
                break
            if named := heading_of(cell, position + 1, fields):
                yield row, *_entry(row, label, cells, listing)
                label, cells = named, []
            else:
                cells.append(position)
        yield row, *_entry(row, label, cells, listing)


def _entry(
    row: Row, label: Heading | None, cells: list[int], listing: _Listing | None
) -> tuple[Heading | None, list[int]]:
    if label is None or not cells:
        return label, cells
    if listing and label.position <= listing.value:
        cells = [listing.value, *(n for n in cells if n != listing.value)]
    beside = None
    if label.column.kind not in ("text", "truth") and cells[1:]:
        units = [n for n in cells[:3] if is_unit(row.at(n))]
        if listing and listing.unit is not None:
            units = [listing.unit] * (listing.unit in cells)
        elif label.column.time > 0 and _may_be_unit(row.at(cells[1]), row.at(cells[0])):
            units.append(cells[1])
        beside = units[0] if units else None
    value, *rest = (position for position in cells if position != beside)
    return label._replace(position=value, beside=beside), rest


def is_unit(cell: Cell) -> bool:
    unit = Unit.of(cell if isinstance(cell, str) and not is_number(cell) else "")
    return unit.known or (unit.scaled and len(unit.above + unit.below) < 5)


def _may_be_unit(cell: Cell, value: Cell) -> bool:
    """One word after a bare number, even if we do not know it."""
    bare = not (isinstance(value, Shown) or split_unit(str(value))[1])
    return bare and str(cell).rstrip(".").isalpha()


def is_value(cell: Cell, column: Column) -> bool:
    if column.name == TIME_UNIT.name:
        return time_named(str(cell)) in TIMES
    return is_number(cell) or plain(str(cell)) in map(plain, column.choices)
