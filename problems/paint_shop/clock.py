"""The clock of a day that has a start: from clock times and dates to the line's time, and back."""

import re
from datetime import date, datetime, time, timedelta
from math import ceil
from typing import Literal, NamedTuple

TimeUnit = Literal["s", "min", "h"]

SECONDS = {"s": 1, "min": 60, "h": 3600}
DAY = timedelta(days=1)
EXAMPLES = '"06:00" or "2026-03-02 06:00"'
MOST_TICKS = 10
TICK_SECONDS = 1, 5, 15, *(60 * each for each in (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720))
_ANY_DAY = datetime(2000, 1, 1)
_MOMENT = re.compile(
    r"(?P<date>\d{4}-\d\d-\d\d)?[ T]*"
    r"((?P<h>\d{1,4}):(?P<min>[0-5]\d)(:(?P<s>[0-5]\d(\.\d+)?))? ?(?P<half>[AP]M)?"
    r"( ?(?P<days>[+-]\d{1,4})D)?)?"
)


class Moment(NamedTuple):
    """A date, a time of day, or both."""

    day: datetime | None
    since_midnight: timedelta | None
    counts_days: bool
    """It says how many days after the start's it lies, as in "06:40 +1d" or "30:40"."""

    @classmethod
    def of(cls, value: object) -> "Moment":
        text = value.isoformat() if isinstance(value, date | time) else str(value).strip()
        if not (text and (found := _MOMENT.fullmatch(text.upper()))):
            raise ValueError(f"should be a time such as {EXAMPLES}, not {text[:40]!r}")
        try:
            day = datetime.fromisoformat(found["date"]) if found["date"] else None
        except ValueError:
            raise ValueError(f"there is no day {found['date']}") from None
        if not found["h"]:
            return cls(day, None, False)
        hours = int(found["h"]) % 12 + 12 * (found["half"] == "PM") if found["half"] else found["h"]
        seconds = 3600 * int(hours) + 60 * int(found["min"]) + float(found["s"] or 0)
        since = timedelta(int(found["days"] or 0), seconds)
        return cls(day, since, bool(found["days"]) or since >= DAY)


def is_moment(value: object) -> bool:
    """Whether it is meant as a clock time or a date, and not as a number."""
    if isinstance(value, str):
        return bool(re.search(r"\d:\d|\d[-./]\d+[-./]\d", value))
    return isinstance(value, date | time)


def start_text(value: object) -> str:
    """A day's start, as "06:00" or "2026-03-02 06:00"."""
    day, since, counts_days = Moment.of(value)
    if counts_days:
        raise ValueError(f"should be a time such as {EXAMPLES}, not {value!r}")
    moment = (day or _ANY_DAY) + (since or timedelta())
    return f"{moment.date()} {_time_of_day(moment)}" if day else _time_of_day(moment)


class Clock:
    """The line's time is a number of units since the start."""

    def __init__(self, start: str | None = None, unit: TimeUnit | None = None) -> None:
        self.start = start
        self.unit = unit or ("min" if start else None)
        self._tick = timedelta(seconds=SECONDS[unit or "min"])
        day, since, _ = Moment.of(start or "0:00")
        self._dated, self._midnight = day is not None, day or _ANY_DAY
        self._origin = self._midnight + (since or timedelta())

    def time_of(self, value: object, earliest: float = 0.0) -> float:
        """A time of day without a date is the first such from the line's time `earliest` on."""
        day, since, counts_days = Moment.of(value)
        if self.start is None:
            example = "2026-03-02 06:00" if day else "06:00"
            advice = f'give the day one, as in --set start="{example}"'
            raise ValueError(f"{value} is a date or time, but the day has no start; {advice}")
        if day and not self._dated:
            advice = f'give it one, as in --set start="{day.date()} {self.start}"'
            raise ValueError(f"{value} has a date, but the day's start has none; {advice}")
        elapsed = (day or self._midnight) - self._origin + (since or timedelta())
        if since is None and day == self._midnight and elapsed:
            raise ValueError(f"{value} is the day of the start; add a time of day")
        if day or counts_days:
            return elapsed / self._tick
        own, day_length = elapsed / self._tick, DAY / self._tick
        return (elapsed - DAY * ((own - earliest) // day_length)) / self._tick

    def time_near(self, value: object, previous: float) -> float:
        """Of an entry in a log. A time a little before the `previous` one is not the next day's."""
        hour = timedelta(hours=1) / self._tick
        return self.time_of(value, max(previous - 12 * hour, -3 * hour))

    def ticks(self, first: float, last: float) -> list[float]:
        """Round clock times between two of the line's times, for the axis of a chart."""
        unit, offset = self._tick.total_seconds(), (self._origin - self._midnight).seconds
        least = (last - first) * unit / MOST_TICKS
        step = next((each for each in TICK_SECONDS if each >= least), 86_400 * ceil(least / 86_400))
        numbers = range(ceil((first * unit + offset) / step), int(last * unit + offset) // step + 1)
        return [(number * step - offset) / unit for number in numbers]

    def show(self, elapsed: float, with_date: bool = False) -> float | str:
        """As a clock time to the second, which `time_of` reads back; without a start, as it is."""
        if self.start is None:
            return elapsed
        try:
            since = timedelta(seconds=round(elapsed * self._tick.total_seconds()))
            moment = self._origin + since
        except OverflowError:
            return elapsed
        days = (moment - self._midnight).days
        if self._dated and (with_date or days or since.days):
            return f"{moment.date()} {_time_of_day(moment)}"
        return _time_of_day(moment) + (f" {days:+}d" if since.days else "")

    def say(self, elapsed: float) -> str:
        """As `show`, for a sentence."""
        shown = self.show(elapsed)
        return shown if isinstance(shown, str) else f"{shown:.10g}"


def _time_of_day(moment: datetime) -> str:
    return f"{moment:%H:%M:%S}" if moment.second else f"{moment:%H:%M}"
