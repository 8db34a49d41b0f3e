"""Numbers and lists of numbers, as people write them. A fault raises ValueError with its cause."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple, Self

from experiments.sheets.grid import Cell
from experiments.sheets.moments import is_moment
from experiments.sheets.units import Unit

DASHES = "-", "--", "\u2013", "\u2014"
NO_ITEMS = "none", "[]", *DASHES
WRITE_LIST = "separate a list with spaces, and end a single number with ';'"
SET_DECIMAL = 'set decimal to "." or ",", as in --set decimal=,'

_SIGNS = str.maketrans("\u2212\u2013\u2019\xa0\u202f\u2009\uff05\uff0e", "--'   %.")
_AMOUNT = re.compile(
    r"(?P<sign>[-+\u2212]?)(?P<before>[^\d+.,-]{0,5})(?P<digits>[-+]?[.,]?\d.*?)(?:[.,]-+)?"
    r"(?P<after>\D{0,30})"
)
_FIXED_GAP = re.compile(r"(?<![\d.,])\d{1,3}(?:[\xa0\u202f\u2009]\d{3})+(?!\d)")
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?: \d{3})(?!\d)")


def _pattern(point: str, thousands: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{thousands} '])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{point}]?\d)(?P<whole>{grouped}|\d*)"
        rf"(?:[{point}](?P<part>\d*))?(?P<power>[eE][+-]?\d{{1,3}})?"
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, Decimal]:
    """The number under each decimal mark that can explain the text."""
    values = {}
    for mark, pattern in _PATTERNS.items():
        if found := pattern.fullmatch(text.translate(_SIGNS).removesuffix("%").strip()):
            sign, whole, part, power = (found[n] or "" for n in ("sign", "whole", "part", "power"))
            digits = re.sub(r"\D", "", whole)
            values[mark] = Decimal(f"{sign}0{digits}.{part}{power}")
    return values


@lru_cache(maxsize=4096)
def split_unit(text: str) -> tuple[str, str]:
    """The digits, and a known unit before or after them; or else the whole text and no unit."""
    found = _AMOUNT.fullmatch(text)
    unit = f"{found['before']} {found['after']}".strip() if found else ""
    before = Unit.of(found["before"] if found else "")
    if not (found and Unit.of(unit).known) or (
        before.text and not (before.currency or before.parts)
    ):
        return text, ""
    return found["sign"] + found["digits"].strip(), unit


def is_number(cell: Cell) -> bool:
    """A time or a date counts as one, since a workbook stores it so."""
    if isinstance(cell, str):
        return bool(readings(split_unit(cell)[0])) or is_moment(cell)
    return isinstance(cell, int | float)


class Notation(NamedTuple):
    """What is known of a file's decimal mark."""

    mark: str | None
    stated: bool = False
    comma_delimited: bool = False
    spaced: bool = False
    """Its thousands are set apart by spaces."""

    @classmethod
    def shown_by(cls, numbers: Iterable[tuple[str, bool]], comma_delimited: bool) -> Self:
        """From the file's numbers, each with whether it must be whole."""
        numbers = list(numbers)
        spaced = any(_GROUPED.fullmatch(re.split("[.,]", text)[0]) for text, _ in numbers)
        possible = (_possible(text, whole) for text, whole in numbers)
        marks = {mark for values in possible if len(values) == 1 for mark in values}
        mark = marks.pop() if len(marks) == 1 else None
        return cls(mark, False, comma_delimited and not (marks or mark), spaced)

    def number(self, text: str, whole: bool = False) -> Decimal:
        values = readings(text)
        if not values:
            raise ValueError(f"should be a number, not {text[:40]!r}")
        if self.mark in values:
            return values[self.mark]
        if self.stated:
            raise ValueError(f'{text!r} is not a number under decimal = "{self.mark}"')
        if self.comma_delimited and "," not in text and "." in values:
            return values["."]
        first, *others = sorted(set(_possible(text, whole).values()))
        if others:
            either = f"{first.normalize():f} or {others[0].normalize():f}"
            raise ValueError(f"{text!r} may be {either}; {SET_DECIMAL}")
        return first

    def numbers(self, cell: str | float, whole: bool) -> list[Decimal]:
        if isinstance(cell, str):
            return [self.number(item, whole) for item in self._items(cell, whole)]
        if cell % 1 or (cell >= 1000 and not whole):  # As a spreadsheet reads 1,3 or 100,200.
            raise ValueError(f"the number {cell} may have been typed as a list; {WRITE_LIST}")
        return [Decimal(str(cell))]

    def _items(self, cell: str, whole: bool) -> list[str]:
        """Semicolons separate items, or else a comma and a space do, or spaces, or commas."""
        joined = cell if whole else _FIXED_GAP.sub(lambda found: "".join(found[0].split()), cell)
        text = joined.translate(_SIGNS)
        if text.lower() in NO_ITEMS:
            return []
        if "%" in text:
            raise ValueError(f"should be a list of numbers, not {cell[:40]!r}")
        bracketed = text[0] + text[-1] in ("[]", "()", "{}")
        text = (text[1:-1] if bracketed else text).strip()
        if ";" in text:
            items = text.split(";")
        elif whole or bracketed:
            items = re.split(r"\s*,\s*|\s+", text)
        elif len(items := re.split(r",\s+" if ", " in text else r"\s+", text)) == 1:
            items = self._split_at_commas(text)
        elif any("," in item[:-1] for item in items) and (", " in text or self.mark != ","):
            raise ValueError(f"the commas in {cell[:40]!r} are unclear; separate the list with ';'")
        if any(re.match(r"0\d\d", item) for item in items) or self._grouped(text, items, whole):
            advice = "without thousands separators, or with ';' between the numbers"
            raise ValueError(f"write {cell[:40]!r} {advice}")
        return [item.strip() for item in items if item.strip()]

    def _grouped(self, text: str, items: list[str], whole: bool) -> bool:
        """Whether a list such as `950 1 100 1 400` was cut within its numbers."""
        if whole or ";" in text or not all(item.isdigit() for item in items):
            return False
        numbers = list(map(int, items))
        cuts = [n for n in range(1, len(items)) if len(items[n - 1]) < 3 and len(items[n]) == 3]
        if not cuts or any(len(item) > 3 for item in items):
            return False
        short = [n for n, item in enumerate(items) if len(item) < 3 and n > cuts[0]]
        thousands = [numbers[n - 1] for n in cuts]
        close = max(thousands) < 10 or (len(cuts) > 1 and max(thousands) <= 2 * min(thousands))
        regular = close and numbers != sorted(numbers) and all(n + 1 in cuts for n in short)
        return regular or (self.spaced and " " in text)

    def _split_at_commas(self, text: str) -> list[str]:
        """As in `8,12`, which may also be one number."""
        values = readings(text)
        if "," not in text or not values or (self.mark == "." and "." not in values):
            return text.split(",")
        if self.stated and self.mark == ",":
            return [text]
        raise ValueError(f"{text!r} may be one number or a list; {WRITE_LIST}")


def _possible(text: str, whole: bool) -> dict[str, Decimal]:
    values = readings(text)
    fitting = {mark: value for mark, value in values.items() if value == value.to_integral_value()}
    return fitting if whole and fitting else values
