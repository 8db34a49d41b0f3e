"""A table with a column of instances, which is found by the names in it."""

import re
import shlex
from collections.abc import Container, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from math import isfinite, log10
from pathlib import Path

from experiments.inputs.known.names import Names
from experiments.sheets.formats import read_grids
from experiments.sheets.grid import Cell, Grid, Reading, Row, Unreadable, letters
from experiments.sheets.notation import SET_DECIMAL, Notation, readings
from problems.interface import InputError

NO_VALUE = {"", "-", "--", "\u2013", "\u2014", "?", "na", "n/a", "nan", "none", "null"}
_FLAGS = {"0", "1", "yes", "no", "y", "n", "true", "false", "x", "*"}
_INSTANCE = "instance|name|file|problem"


@dataclass(frozen=True)
class Listing:
    grid: Grid
    column: int
    """That of the instances."""
    header: Row
    rows: list[tuple[str, Row]]
    """Those that name an instance of the study, each with that instance."""
    body: list[Row]
    """With those of other instances."""

    def headed(self, *patterns: str, without: Container[int | None] = ()) -> int | None:
        """The column whose heading fits the earliest pattern, if only one does."""
        words = {place: _heading(cell) for place, cell in enumerate(self.header.cells)}
        words = {k: word for k, word in words.items() if k != self.column and k not in without}
        fits = ([place for place in words if re.fullmatch(each, words[place])] for each in patterns)
        first = next(filter(None, fits), [])
        return first[0] if len(first) == 1 else None

    def others(self, numeric: bool) -> list[int]:
        """The further columns that hold numbers, or else those that hold only text."""
        filled = ((p, c) for _, row in self.rows for p, c in enumerate(row.cells) if _is_filled(c))
        kinds = {(place, _is_number(cell)) for place, cell in filled if place != self.column}
        return sorted({place for place, _ in kinds if ((place, True) in kinds) == numeric})

    def flags(self) -> list[int]:
        """The columns that say whether a value is optimal, by 0 and 1 or by yes and no."""
        return [
            place
            for place, cell in enumerate(self.header.cells)
            if re.search("opt|prov|solved|closed|exact", _heading(cell))
            and {text_of(row.at(place)).lower() for row in self.body} - NO_VALUE <= _FLAGS
        ]

    def decimals(self, row: Row, column: int) -> int | None:
        """Those that a text prints of its number. A workbook's number does not tell."""
        if not isinstance(cell := row.at(column), str) or not _is_filled(cell):
            return None
        digits = re.sub(r"\D", "", re.split("[eE]", cell)[0])
        value = abs(self.number(row, column) or 0)
        return round(log10(int(digits)) - log10(value)) if value else len(digits) - 1

    def number(self, row: Row, column: int) -> float | None:
        place = f"{self.grid.source}: row {row.number}, column {letters(column)}"
        if not _is_filled(cell := row.at(column)):
            return None
        if self.header.cells and any(map(_is_filled, row.cells[len(self.header.cells) :])):
            advice = "put a number with a comma in quotes"
            raise InputError(f"{place}: the row has more cells than the header; {advice}")
        try:
            if isinstance(cell, Unreadable):
                raise ValueError(cell.cause)
            if text_of(cell).endswith("%"):
                raise ValueError("should be an objective or a time, not a percentage")
            value = float(self._notation.number(_bare(cell)) if isinstance(cell, str) else cell)
            if not isfinite(value):
                raise ValueError("is too large")
        except ValueError as error:
            advice = "write it without a thousands separator, or with a further decimal"
            raise InputError(f"{place}: {str(error).replace(SET_DECIMAL, advice)}") from None
        return value

    @cached_property
    def _notation(self) -> Notation:
        cells = (cell for row in self.body for cell in row.cells if isinstance(cell, str))
        numbers = {(_bare(cell), False) for cell in cells}
        return Notation.shown_by(numbers, self.grid.delimiter in (",", " "))


def read_listing(path: Path, names: Names) -> Listing | None:
    """None if no row names an instance."""
    grids = read_grids(path, Reading())
    if grids[0].delimiter:
        grids.append(Grid(str(path), partial(_words, grids[0]), " "))
    found: list[Listing] = []
    faults, numeric = [], False
    for grid in grids:
        try:
            rows = [row for row in grid.rows() if not text_of(row.at(0)).startswith(("# ", "//"))]
        except InputError as error:
            faults.append(error)
            continue
        numeric |= any(len(row.cells) > 1 and any(map(_is_number, row.cells)) for row in rows)
        found += _listings(grid, rows, names)
    if not found and faults:
        raise faults[0]
    if not (found or numeric):
        raise InputError(f"{path}: should have a column of instances and one of values")
    return max(found, key=_merit, default=None)


def text_of(cell: Cell) -> str:
    return f"{cell:.15g}" if isinstance(cell, int | float) else str(cell).strip()


def _listings(grid: Grid, rows: list[Row], names: Names) -> Iterator[Listing]:
    for column in range(max((len(row.cells) for row in rows), default=0)):
        cells = ((row, text_of(row.at(column))) for row in rows if len(row.cells) > 1)
        matches = [(found, row) for row, text in cells if (found := names.match(text))]
        closest = {
            name: looseness for (looseness, name), _ in sorted(matches, key=lambda m: -m[0][0])
        }
        if named := [
            (name, row) for (looseness, name), row in matches if looseness == closest[name]
        ]:
            above = [row for row in rows if row.number < named[0][1].number]
            header = _header(above, column)
            yield Listing(
                grid, column, header, named, [r for r in rows if r.number > header.number]
            )


def _header(above: list[Row], column: int) -> Row:
    """The last row with a heading for the instances, or else the fullest without a number."""
    wide = [row for row in reversed(above) if sum(map(_is_filled, row.cells)) > 1]
    plain = [row for row in wide if not any(map(_is_number, row.cells))]
    plain.sort(
        key=lambda row: (not re.search(_INSTANCE, _heading(row.at(column))), -len(row.cells))
    )
    return plain[0] if plain else Row(0, ())


def _merit(listing: Listing) -> tuple[int, bool, bool]:
    named = {name for name, _ in listing.rows}
    headed = bool(re.search(_INSTANCE, _heading(listing.header.at(listing.column))))
    return len(named), bool(listing.others(numeric=True)), headed


def _words(grid: Grid) -> Iterator[Row]:
    """The rows as cells between blanks, as in `ta001 1278` or `berlin52 : 7542`."""
    for number, cells, *_ in grid.rows():
        line = str(grid.delimiter).join(map(str, cells))
        with suppress(ValueError):
            words = (word.removesuffix(":") for word in shlex.split(line, posix=False))
            yield Row(number, [word.strip('"') for word in words if word not in ("", "=")])


def _heading(cell: Cell) -> str:
    """In lower case, without units and signs."""
    return re.sub(r"[(\[].*|[\W_]", "", text_of(cell).casefold())


def _bare(cell: str) -> str:
    """Papers mark a proved optimum with a star."""
    return cell.strip("*").strip()


def _is_filled(cell: Cell) -> bool:
    return text_of(cell).lower() not in NO_VALUE


def _is_number(cell: Cell) -> bool:
    return bool(readings(_bare(cell))) if isinstance(cell, str) else isinstance(cell, int | float)
