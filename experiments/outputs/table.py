"""A small table of results, for the terminal, Markdown, CSV and LaTeX."""

import re
from dataclasses import dataclass, field
from itertools import groupby
from math import isnan
from pathlib import Path

import rich.table
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segments
from rich.text import Text

from experiments.outputs import latex, spreadsheets
from experiments.store.writing import write_atomically

Cell = str | int | float | None

SUFFIXES = (".md", ".csv", ".tex")
_COLUMN_GAP = 2
"""One blank of padding, and one that stands for the rule between columns."""
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>|&$~#]")


@dataclass(frozen=True)
class Table:
    """All its text is literal: nothing in it is read as markup or as a formula."""

    name: str
    """The stem of its files."""
    title: str
    columns: list[str]
    rows: list[list[Cell]]
    note: str = ""
    digits: int | list[int] = 3
    """Decimals shown of a float, for the table or by column. CSV keeps them all."""
    shows_tiny: bool = False
    """A float too small for its decimals is no noise, and shows its first digits."""
    spans: list[str] = field(default_factory=list)
    """For each column, a heading that it shares with its neighbours, or an empty text."""
    bold: list[tuple[int, int]] = field(default_factory=list)
    """The row and the column of each winner."""
    footer: int = 0
    """So many last rows stand below a rule."""

    @property
    def headings(self) -> list[str]:
        """Those of the columns, each after that of its span."""
        pairs = zip(self.spans or [""] * len(self.columns), self.columns, strict=True)
        return [f"{span}: {column}" if span else column for span, column in pairs]

    def spanned(self) -> list[tuple[str, int]]:
        """Each shared heading with its number of columns."""
        return [(span, len(list(same))) for span, same in groupby(self.spans)]

    def winners(self) -> set[tuple[int, int]]:
        return {(row, column) for row, column in self.bold}

    def to_markdown(self) -> str:
        header, *body = (list(map(_escape, line)) for line in (self.headings, *self.texts()[1:]))
        for row, column in self.bold:
            body[row][column] = f"**{body[row][column]}**"
        rule = ["---:" if numeric else ":---" for numeric in self.numeric()]
        grid = "\n".join(f"| {' | '.join(line)} |" for line in (header, rule, *body))
        blocks = f"### {_escape(self.title)}", grid, _escape(self.note)
        return "\n\n".join(filter(None, blocks)) + "\n"

    def to_csv(self) -> str:
        return spreadsheets.to_csv(self.headings, self.rows)

    def to_latex(self) -> str:
        marks = latex.Marks(self.spanned(), self.winners(), self.footer)
        return latex.table(self.name, self.title, self.texts(), self.numeric(), self.note, marks)

    def save(self, folder: Path) -> None:
        """Write name.md, name.csv and name.tex."""
        folder.mkdir(parents=True, exist_ok=True)
        forms = self.to_markdown(), self.to_csv(), self.to_latex()
        for suffix, text in zip(SUFFIXES, forms, strict=True):
            write_atomically(folder / f"{self.name}{suffix}", text.encode())

    def show(self, console: Console) -> None:
        """Print the table. It overruns a narrow console rather than break a word or a number."""
        header, *body = texts = self.texts()
        gaps = _COLUMN_GAP * (len(header) - 1)
        widths = _fit(texts, console.width - gaps)
        grid = rich.table.Table(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
        )
        for name, width, numeric in zip(header, widths, self.numeric(), strict=True):
            grid.add_column(Text(name), width=width, justify="right" if numeric else "left")
        for line in body:
            grid.add_row(*map(Text, line))
        room = console.options.update_width(sum(widths) + gaps + _COLUMN_GAP)
        console.print(Text(self.title, style="bold"))
        console.print(Segments(console.render(grid, room)), crop=False)
        if self.note:
            console.print(Text(self.note, style="dim"))
        console.print()

    def texts(self) -> list[list[str]]:
        """The header and the rows, as they are shown."""
        digits = self.decimals()
        return [self.columns, *(list(map(self._format, row, digits)) for row in self.rows)]

    def decimals(self) -> list[int]:
        return self.digits if isinstance(self.digits, list) else [self.digits] * len(self.columns)

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [
            any(isinstance(row[index], int | float) for row in self.rows)
            for index in range(len(self.columns))
        ]

    def _format(self, cell: Cell, digits: int) -> str:
        if isinstance(cell, float):
            tiny = self.shows_tiny and cell and abs(cell) < 10 ** -min(digits, max(2, digits - 1))
            return "" if isnan(cell) else format(cell, ".3g" if tiny else f"z,.{digits}f")
        if isinstance(cell, str):
            return cell
        return "" if cell is None else f"{cell:,}"


def _fit(texts: list[list[str]], room: int) -> list[int]:
    """Column widths that fill `room` at most, unless the longest words alone need more."""
    columns = list(zip(*texts, strict=True))
    widths = [max(1, *map(cell_len, column)) for column in columns]
    floors = [max(map(cell_len, " ".join(column).split()), default=1) for column in columns]
    while sum(widths) > max(room, sum(floors)):
        widths[max(range(len(widths)), key=lambda index: widths[index] - floors[index])] -= 1
    return widths


def _escape(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", " ".join(text.splitlines()))
