"""What the workbook formats share: a sheet's rows, and a number as its format shows it."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from experiments.sheets.grid import FRACTION, Cell, Dated, Row, Shown, Unreadable

Spans = Iterable[tuple[int, int]]
"""The column and the last row of each merged range that begins in a row."""

NO_RESULT = Unreadable(
    "is a formula without a real result; open the workbook, recalculate it "
    "(Ctrl+Alt+F9, or Ctrl+Shift+F9 in LibreOffice) and save it"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[(?![hms]+\])[^\]]*\]', re.I)
_EPOCHS = datetime(1899, 12, 30), datetime(1904, 1, 1)


class Page(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[tuple[Row, Spans]]]


def error(text: str) -> Unreadable:
    return Unreadable(f"holds the error {text}")


def as_shown(value: float, shape: str, from_1904: bool) -> Cell:
    """`shape` is the cell's number format."""
    code, unit = _parts(shape)
    value = int(value) if value % 1 == 0 and abs(value) < 1e18 else value
    if re.search("[dmyhs]", code, re.I) and not re.search(r"#|(?<![.0])0", code):
        return _moment(value, bool(re.search("[dy]|mmm", code, re.I)), from_1904)
    if re.fullmatch("00+", shape) and isinstance(value, int):
        return str(value).zfill(len(shape))
    if "%" in code:
        return Shown(value, FRACTION)
    in_thousands = re.search(r"[0#],+(?![,0#])", code)  # Then a k beside it only undoes that.
    return Shown(value, unit) if unit and not in_thousands else value


@lru_cache(maxsize=256)
def _parts(shape: str) -> tuple[str, str]:
    """Of its section for positive numbers: the code, and the text that stands beside the digits."""
    section = re.match(r'(?:"[^"]*"|\\.|[^;])*', shape)
    text = section[0] if section else ""
    code = _LITERAL.sub("", text)
    written = "".join(map("".join, _LITERAL.findall(text))) + re.sub("[^$€£¥]", "", code)
    return code, written.strip(" ()-\xa0")


def _moment(days: float, dated: bool, from_1904: bool) -> Cell:
    try:
        span = timedelta(seconds=round(days * 86_400))
        if dated:
            return Dated(str(_EPOCHS[from_1904] + span).removesuffix(" 00:00:00"))
        return Dated.clock(span.total_seconds())
    except (OverflowError, ValueError):
        return Unreadable("is formatted as a date, and is none; set its format to General")
