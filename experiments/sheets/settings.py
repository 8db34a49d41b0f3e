"""The fields of the whole instance that stand outside the table, each name before its value."""

import re
from collections.abc import Iterator, Sequence

from experiments.sheets.columns import Heading, heading_of, plain
from experiments.sheets.grid import Cell, Row, Shown, is_comment
from experiments.sheets.header import MISSPELT, nearest
from experiments.sheets.notation import is_number, split_unit
from experiments.sheets.notice import Notice
from experiments.sheets.units import Unit
from problems.interface import InputError
from problems.published.tables import Column

Setting = tuple[Row, Heading]
LISTING_HEADINGS = "field", "name", "parameter"


def settings_in(rows: Sequence[Row], fields: Sequence[Column]) -> list[Setting]:
    return [(row, heading) for row in rows for heading, _ in _entries(row, fields) if heading]


def account_for(
    row: Row, fields: Sequence[Column], absent: Sequence[Column], notice: Notice, source: str
) -> None:
    """Name or refuse each cell of a row outside the table that is no part of a setting."""
    for heading, rest in _entries(row, fields):
        if heading and heading.beside and not _is_unit(word := row.at(heading.beside)):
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


def _entries(row: Row, fields: Sequence[Column]) -> Iterator[tuple[Heading | None, list[int]]]:
    """Each name with the places of its value and unit, and the other cells up to the next name."""
    label, cells = None, list[int]()
    for position in row.filled():
        if is_comment(cell := row.at(position)):
            break
        if named := heading_of(cell, position + 1, fields):
            yield _entry(row, label, cells)
            label, cells = named, []
        else:
            cells.append(position)
    yield _entry(row, label, cells)


def _entry(row: Row, label: Heading | None, cells: list[int]) -> tuple[Heading | None, list[int]]:
    if label is None or not cells:
        return label, cells
    first, second = row.at(cells[0]), row.at(cells[1]) if cells[1:] else ""
    beside = None
    if label.column.kind not in ("text", "truth") and second != "":
        if _is_unit(first):
            beside = cells[0]
        elif _is_unit(second) or (label.column.time > 0 and _may_be_unit(second, first)):
            beside = cells[1]
    value, *rest = (position for position in cells if position != beside)
    return label._replace(position=value, beside=beside), rest


def _is_unit(cell: Cell) -> bool:
    return isinstance(cell, str) and Unit.of(cell).known and not is_number(cell)


def _may_be_unit(cell: Cell, value: Cell) -> bool:
    """One word after a bare number, even if we do not know it."""
    bare = not (isinstance(value, Shown) or split_unit(str(value))[1])
    return bare and str(cell).rstrip(".").isalpha()


def is_value(cell: Cell, column: Column) -> bool:
    return is_number(cell) or plain(str(cell)) in map(plain, column.choices)
