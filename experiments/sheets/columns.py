"""The columns that a table should have, and the headings that stand for them."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from experiments.sheets.grid import Cell, Row
from experiments.sheets.units import Unit
from problems.published.tables import Column

_UNIT = re.compile(r"[(\[\uff08]([^()\[\]\uff08\uff09]*)[)\]\uff09][\s*:]*$")


class Heading(NamedTuple):
    """A column as the file has it."""

    column: Column
    text: str
    position: int
    key: str = ""
    unit: str = ""
    below: str = ""
    """The unit in a row of units."""
    beside: int | None = None
    """The position of the cells that hold its unit."""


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
        keyed = column.keyed and re.fullmatch(rf"(?is){_spelt(column.name)}[\s_:.-]+(.+)", cell)
        if keyed:
            return Heading(column, cell, position, keyed[1])
        if plain(column.name) == bare(cell):
            return Heading(column, cell, position, unit=_bracketed(cell))
        if plain(column.name) == plain(cell):
            return Heading(column, cell, position)
    for column in columns:
        if bare(cell) in map(plain, column.aliases):
            return Heading(column, cell, position, unit=_bracketed(cell))
        found = re.fullmatch(rf"(?is){_spelt(column.name)}(?=[\W_])[\s_,:-]*(.+)", cell)
        if found and column.kind not in ("text", "truth") and Unit.of(found[1]).known:
            return Heading(column, cell, position, unit=found[1])
    return None


def _spelt(name: str) -> str:
    return re.escape(name).replace("_", r"[\W_]*")


def _bracketed(heading: str) -> str:
    """The unit in brackets, or else a sign that stands without them."""
    found = _UNIT.search(heading) or re.search("([%\u2030$€£])", heading)
    return found[1].strip() if found else ""


def headings_in(row: Row, columns: Sequence[Column]) -> list[Heading]:
    found = [h for n, cell in enumerate(row.cells) if (h := heading_of(cell, n, columns))]
    own = [h for h in found if h.key or plain(h.column.name) in (plain(h.text), bare(h.text))]
    return [h for h in found if h in own or all(h.column != other.column for other in own)]


def without_symbol(heading: Heading, every: Sequence[Heading]) -> Heading:
    """In `Setup time (s)` beside `Due date (d)`, the brackets hold the paper's symbols."""
    symbolic = [h for h in every if plain(h.unit) and plain(h.unit) == plain(h.column.symbol)]
    certain = heading in symbolic and (symbolic[1:] or not Unit.of(heading.unit).known)
    return heading._replace(unit="") if certain else heading


def same_name(text: str, names: Sequence[str]) -> str | None:
    """The name itself, or the only one that differs from it in case and spacing alone."""
    alike = [name for name in names if name.casefold().split() == text.casefold().split()]
    return text if text in names else alike[0] if len(alike) == 1 else None
