"""Rows that only sum up the others, and so are no products or orders."""

import re
from collections.abc import Sequence
from math import fsum, isclose, prod

from experiments.sheets.grid import Row
from experiments.sheets.notice import rows_named
from experiments.sheets.sheet import Sheet
from problems.interface import InputError

ENOUGH_COLUMNS, LONGEST_GROUP = 3, 100
ROUNDED = 0.005
CHANCE = 200
"""Small numbers often add up by chance."""
_TOTAL = r"(grand |sub-? ?)?totals?|sum|summe|gesamt"
_NAMED_SO = re.compile(rf"(?i)({_TOTAL})( *\(.*\))? *:?")
_HINTS = re.compile(rf"(?i)\b({_TOTAL}|average|mean|avg)\b|^all( \w+s)?$|[Σ∑Ø]")

_Numbers = Sequence[float | None]


def without_sums(sheet: Sheet, trusted: bool) -> list[Row]:
    """One that might also be a product is refused, unless all rows are `trusted`."""
    kinds = "number", "whole", "share", "moment"
    headings = [heading for heading in sheet.headings if heading.column.kind in kinds]
    labelled = {row.number for row in sheet.rows if _NAMED_SO.fullmatch(_label(row))}
    rows = [row for row in sheet.rows if row.number not in labelled]
    required = [heading.position for heading in sheet.headings if heading.column.required]
    numbers = {row.number: [sheet.glance(row, heading) for heading in headings] for row in rows}
    kept: list[_Numbers] = []
    dropped, group = set(labelled), 0
    for row in rows if headings else ():
        own, partial = numbers[row.number], "" in map(row.at, required)
        hinted = partial or may_be_sum(row)
        edge = row is rows[0] or row is rows[-1]
        near = edge or len(kept) - group <= LONGEST_GROUP
        if not hinted and (trusted or len(headings) < ENOUGH_COLUMNS or not near):
            kept.append(own)
            continue
        rest = [numbers[each.number] for each in rows[1:]] if row is rows[0] else []
        means = hinted or edge
        named = partial and not may_be_sum(row) and row.at(required[0]) != ""
        groups = kept, kept[group:], rest
        evidence = max(_evidence(own, each, hinted, means, named) for each in groups)
        if evidence and not hinted:
            cause = f"{_label(row)!r} holds the sums or means of other rows"
            if evidence > CHANCE:
                advice = "delete it, or if it is a product, add --set all_products=true"
                raise InputError(f"{sheet.place(row)}: {cause}; {advice}")
            sheet.notice.say(f"took row {row.number} for a product, though {cause}")
        if not (evidence and hinted):
            kept.append(own)
            continue
        dropped.add(row.number)
        group = len(kept)
    if dropped:
        sheet.notice.ignore(f"the totals in {rows_named(dropped)}")
    return [row for row in sheet.rows if row.number not in dropped]


def may_be_sum(row: Row) -> bool:
    """By its label alone."""
    return _HINTS.search(_label(row)) is not None


def _label(row: Row) -> str:
    return str(row.first())


def _evidence(
    own: _Numbers, others: Sequence[_Numbers], hinted: bool, means: bool, named: bool
) -> int:
    """Among how many rows one would agree so by chance; 0 if it does not sum up the others.

    Without a hint, several columns must agree in a way that equal products would not. Of a row
    that is `named` like a product and only lacks a value, most columns must agree.
    """
    telling, filled, fitting = [], 0, 0
    for value, column in zip(own, zip(*others, strict=True), strict=False):
        if (
            value is None
            or len(known := [each for each in column if each is not None]) < 2 - hinted
        ):
            continue
        summed = isclose(value, total := fsum(known), rel_tol=ROUNDED if value % 1 else 1e-9)
        averaged = means and isclose(value, total / len(known), rel_tol=ROUNDED)
        filled, fitting = filled + 1, fitting + (summed or averaged)
        if value and (summed or (averaged and len(set(known)) > 1)):
            telling.append(10 if value % 1 else 1 + int(min(abs(value), CHANCE)))
    enough = len(telling) >= (1 if hinted else ENOUGH_COLUMNS) and 2 * fitting > filled - (
        hinted and not named
    )
    return prod(telling) if enough else 0
