"""What can be wrong with a header row."""

import re
from collections.abc import Iterable, Sequence
from difflib import SequenceMatcher

from experiments.inputs.tables.columns import Heading, bare, letters, plain
from problems.interface import InputError, warn
from problems.published.tables import Column

MISSPELT, SIMILAR = 0.85, 0.6
"""How alike a stray heading and an absent column are, for an error and for a hint."""

_TIME_UNIT = re.compile(
    r"(?i)(?:(s|sec|second)|(min|minute)|(h|hr|hour)|(d|day)|(week)|(month)|(yr|year))s?\.?"
)
_SCALE = re.compile(r"(?i)000|thousand|million|\u2030|ppm|^k[€$£]?$|^k(eur|usd)$")


def check_repeats(headings: Iterable[tuple[str, Heading]], source: str) -> None:
    """Each heading comes with its place, such as "column B"."""
    seen: dict[tuple[str, str], str] = {}
    for place, heading in headings:
        name, here = (heading.column.name, heading.key), f"{place} ({heading.text!r})"
        if name in seen:
            raise InputError(f"{source}: {seen[name]} and {here} both give {name[0]}; keep one")
        seen[name] = here


def check_units(headings: Sequence[Heading], source: str) -> None:
    for heading in headings:
        if _SCALE.search(heading.unit):
            raise InputError(f"{source}: {heading.text!r}: units are not converted; scale it first")
    timed = ((_TIME_UNIT.fullmatch(heading.unit), heading.text) for heading in headings)
    units = {found.lastindex: text for found, text in timed if found}
    if len(units) > 1:
        mixed = " and ".join(map(repr, units.values()))
        raise InputError(f"{source}: {mixed} differ in unit; give all times in the same one")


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


def warn_of_strays(strays: dict[int, str], absent: Sequence[Column], source: str) -> None:
    """`strays` are the headings by position; a column without one has ""."""
    names = [
        hinted(text, absent) if text else f"{letters(position)} (no heading)"
        for position, text in sorted(strays.items())
    ]
    if names:
        warn(f"{source}: ignored the column{'s' * (len(names) > 1)} {', '.join(names)}")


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
