"""What a model asks of a user's table."""

from typing import Any, Literal, NamedTuple, Protocol

Kind = Literal["text", "truth", "number", "whole", "share", "numbers", "wholes"]


class Column(NamedTuple):
    name: str
    kind: Kind = "text"
    required: bool = True
    aliases: tuple[str, ...] = ()
    """Other headings, which count where none has the column's own name."""
    keyed: bool = False
    """Whether it is many columns, whose headings end in a key, as in `defects after red`."""


class Records(Protocol):
    """The rows below a header, counted from 0."""

    @property
    def source(self) -> str: ...
    def values(self, name: str) -> list[Any]: ...
    def cells(self, name: str) -> list[Any]: ...
    def number(self, index: int) -> int: ...
    def at(self, index: int, name: str) -> str: ...
