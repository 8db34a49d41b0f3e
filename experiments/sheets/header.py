"""What can be wrong with a header row."""

from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

from experiments.sheets.columns import Heading, bare, plain
from problems.interface import InputError
from problems.published.tables import Column

MISSPELT, SIMILAR = 0.85, 0.6
"""How alike a stray heading and an absent column are, for an error and for a hint."""


def check_repeats(headings: Iterable[tuple[str, Heading]], source: str) -> None:
    """Each heading comes with its place, such as "column B"."""
    seen: dict[tuple[str, str], str] = {}
    for place, heading in headings:
        name, here = (heading.column.name, heading.key), f"{place} ({heading.text!r})"
        if name in seen:
            raise InputError(f"{source}: {seen[name]} and {here} both give {name[0]}; keep one")
        seen[name] = here


def check_absent(absent: Sequence[Column], strays: Sequence[str], place: str) -> None:
    """Refuse a stray heading that is an absent column misspelt, and an absent required column."""
    for stray in strays:
        if meant := nearest(stray, absent, MISSPELT):
            raise InputError(
                f"{place}: unknown heading {stray!r}; did you mean {meant.name!r}? "
                "If not, give it a name less like that"
            )
    if missing := [column for column in absent if column.required]:
        hints = [
            f"; did you mean {meant.name!r} by {stray!r}?"
            for stray in strays
            if (meant := nearest(stray, missing, SIMILAR))
        ]
        others = f"; the other headings are {', '.join(map(repr, strays[:20]))}" if strays else ""
        names = ", ".join(repr(column.name) for column in missing)
        raise InputError(f"{place}: no heading for {names}{hints[0] if hints else others}")


def hinted(stray: str, absent: Sequence[Column]) -> str:
    meant = nearest(stray, absent, SIMILAR)
    return f"{stray!r} (did you mean {meant.name!r}?)" if meant else repr(stray)


def nearest(text: str, columns: Sequence[Column], cutoff: float) -> Column | None:
    best = max(columns, key=lambda column: _likeness(text, column), default=None)
    return best if best and _likeness(text, best) >= cutoff else None


def _likeness(text: str, column: Column) -> float:
    stray, name = bare(text[:200]), plain(column.name)
    if column.keyed:
        stray = stray[: len(name)]
    if sorted(stray) == sorted(name):
        return 1
    contained = min(len(stray), len(name)) > 2 and (name in stray or stray in name)
    return max(SequenceMatcher(None, stray, name).ratio(), SIMILAR * contained)
