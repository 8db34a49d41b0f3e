"""What a model asks of a user's table."""

import re
from typing import Any, Literal, NamedTuple, Protocol

Kind = Literal["text", "truth", "number", "whole", "share", "numbers", "wholes", "moment"]
"""A moment is a number, or a clock time or date as text: "06:40" or "2026-03-02 06:40:30"."""


class Column(NamedTuple):
    name: str
    kind: Kind = "text"
    required: bool = True
    aliases: tuple[str, ...] = ()
    """Other headings, which count where none has the column's own name."""
    keyed: bool = False
    """Whether it is many columns, whose headings end in a key, as in `defects after red`."""
    time: int = 0
    """1 for a time, and -1 for something per unit of time."""
    money: bool = False
    choices: tuple[str, ...] = ()
    symbol: str = ""
    """The paper's."""
    goods: int = 0
    """1 for an amount of goods, and -1 for something per item of them."""
    verdict: bool = False
    """Whether it is a truth value that is true of a defective item, so that NOK means yes."""
    heading: str = ""
    """The user's own, which replaces the name and the aliases."""


def moment(text: str, month_first: bool = False) -> tuple[int, ...] | None:
    """A date, a time or both, as numbers that sort by time."""
    if not re.fullmatch(r"(\d+([-./ ])\d+\2\d+)?[ Tt]*(\d+:\d\d[\d:.]*)?[Zz]?", text):
        return None
    date = re.match(r"(\d+)([-./ ])(\d+)\2(\d+)", text)
    parts = [int(part[:18]) for part in re.findall(r"\d+", text)]
    if date and len(date[1]) < 4:
        parts[:3] = parts[2], parts[not month_first], parts[month_first]
    return tuple(parts) or None


class Records(Protocol):
    """The rows below a header, counted from 0."""

    @property
    def source(self) -> str: ...
    def values(self, name: str) -> list[Any]: ...
    def cells(self, name: str) -> list[Any]: ...
    def others(self) -> dict[str, list[Any]]: ...
    def number(self, index: int) -> int: ...
    def at(self, index: int, name: str) -> str: ...
