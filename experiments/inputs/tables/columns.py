"""The columns that a table should have, and the headings that stand for them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from experiments.inputs.tables.grid import Cell, Row
from problems.published.tables import Column

_UNIT = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09][\s*:]*$")


class Heading(NamedTuple):
    """A column as the file has it."""

    column: Column
    text: str
    position: int
    key: str = ""

    @property
    def unit(self) -> str:
        found = None if self.key else _UNIT.search(self.text)
        return found[1].strip() if found else ""

    @property
    def in_percent(self) -> bool:
        return not self.key and bool(re.search(r"(?i)%|\b(per ?cent|pct)", self.text))


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Without case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def bare(heading: str) -> str:
    """As `plain`, and without a unit in brackets."""
    return plain(_UNIT.sub("", heading))


def heading_of(cell: Cell, position: int, columns: Sequence[Column]) -> Heading | None:
    if not isinstance(cell, str) or not cell or len(cell) > 200:
        return None
    for column in columns:
        if column.keyed:
            start = column.name.replace("_", r"[\W_]*")
            if found := re.fullmatch(rf"(?is){start}[\s_:.-]+(.+)", cell):
                return Heading(column, cell, position, found[1])
        if plain(column.name) in (plain(cell), bare(cell)):
            return Heading(column, cell, position)
    aliased = (column for column in columns if bare(cell) in map(plain, column.aliases))
    return next((Heading(column, cell, position) for column in aliased), None)


def headings_in(row: Row, columns: Sequence[Column]) -> list[Heading]:
    found = [h for n, cell in enumerate(row.cells) if (h := heading_of(cell, n, columns))]
    own = [h for h in found if h.key or plain(h.column.name) in (plain(h.text), bare(h.text))]
    return [h for h in found if h in own or all(h.column != other.column for other in own)]


def letters(position: int) -> str:
    """A column's name in a spreadsheet: A for 0, AA for 26."""
    rest, last = divmod(position, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)
