"""Clock times and dates, as people write them."""

import re
from contextlib import suppress
from datetime import date

_MOMENT = re.compile(
    r"(?i)(?:(?P<a>\d{1,4})(?P<mark>[-./])(?P<b>\d\d?)(?P=mark)(?P<c>\d{4}|\d\d?)(?:[ T,]+|$))?"
    r"(?:(?P<hour>\d+):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:\.0+)?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)?(?: ?(?P<days>[-+]\d+)d)?)?"
)


def is_moment(cell: object) -> bool:
    return isinstance(cell, str) and cell != "" and _MOMENT.fullmatch(cell) is not None


def iso_moment(text: str) -> str | None:
    """As "06:40", "06:40:30" or "2026-03-02 06:40"; None if the text is no time and no date.

    A date without a time stays without one, and a count of days, as in "06:40 +1d", is kept.
    A date that is unclear raises ValueError.
    """
    if not text or not (found := _MOMENT.fullmatch(text)):
        return None
    parts = [_day(found)] if found["a"] else []
    if found["hour"]:
        hour, second = int(found["hour"]), found["second"] or "00"
        if found["half"]:
            hour = hour % 12 + 12 * (found["half"].lower() == "p")
        parts.append(f"{hour:02}:{found['minute']}" + f":{second}" * (second != "00"))
        parts += [f"{found['days']}d"] * bool(found["days"])
    return " ".join(parts)


def _day(found: re.Match[str]) -> str:
    """The day comes before the month where points separate them; otherwise either may."""
    a, b, c = (int(found[name]) for name in "abc")
    orders = [(a, b, c)] if a > 31 else [(c, b, a), *[(c, a, b)] * (found["mark"] != ".")]
    days = set()
    for year, month, day in orders:
        with suppress(ValueError):
            days |= {date(year, month, day).isoformat()} if year > 999 else set()
    if len(days) != 1:
        cause = f"may be on {' or '.join(sorted(days))}" if days else "is no clear date"
        raise ValueError(f"{found[0]!r} {cause}; write the year first, as in 2026-03-02 06:40")
    return days.pop()
