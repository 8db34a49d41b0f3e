"""The columns that a table should have, and the headings that stand for them."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from experiments.sheets.grid import Cell, Row
from experiments.sheets.units import TIMES, Unit, time_named, unit_words
from problems.interface import InputError, unknown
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
    source: str = ""
    """The sheet of a setting that stands on another than the table's."""


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Without case, spacing and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def bare(heading: str) -> str:
    """As `plain`, and without a unit in brackets."""
    return plain(_UNIT.sub("", heading))


def with_own_headings(
    columns: Sequence[Column], headings: Mapping[str, str] | None, source: str
) -> list[Column]:
    """`headings` are the user's, by the name or an alias of their column."""
    meant = {plain(name): each for each in columns for name in (*each.aliases, each.name)}
    own: dict[Column, str] = {}
    for field, heading in (headings or {}).items():
        if plain(field) not in meant:
            cause = unknown("field", field, (column.name for column in columns))
            raise InputError(f"{source}: columns: {cause}")
        if heading in own.values():
            raise InputError(f"{source}: columns: the heading {heading!r} is given for two fields")
        own[meant[plain(field)]] = heading
    return [column._replace(heading=own.get(column, "")) for column in columns]


def heading_of(cell: Cell, position: int, columns: Sequence[Column]) -> Heading | None:
    """The user's own headings count first, then the columns' names, and then their aliases."""
    if not isinstance(cell, str) or not cell or len(cell) > 200:
        return None
    for column in sorted(columns, key=lambda column: not column.heading):
        name = column.heading or column.name
        if column.keyed and (keyed := re.fullmatch(rf"(?is){_spelt(name)}[\s_:.-]+(.+)", cell)):
            return Heading(column, cell, position, keyed[1])
        if column.heading and (name == cell or plain(name) in {plain(cell), bare(cell)} - {""}):
            inside = _UNIT.search(cell)
            unit = f"{inside[1] if inside else ''} {unit_words(_UNIT.sub('', cell))}"
            return Heading(column, cell, position, unit=unit.strip())
        if plain(name) == bare(cell) != "":
            return Heading(column, cell, position, unit=bracketed(cell))
        if plain(name) == plain(cell) != "":
            return Heading(column, cell, position)
    for column in (column for column in columns if not column.heading):
        if bare(cell) in map(plain, column.aliases):
            return Heading(column, cell, position, unit=bracketed(cell))
        for name in (column.name, *column.aliases) if column.kind not in ("text", "truth") else ():
            found = re.fullmatch(rf"(?is){_spelt(name)}(?=[\W_])[\s_,:-]*(.+)", cell)
            if found and (Unit.of(found[1]).known or Unit.of(found[1]).scaled):
                return Heading(column, cell, position, unit=found[1])
    return None


@lru_cache(maxsize=256)
def _spelt(name: str) -> str:
    return re.escape(name).replace("_", r"[\W_]*")


def bracketed(heading: str) -> str:
    """The unit in brackets, or else a sign that stands without them."""
    found = _UNIT.search(heading) or re.search("([%\u2030$€£])", heading)
    return found[1].strip() if found else ""


def headings_in(row: Row, columns: Sequence[Column]) -> list[Heading]:
    found = [h for n, cell in enumerate(row.cells) if (h := heading_of(cell, n, columns))]
    own = [h for h in found if h.key or _is_by_name(h)]
    return [h for h in found if h in own or all(h.column != other.column for other in own)]


def _is_by_name(heading: Heading) -> bool:
    name = heading.column.heading or heading.column.name
    return plain(name) in (plain(heading.text), bare(heading.text))


def without_symbol(heading: Heading, every: Sequence[Heading]) -> Heading:
    """In `Setup time (s)` beside `Due date (d)`, the brackets hold the paper's symbols."""
    symbolic = [h for h in every if plain(h.unit) and plain(h.unit) == plain(h.column.symbol)]
    certain = heading in symbolic and (symbolic[1:] or time_named(heading.unit) not in TIMES)
    return heading._replace(unit="") if certain else heading


def same_name(text: str, names: Sequence[str]) -> str | None:
    """The name itself, or the only one that differs from it in case and spacing alone."""
    alike = [name for name in names if name.casefold().split() == text.casefold().split()]
    return text if text in names else alike[0] if len(alike) == 1 else None
