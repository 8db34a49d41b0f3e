"""What a workbook's cell means, whatever the format of the file.

A format's reader finds a cell's stored value and its style. The rules here do the rest.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from experiments.sheets.grid import FRACTION, Cell, Dated, Merge, Row, Shown, Unreadable

BUILT_IN_FORMATS = {
    **dict.fromkeys([9, 10], "0%"),
    **dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 59)], "y"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), *range(45, 48)], "h"),
    22: "y h",
}
"""Those of Excel's numbered formats that do more than round. A file may redefine them."""
NO_RESULT = Unreadable(
    "is a formula without a real result; open the workbook, recalculate it "
    "(Ctrl+Alt+F9, or Ctrl+Shift+F9 in LibreOffice) and save it"
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[(?![hms]+\])[^\]]*\]', re.I)
_EPOCHS = datetime(1899, 12, 30), datetime(1904, 1, 1)


class Page(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[Row]]
    """Each with the merged ranges that begin in it, which have no value yet."""


class Style(NamedTuple):
    number_format: str = ""
    """In Excel's notation."""
    struck: bool = False


def error(text: str) -> Unreadable:
    return Unreadable(f"holds the error {text}")


def with_merges(rows: Iterable[Row]) -> Iterator[Row]:
    """A merged range's value counts in each of its rows that has some content of its own."""
    merges: list[Merge] = []
    for row in rows:
        merges = [each for each in merges if row.number in each.rows]
        merges += [each._replace(value=row.at(each.columns.start)) for each in row.merges]
        cells = list(row.cells)
        for down, across, _ in merges:  # A file may keep what the range hides.
            first = across.start + (row.number == down.start)
            cells[first : across.stop] = [""] * len(cells[first : across.stop])
        if any(cell != "" for cell in cells):
            whole = row._replace(cells=cells, merges=[each for each in merges if each.value != ""])
            yield whole.spread(each.columns.start for each in whole.merges)


def as_shown(value: float, shape: str, from_1904: bool = False) -> Cell:
    """A stored number as its number format `shape` presents it, but never rounded."""
    code, unit = _parts(shape)
    value = int(value) if value % 1 == 0 and abs(value) < 1e18 else value
    if re.search("[dmyhs]", code, re.I) and not re.search(r"#|(?<![.0])0", code):
        return _moment(value, code.lower(), from_1904)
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


def _moment(days: float, code: str, from_1904: bool) -> Cell:
    """A stored date counts even where the format shows only its time of day."""
    try:
        seconds = round(days * 86_400)
        if days < (1 if re.search("[dy]|mmm", code) else 366):
            return Dated(f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}")
        text = str(_EPOCHS[from_1904] + timedelta(seconds=seconds))
        return Dated(text if "h" in code else text.removesuffix(" 00:00:00"))
    except (OverflowError, ValueError):
        return Unreadable("is formatted as a date, and is none; set its format to General")


def serial_number(iso: str) -> float:
    """A date or a time in ISO 8601 as the count of days that Excel would store."""
    dated = iso if "-" in iso[:5] else f"{_EPOCHS[0].date()}T{iso.lstrip('T')}"
    return (datetime.fromisoformat(dated).replace(tzinfo=None) - _EPOCHS[0]) / timedelta(days=1)
