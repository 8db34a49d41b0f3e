"""One unit of time, and one currency, for all the numbers of a table."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, Self

from experiments.sheets.columns import Heading
from experiments.sheets.grid import Reading, Row
from experiments.sheets.moments import is_moment
from experiments.sheets.sheet import Sheet
from experiments.sheets.units import time_named
from problems.interface import InputError
from problems.published.tables import Column

LENGTHS = {
    "ms": ("h", Fraction(1, 3_600_000)),
    "s": ("h", Fraction(1, 3_600)),
    "min": ("h", Fraction(1, 60)),
    "month": ("year", Fraction(1, 12)),
    "quarter": ("year", Fraction(1, 4)),
}
"""What is certain. How long a day, a week or a year of work is, only the plant knows."""
FULL_HOURS = {"day": 24, "week": 168, "year": 8760}

_Places = dict[str | None, dict[Heading, str]]
"""By unit, the first place in each column that has it."""


class Clock(NamedTuple):
    unit: str | None
    sizes: dict[str | None, Fraction]
    """Of the table's other units, in this one."""

    @classmethod
    def of(cls, sheet: Sheet, given: Sequence[Column], guess: bool) -> Self:
        """`given` are the fields from elsewhere, which have no unit.

        They are in the unit that most columns have, if one may `guess`.
        """
        places, reading = _places(sheet), sheet.reading
        bare = places.pop(None, {})
        unnamed = [*(h.column.name for h in bare), *(c.name for c in given if c.time)]
        counts = Counter({unit: len(columns) for unit, columns in places.items()}).most_common()
        stated = reading.time_unit and time_named(reading.time_unit)
        unit = stated or (counts[0][0] if counts else None)
        if not (others := [other for other in places if other != unit]):
            return cls(unit, {})
        first = {each: next(iter(columns.values())) for each, columns in places.items()}
        base = first.get(unit, "time_unit")
        sizes = {}
        for other in others:
            clash = f"{sheet.source}: {first[other]} is in {other}, and {base} in {unit}"
            sizes[other] = _size(str(other), str(unit), reading, clash)
            if mixed := bare.keys() & places[other].keys():
                raise InputError(f"{clash}; give {bare[mixed.pop()]} its unit too")
            if not stated and (not guess or (unnamed and counts[0][1] == counts[1][1])):
                what = " and ".join(unnamed) or "one item's work"
                raise InputError(f"{clash}; name the unit of {what}, as in --set time_unit={unit}")
            names = ", ".join(repr(heading.text) for heading in places[other])
            sheet.notice.say(f"converted {names} from {other} to {unit}")
        if unnamed and not stated:
            sheet.notice.say(f"took {', '.join(unnamed)} to be in {unit}")
        return cls(unit, sizes)

    def factor(self, sheet: Sheet, row: Row, heading: Heading) -> Fraction:
        column = heading.column
        timed = self.sizes and column.time and not is_moment(row.at(heading.position))
        size = timed and self.sizes.get(sheet.unit(row, heading).time(column))
        return size**column.time if size else Fraction(1)


def _places(sheet: Sheet) -> _Places:
    times: _Places = defaultdict(dict)
    currencies: dict[str, str] = {}
    for row, heading in sheet.filled():
        if heading.column.kind in ("text", "truth") or is_moment(row.at(heading.position)):
            continue
        unit, place = (
            sheet.unit(row, heading),
            f"{row.address(heading.position)} ({heading.text!r})",
        )
        with sheet.blaming(row, heading):
            time = unit.time(heading.column)
        if heading.column.time:
            times[time].setdefault(heading, place)
        if heading.column.money and unit.currency:
            currencies.setdefault(unit.currency, f"{place} is in {unit.currency.upper()}")
    if len(currencies) > 1:
        mixed = ", and ".join(currencies.values())
        raise InputError(f"{sheet.source}: {mixed}; give all costs in one currency")
    return times


def _size(other: str, unit: str, reading: Reading, clash: str) -> Fraction:
    (one, size), (two, own) = (LENGTHS.get(each, (each, Fraction(1))) for each in (other, unit))
    if one == two:
        return size / own
    hours = {"h": 1, **{period: getattr(reading, f"hours_per_{period}") for period in FULL_HOURS}}
    advice = "they differ in unit, so give all times and rates in the same one"
    if not {one, two} <= hours.keys():
        raise InputError(f"{clash}; {advice}")
    if open_periods := [period for period in (one, two) if hours[period] is None]:
        options = " ".join(f"--set hours_per_{each}={FULL_HOURS[each]}" for each in open_periods)
        raise InputError(
            f"{clash}; {advice}, or state the working hours: {options} if you never stop"
        )
    return size * Fraction(str(hours[one])) / (own * Fraction(str(hours[two])))
