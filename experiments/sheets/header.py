"""What can be wrong with a header row."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher

from experiments.sheets.columns import Heading, bare, plain
from experiments.sheets.grid import Cell
from experiments.sheets.notation import is_number
from experiments.sheets.truths import is_verdict
from problems.interface import InputError, unknown
from problems.published.tables import Column

MISSPELT, SIMILAR = 0.85, 0.6
"""How alike a stray heading and an absent column are, for an error and for a hint."""
USUAL_WORDS = {
    "name|product": "sku|arti[ck]|material|model|variant|colou?r|farbe|produ[ck]t(?!ion)|^part",
    "demand|demand_rate|parts": "qty|quantit|volume|amount|pieces|pcs|menge|bedarf|sales|usage",
    "processing_time": "cycle|ta[kc]t|^ct$|run|process|unittime|bearbeit",
    "production_rate": "capacity|output|speed|throughput",
    "setup_time": "(changeover|setup|rüst|^co$)(?!.*(cost|kost))",
    "setup_cost": "(changeover|setup|order|rüst).*(cost|kost)",
    "holding_cost": "carry|stor|stock|inventory|lager",
    "due_dates?": "due|deadline|deliver|ship|need|requiredby|promise|termin|fällig|latest",
    "defect_rate": "scrap|reject|ausschuss",
    "defective": "ok|result|status|pass|fail|verdict|quality|reject|scrap",
    "batch": "lot|run|charge|block|campaign",
}
"""By the names of columns, what planners' own headings for them tend to contain."""


def check_repeats(headings: Iterable[tuple[str, Heading]], source: str) -> None:
    """Each heading comes with its place, such as "column B"."""
    seen: dict[tuple[str, str], str] = {}
    for place, heading in headings:
        name, here = (heading.column.name, heading.key), f"{place} ({heading.text!r})"
        if name in seen:
            raise InputError(f"{source}: {seen[name]} and {here} both give {name[0]}; keep one")
        seen[name] = here


def check_absent(
    absent: Sequence[Column], strays: Mapping[str, Cell], place: str, found: Iterable[Heading]
) -> None:
    """Refuse a stray heading that is an absent column misspelt, and an absent required column.

    Each stray heading comes with its first value. `found` are the headings that were understood.
    """
    own = {each.column: each.column.heading for each in found if each.column.heading}
    if lost := next((column for column in absent if column.heading and column not in own), None):
        cause = unknown("heading", lost.heading, strays)
        raise InputError(f"{place}: columns: {lost.name}: {cause}")
    missing = [column for column in absent if column.required]
    own |= _guesses(absent, strays)
    options = _options(own | {column: "HEADING" for column in missing if column not in own})
    for stray in strays:
        if meant := nearest(stray, absent, MISSPELT):
            raise InputError(
                f"{place}: unknown heading {stray!r}; did you mean {meant.name!r}? "
                f"If not, give it a name less like that. If so, correct it or add {options}"
            )
    if missing:
        names = ", ".join(repr(column.name) for column in missing)
        others = ", ".join(map(repr, list(strays)[:20]))
        advice = f"; the other headings are {others}; say which is which, as in {options}"
        raise InputError(f"{place}: no heading for {names}{advice if strays else ''}")


def hinted(strays: Mapping[str, Cell], absent: Sequence[Column]) -> list[str]:
    """Each of the stray headings, with the absent column that it may stand for."""
    meant = {text: nearest(text, absent, SIMILAR) for text in strays}
    meant |= {text: column for column, text in _guesses(absent, strays).items()}
    return [
        f"{text!r} (did you mean {column.name!r}? Then add {_options({column: text})})"
        if column
        else repr(text)
        for text, column in meant.items()
    ]


def _guesses(absent: Sequence[Column], strays: Mapping[str, Cell]) -> dict[Column, str]:
    """A stray heading for each column, by likeness or usual words, or else by what it holds."""

    def merit(column: Column, text: str) -> float:
        cell, likeness = strays[text], _likeness(text, column)
        usual = (words for names, words in USUAL_WORDS.items() if re.fullmatch(names, column.name))
        suits = is_number(cell) != (column.kind == "text")
        suits = is_verdict(cell) if column.kind == "truth" else suits
        if likeness >= MISSPELT or any(re.search(words, bare(text)) for words in usual):
            return 2 + likeness + suits + 2 * (likeness >= MISSPELT)
        return column.required * (suits + likeness * (likeness >= SIMILAR))

    pairs = [(merit(column, text), column, text) for column in absent for text in strays]
    found: dict[Column, str] = {}
    for score, column, text in sorted(pairs, key=lambda pair: -pair[0]):
        if score and column not in found and text not in found.values():
            found[column] = text
    return {column: found[column] for column in absent if column in found}


def _options(headings: Mapping[Column, str]) -> str:
    """As they are typed in a shell. Of many columns, the heading is without its key."""
    words = (
        (c.name, text.split()[: -1 if c.keyed and not c.heading else None])
        for c, text in headings.items()
    )
    return " ".join(f"--column {name}={shlex.quote(' '.join(each))}" for name, each in words)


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
