"""A file's cells, before any of them has a meaning."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import ClassVar, Literal, NamedTuple

from pydantic import field_validator

from experiments.inputs.decoding import is_encoding
from problems.interface import InputError, Name, Record

HEAD_ROWS = 100


class Reading(Record):
    """The settings that resolve what a file leaves open."""

    encoding: Name | None = None
    """The code page of files that are not Unicode, such as "cp1250"."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark of numbers that are written as text."""
    sheet: Name | None = None
    """The sheet of a workbook."""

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


class Percentage(float):
    """A share that a workbook shows with a percent sign."""


class Unreadable(NamedTuple):
    cause: str


Cell = str | float | Unreadable
"""Trimmed text, which is "" for an empty cell; a workbook also has numbers and truth values."""


class Row(NamedTuple):
    number: int
    """From 1, as an editor or a spreadsheet counts."""
    cells: Sequence[Cell]

    def at(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """A workbook's sheet, or a text file under one delimiter."""

    source: str
    rows: Callable[[], Iterator[Row]]
    """Those that are not empty."""
    delimiter: str | None = None
    title: str | None = None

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
