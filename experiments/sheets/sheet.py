"""A table whose columns are known, and the values of its cells."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from experiments.sheets.columns import Heading, plain
from experiments.sheets.grid import (
    ERROR,
    FRACTION,
    Cell,
    Dated,
    Grid,
    Reading,
    Row,
    Shown,
    Unreadable,
    letters,
)
from experiments.sheets.moments import iso_moment
from experiments.sheets.notation import DASHES, Notation, split_unit
from experiments.sheets.notice import Notice
from experiments.sheets.truths import truth_of
from experiments.sheets.units import MEASURES, TIMES, Unit
from problems.interface import InputError
from problems.published.tables import Column

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_CLOCK = re.compile(r"(\d+):(\d\d)(:\d\d)?")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@-].*)""")


@dataclass
class Sheet:
    grid: Grid
    header: Row | None
    headings: list[Heading]
    rows: list[Row]
    """Those below the header, without comments and totals."""
    settings: list[tuple[Row, Heading]]
    """The rows outside the table that hold a field's name and its value."""
    reading: Reading
    notice: Notice

    @property
    def source(self) -> str:
        return self.grid.source

    @cached_property
    def columns(self) -> dict[str, Heading]:
        """The headings by their columns' names."""
        return {heading.column.name: heading for heading in self.headings}

    def values(self, name: str) -> list[Any]:
        """A column from top to bottom. Only an optional one may have empty cells, as None."""
        heading = self.columns[name]
        known: dict[str, Any] = {}
        values = []
        for row in self.rows:
            cell = row.at(heading.position)
            if type(cell) is not str or heading.beside:
                values.append(self.value(row, heading))
            elif cell in known:
                values.append(known[cell])
            else:
                values.append(known.setdefault(cell, self.value(row, heading)))
        return values

    def cells(self, name: str) -> list[Any]:
        """A column as it is, dates too; all None if the table lacks it."""
        heading = self.columns.get(name)
        return [heading and row.at(heading.position) for row in self.rows]

    def others(self) -> dict[str, list[Cell]]:
        """The columns that are not read, by their headings or else their letters."""
        used = {position for each in self.headings for position in (each.position, each.beside)}
        header = self.header or Row(0, ())
        return {
            str(header.at(n)) or f"column {letters(n)}": [row.at(n) for row in self.rows]
            for n in range(max((len(row.cells) for row in self.rows), default=0))
            if n not in used
        }

    def filled(self) -> Iterator[tuple[Row, Heading]]:
        cells = [*self.settings, *((row, h) for h in self.headings for row in self.rows)]
        return ((row, h) for row, h in cells if row.at(h.position) not in ("", *DASHES))

    def number(self, index: int) -> int:
        return self.rows[index].number

    def at(self, index: int, name: str) -> str:
        return self.place(self.rows[index], self.columns[name])

    def value(self, row: Row, heading: Heading, factor: Fraction | int = 1) -> Any:
        """A cell as its column's kind."""
        with self.blaming(row, heading):
            return self._convert(row, heading, factor)

    def glance(self, row: Row, heading: Heading) -> float | None:
        """A cell's number, if it has one."""
        with suppress(ValueError, TypeError):
            return float(self._convert(row, heading, 1))
        return None

    def units(self, row: Row, heading: Heading) -> list[Unit]:
        """Those stated for a cell: in it or beside it, by its format, and for its column."""
        cell = row.at(heading.position)
        shown = cell.unit if isinstance(cell, Shown) else ""
        texts = _unit_near(row, heading), shown, heading.below, heading.unit
        return [Unit.of(text) for text in texts if text]

    def unit(self, row: Row, heading: Heading) -> Unit:
        """The cell's own, or its neighbour's, or else its column's. A format may not differ."""
        if not (units := self.units(row, heading)):
            return Unit()
        column, near = heading.column, _unit_near(row, heading)
        with self.blaming(row, heading):
            timed = [unit for unit in units if unit.time(column)]
            own = timed and timed[0].text == near
            signs = tuple({unit.currency for unit in units if unit.currency})
            if signs[1:] or (not own and len({unit.time(column) for unit in timed}) > 1):
                raise ValueError(f"is in {' and in '.join(repr(u.text) for u in units)}; keep one")
        shares = [unit for unit in units if unit.parts]
        chosen = (shares or timed or units)[0]
        return chosen._replace(above=signs + chosen.above)

    @contextmanager
    def blaming(self, row: Row, heading: Heading) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except ValueError as error:
            raise InputError(f"{self.place(row, heading)}: {error}") from None

    def place(self, row: Row, heading: Heading | None = None) -> str:
        """How a message about a row or a cell begins."""
        column = f", column {letters(heading.position)} ({heading.text!r})" if heading else ""
        return f"{(heading and heading.source) or self.source}: row {row.number}{column}"

    @cached_property
    def _notation(self) -> Notation:
        if self.reading.decimal:
            return Notation(self.reading.decimal, stated=True)
        return Notation.shown_by(set(self._numbers()), self.grid.delimiter == ",")

    def _numbers(self) -> Iterator[tuple[str, bool]]:
        for row, heading in self.filled():
            kind, cell = heading.column.kind, row.at(heading.position)
            if kind in ("number", "whole", "share", "moment") and isinstance(cell, str):
                yield split_unit(text_of(cell))[0], kind == "whole"

    def _convert(self, row: Row, heading: Heading, factor: Fraction | int) -> Any:
        cell, column = row.at(heading.position), heading.column
        kind, listed = column.kind, column.kind in ("numbers", "wholes")
        if isinstance(cell, Unreadable):
            raise ValueError(cell.cause)
        if not (text := text_of(cell)) or (text in DASHES and kind != "text" and not listed):
            if column.required:
                raise ValueError(f"should have a value, not {text!r}" if text else "is empty")
            return None
        if ERROR.fullmatch(text):
            raise ValueError(f"holds the error {text}")
        if kind == "moment" and (when := iso_moment(text)):
            return when
        if isinstance(cell, Dated) or (column.time and _CLOCK.fullmatch(text)):
            raise ValueError(_about_moment(text, column))
        if kind == "text":
            return next((each for each in column.choices if plain(each) == plain(text)), text)
        if kind == "truth":
            return truth_of(text, heading)
        unit, whole = self.unit(row, heading), kind in ("whole", "wholes")
        if unit.parts and kind != "share":
            raise ValueError(f"is a percentage, but {column.name} is not a share")
        factor = Fraction(factor, unit.parts or 1)
        if isinstance(cell, str | bool):
            gapped = listed and any(gap in str(cell) for gap in "\xa0\u202f")
            cell, typed = split_unit(str(cell) if gapped else text)
            if typed and not _suits(Unit.of(typed), heading):
                raise ValueError(f"should be a number, not {text[:40]!r}")
        if listed:
            return [_plain(each, factor) for each in self._notation.numbers(cell, whole)]
        if isinstance(cell, str):
            return _plain(self._notation.number(cell, whole), factor)
        return _plain(Decimal(text if unit.text == FRACTION else str(cell)), factor)


