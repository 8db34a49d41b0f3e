"""Finding the table in a file: its delimiter, its sheet and its header row."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from experiments.sheets.columns import Heading, headings_in
from experiments.sheets.grid import Grid, Reading, Row, is_comment
from experiments.sheets.header import MISSPELT, nearest
from experiments.sheets.notation import is_number
from experiments.sheets.settings import Setting, is_value, settings_in
from problems.interface import InputError
from problems.published.tables import Column


class Layout(NamedTuple):
    """Where a grid has the expected names."""

    grid: Grid
    header: Row | None
    headings: list[Heading]
    settings: list[Setting]
    fields: Sequence[Column]
    """Those that may be settings."""
    other_sheets: Sequence[str] = ()

    @property
    def names(self) -> set[str]:
        return {h.column.name for h in [*self.headings, *(h for _, h in self.settings)]}


def best_layout(
    grids: Sequence[Grid],
    columns: Sequence[Column],
    reading: Reading,
    settings: Sequence[Column] = (),
) -> Layout:
    """`settings` may also stand outside the table, each name beside its value."""
    layouts = [_layout(grid, columns, settings) for grid in grids]
    needed = [column for column in columns if column.required]
    complete = [each for each in layouts if {column.name for column in needed} <= each.names]
    own = {column.name for column in columns if column not in settings}

    def merit(layout: Layout) -> tuple[int, bool, int, int]:
        """Of two sheets without a known heading, that with the settings is not the table."""
        unnamed = bool(own and layout.grid.title) and not layout.names
        return len(own & layout.names), unnamed, len(layout.names), _width(layout.grid)

    best = max(complete or layouts, key=merit)
    if best.grid.title is None:
        return best
    rivals = [each.grid.title for each in layouts if _nearly_fits(each, needed)]
    if complete and len(rivals) > 1:
        file, names = best.grid.source.rpartition(", sheet ")[0], ", ".join(map(repr, rivals))
        fit = "all fit" if len(complete) == len(rivals) else "all fit, or nearly"
        choice = f'choose one, as in {reading.sheet_setting} = "{rivals[-1]}"'
        raise InputError(f"{file}: the sheets {names} {fit}; {choice}")
    others = [str(grid.title) for grid in grids if grid is not best.grid]
    return best._replace(other_sheets=[*others, *best.grid.hidden_sheets])


def settings_sheets(
    layout: Layout, columns: Sequence[Column]
) -> Iterator[tuple[Grid, list[Setting]]]:
    """The workbook's other sheets that hold no table, but names beside or above their values."""
    fields, needed = layout.fields, {column.name for column in columns if column.required}
    for grid in layout.grid.visible_sheets if fields else ():
        if grid is layout.grid or not grid.head:
            continue
        other = _layout(grid, columns, fields)
        tabular = sum(heading.column not in fields for heading in other.headings) > 1
        if tabular or (set(columns) <= set(fields) and 2 * len(needed & other.names) > len(needed)):
            continue
        top, *below = grid.head
        across = [(below[0], h) for h in headings_in(top, fields)] if len(below) == 1 else []
        for settings in settings_in(grid.head, fields), across:
            own = [(row, h) for row, h in settings if h.column.name != "problem"]
            if any(is_value(row.at(h.position), h.column) for row, h in own):
                yield grid, [(row, h._replace(source=grid.source)) for row, h in own]
                break


def _layout(grid: Grid, columns: Sequence[Column], settings: Sequence[Column]) -> Layout:
    rows = [row for row in grid.head if not _is_remark(row)] or grid.head
    firsts = {tuple(row.cells): row for row in reversed(rows)}
    found = [(row, headings_in(row, columns)) for row in rows if firsts[tuple(row.cells)] is row]
    numbers = {row.number for row in grid.head}

    def merit(row: Row, headings: list[Heading]) -> tuple[int, int, int]:
        """A block of filters may name a column too, but few rows follow it.

        Where no row names a column, the header is the row with the most words.
        """
        own = {each.column for each in headings} - {h.column for h in _with_values(row, settings)}
        words = 0 if own else sum(not is_number(row.at(n)) for n in row.filled())
        following = next(n for n in range(len(numbers) + 1) if row.number + n not in numbers)
        return len(own), words, following

    header, headings = max(found, key=lambda each: merit(*each))
    listed = settings_in(rows, settings)
    if merit(header, headings)[0] < 2 and len(listed) > 1 and set(columns) <= set(settings):
        return Layout(grid, None, [], listed, settings)
    above = [(row, heading) for row, heading in listed if row.number < header.number]
    return Layout(grid, header, headings, above, settings)


def _with_values(row: Row, settings: Sequence[Column]) -> list[Heading]:
    return [h for _, h in settings_in([row], settings) if is_value(row.at(h.position), h.column)]


def _nearly_fits(layout: Layout, needed: Sequence[Column]) -> bool:
    """A heading may be misspelt, and of several one may be missing."""
    texts = map(str, layout.header.cells) if layout.header else ()
    meant = {column.name for text in texts if (column := nearest(text, needed, MISSPELT))}
    missing = [column for column in needed if column.name not in layout.names | meant]
    return len(missing) <= (len(needed) > 2)


def _is_remark(row: Row) -> bool:
    """A header may begin with `#`, as a column of its own or before its first heading."""
    first = row.first()
    return is_comment(first) and len(str(first).split()) > 3


def _width(grid: Grid) -> int:
    return len(grid.head[-1].cells)
