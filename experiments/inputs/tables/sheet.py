"""A table whose columns are known, and the values of its cells."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import Any

from experiments.inputs.tables.columns import Heading, letters
from experiments.inputs.tables.grid import Cell, Grid, Percentage, Row, Unreadable
from experiments.inputs.tables.notation import Notation
from problems.interface import InputError

TRUTHS = {
    **dict.fromkeys(["true", "yes", "y", "t", "1", "1.0", "wahr", "ja", "vrai", "oui"], True),
    **dict.fromkeys(["false", "no", "n", "f", "0", "0.0", "falsch", "nein", "faux", "non"], False),
}

_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@-].*)""")


@dataclass(frozen=True)
class Sheet:
    grid: Grid
    headings: list[Heading]
    rows: list[Row]
    """Those below the header, without comments and totals."""
    settings: list[tuple[Row, Heading]]
    """The rows above the header that hold a field's name and its value."""
    decimal: str | None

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
            if not isinstance(cell, str):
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

    def number(self, index: int) -> int:
        return self.rows[index].number

    def at(self, index: int, name: str) -> str:
        return self.place(self.rows[index], self.columns[name])

    def value(self, row: Row, heading: Heading) -> Any:
        """A cell as its column's kind."""
        try:
            return self._convert(row.at(heading.position), heading)
        except ValueError as error:
            raise InputError(f"{self.place(row, heading)}: {error}") from None

    def place(self, row: Row, heading: Heading | None = None) -> str:
        """How a message about a row or a cell begins."""
        column = f", column {letters(heading.position)} ({heading.text!r})" if heading else ""
        return f"{self.source}: row {row.number}{column}"

    @cached_property
    def _notation(self) -> Notation:
        if self.decimal:
            return Notation(self.decimal, stated=True)
        return Notation.shown_by(set(self._numbers()), self.grid.delimiter == ",")

    def _numbers(self) -> Iterator[tuple[str, bool]]:
        columns = [(self.rows, h) for h in self.headings] + [([r], h) for r, h in self.settings]
        for rows, heading in columns:
            if heading.column.kind in ("number", "whole", "share"):
                cells = (row.at(heading.position) for row in rows)
                whole = heading.column.kind == "whole"
                yield from ((_text(cell), whole) for cell in cells if isinstance(cell, str))

    def _convert(self, cell: Cell, heading: Heading) -> Any:
        kind = heading.column.kind
        if isinstance(cell, Unreadable):
            raise ValueError(cell.cause)
        if not (text := _text(cell)):
            if heading.column.required:
                raise ValueError("is empty")
            return None
        if _ERROR.fullmatch(text):
            raise ValueError(f"holds the error {text}")
        if kind == "text":
            return text
        if kind == "truth":
            if text.lower() not in TRUTHS:
                raise ValueError(f"should be yes or no, true or false, 1 or 0, not {text[:40]!r}")
            return TRUTHS[text.lower()]
        cell = text if isinstance(cell, str | bool) else cell
        if kind in ("numbers", "wholes"):
            return [_plain(item) for item in self._notation.numbers(cell, kind == "wholes")]
        return _plain(self._number(cell, heading))

    def _number(self, cell: str | float, heading: Heading) -> Decimal:
        kind, signed = heading.column.kind, str(cell).endswith(("%", "\uff05"))
        if kind != "share" and (signed or heading.in_percent or isinstance(cell, Percentage)):
            raise ValueError(f"is a percentage, but {heading.column.name} is not a share")
        if isinstance(cell, str):
            number = self._notation.number(cell, kind == "whole")
        else:
            number = Decimal(f"{cell:.15g}" if isinstance(cell, Percentage) else str(cell))
        hundredths = signed or (heading.in_percent and not isinstance(cell, Percentage))
        return number / 100 if hundredths else number


@lru_cache(maxsize=4096, typed=True)
def _text(cell: str | float) -> str:
    if not isinstance(cell, str):
        return str(cell).upper() if isinstance(cell, bool) else f"{cell:.15g}"
    if kept := _KEPT_AS_TEXT.fullmatch(cell):
        cell = kept[1] or kept[2] or ""
    return unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()


def _plain(number: Decimal) -> int | float:
    whole = number.is_finite() and number == number.to_integral_value() and abs(number) < 10**18
    return int(number) if whole else float(number)