def _unit_near(row: Row, heading: Heading) -> str:
    cell = row.at(heading.position)
    typed = split_unit(text_of(cell))[1] if isinstance(cell, str) else ""
    return typed or ("" if heading.beside is None else str(row.at(heading.beside)))


def _suits(unit: Unit, heading: Heading) -> bool:
    """A demand is in no currency and no time, and a time is in no kilograms."""
    column = heading.column
    timed = unit.time(column._replace(time=1)) if not (column.time or unit.below) else None
    weighed = unit.measure(column._replace(goods=1, time=0)) in MEASURES and column.goods < 1
    return not (unit.currency and not column.money) and timed not in TIMES and not weighed


def _about_moment(text: str, column: Column) -> str:
    """Setting the format alone would show a time as a part of a day."""
    clock = None if column.name.startswith("due_date") else _CLOCK.fullmatch(text)
    as_text = column.kind in ("text", "numbers", "wholes")
    example = f", such as {60 * int(clock[1]) + int(clock[2])} for these minutes" if clock else ""
    shape, wanted = ("Text", "the value") if as_text else ("General", "a plain number")
    advice = f"set the cell's format to {shape}, and type {wanted} anew{example}"
    return f"holds a date or time ({text}); {advice}"


@lru_cache(maxsize=4096, typed=True)
def text_of(cell: str | float) -> str:
    if not isinstance(cell, str):
        return str(cell).upper() if isinstance(cell, bool) else f"{cell:.15g}"
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        cell = kept[1] or kept[2] or ""
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()


def _plain(number: Decimal, factor: Fraction) -> int | float:
    if not number.is_finite() or abs(number) > 10**18:
        return float(number)
    exact = Fraction(number) * factor
    return int(exact) if exact.denominator == 1 else float(exact)
