"""A file's cells, before any of them has a meaning."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from typing import ClassVar, Literal, NamedTuple, Self

from pydantic import field_validator

from experiments.files.decoding import is_encoding
from problems.interface import InputError, Name, Record
from problems.interface.fields import Positive

HEAD_ROWS = 100
MOST_ROWS, MOST_COLUMNS = 2**20, 2**14
"""Those of a spreadsheet."""
FRACTION = "fraction"
"""The unit of a share that a workbook holds as 0.1, and shows as 10%."""
ERROR = re.compile(r"#(N/[AD]|NV|BUSY|GETTING_DATA|[A-ZÀ-Ü¡¿]{3,12}(/0)?[!?])|(Err|Fehler): ?\d{3}")
"""What a spreadsheet shows in place of a formula's result, in several languages."""


class Reading(Record):
    """The settings that resolve what a file leaves open."""

    encoding: Name | None = None
    """The code page of files that are not Unicode, such as "cp1250"."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of numbers that are written as text."""
    sheet: Name | None = None
    """The sheet of a workbook."""
    columns: dict[str, Name] | None = None
    """By field, the heading that stands for it in the table."""
    hidden_rows: Literal["read", "skip"] | None = None
    time_unit: Name | None = None
    """That of the plan, and of the times that state none."""
    hours_per_day: Positive | None = None
    hours_per_week: Positive | None = None
    hours_per_year: Positive | None = None
    all_products: bool = False
    """A row is a product even if it equals the sums or means of the others."""

    sheet_setting: ClassVar[str] = "sheet"
    """The name under which the user gives `sheet`."""

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is not None and not is_encoding(name):
            raise ValueError(f"unknown encoding {name!r}; Windows has cp1252, cp1250 and the like")
        return name

    @field_validator("decimal", mode="before")
    @classmethod
    def _check_decimal(cls, mark: object) -> object:
        if mark not in (".", ",", None):
            raise ValueError(f'should be "." or ",", not {mark!r}')
        return mark


class Shown(float):
    """A number whose format shows a unit."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        number = super().__new__(cls, value)
        number.unit = unit
        return number


class Dated(str):
    """A date or a time of a workbook, as ISO 8601 writes it."""


class Unreadable(NamedTuple):
    cause: str


Cell = str | float | Unreadable
"""Trimmed text, which is "" for an empty cell; a workbook also has numbers and truth values."""


class Merge(NamedTuple):
    """A merged range: the numbers of its rows, the positions of its columns, and its value."""

    rows: range
    columns: range
    value: Cell = ""


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet counts."""
    cells: Sequence[Cell]
    hidden: bool = False
    filtered: bool = False
    """It is hidden, in a sheet with a filter."""
    merges: Sequence[Merge] = ()
    """The value of each stands in `cells` once, in its first column."""
    struck: Sequence[int] = ()
    """The positions of the cells that are struck through."""

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [position for position, cell in enumerate(self.cells) if cell != ""]

    def first(self) -> Cell:
        """The first cell that is not empty."""
        return self.cells[0] or self.at(self.filled()[0])

    def spread(self, positions: Iterable[int]) -> Self:
        """With the value of a merged range at each of the `positions` that it covers."""
        if not self.merges:
            return self
        covered = {n: each.value for n in positions for each in self.merges if n in each.columns}
        width = max(len(self.cells), max(covered, default=0) + 1)
        return self._replace(cells=[covered.get(n, self.at(n)) for n in range(width)])

    def address(self, position: int) -> str:
        return f"{letters(position)}{self.number}"


def letters(position: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


def is_comment(cell: Cell) -> bool:
    """A name such as `#12` or `#FF0000` is none."""
    return isinstance(cell, str) and cell[:2] in ("#", "# ", "##", "#\t")


@dataclass(frozen=True)
class Grid:
    """A workbook's sheet, or a text file under one delimiter."""

    source: str
    rows: Callable[[], Iterator[Row]]
    """Those that are not empty."""
    delimiter: str | None = None
    title: str | None = None
    hidden_sheets: tuple[str, ...] = ()
    visible_sheets: Sequence["Grid"] = field(default=(), compare=False, repr=False)
    """All those of its workbook, of which one may hold the settings."""

    @cached_property
    def head(self) -> list[Row]:
        """The first rows. Under a wrong delimiter, broken quoting may end them early."""
        rows: list[Row] = []
        try:
            rows.extend(islice(self.rows(), HEAD_ROWS))
        except InputError as error:
            if not self.delimiter:
                raise
            rows.append(Row(rows[-1].number + 1 if rows else 1, [Unreadable(str(error))]))
        return rows
