"""An inspection log: one row an operation, in time order."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple
from unicodedata import normalize

from problems.interface.errors import InputError, require_within, warn
from problems.paint_shop.chance.smoothing import Pair, Tally
from problems.published.products import MAX_PRODUCTS
from problems.published.tables import Column, Records, moment

COLUMNS = (
    Column("product", aliases=("colour", "color", "name")),
    Column("batch", aliases=("batch id", "batch number", "batch no", "lot")),
    Column("defective", "truth", aliases=("defect", "is defective"), verdict=True),
    Column("day", required=False),
)
POSITIONS = 100
"""Later operations are counted with the last of these."""
_ORDER = "sort the rows by time, and add a column 'day' if the numbers start afresh"


class _Batch(NamedTuple):
    day: object
    label: str
    product: str
    rows: range


def tally(sheet: Records) -> dict[Pair, Tally]:
    batches, defective = list(_batches(sheet)), sheet.values("defective")
    _require_time_order(batches, sheet)
    _require_rising(batches, sheet)
    _warn_of_cut_batches(batches, sheet)
    tallies: dict[Pair, Tally] = defaultdict(lambda: Tally([], []))
    for before, batch in zip([None, *batches], batches, strict=False):
        previous = before.product if before and before.day == batch.day else None
        operations, defects = tallies[previous, batch.product]
        for counts in operations, defects:
            counts += [0] * (min(len(batch.rows), POSITIONS) - len(counts))
        for position, row in enumerate(batch.rows):
            operations[min(position, POSITIONS - 1)] += 1
            defects[min(position, POSITIONS - 1)] += defective[row]
    return dict(tallies)


def _batches(sheet: Records) -> Iterator[_Batch]:
    start = 0
    keys = zip(sheet.cells("day"), sheet.values("batch"), _products(sheet), strict=True)
    for (day, label, product), rows in groupby(keys):
        end = start + sum(1 for _ in rows)
        yield _Batch(day, label, product, range(start, end))
        start = end


def _products(sheet: Records) -> list[str]:
    """Each as it is first spelt."""
    written, spellings = sheet.values("product"), dict[str, str]()
    names = {
        name: spellings.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)
        for name in dict.fromkeys(written)
    }
    require_within(len(spellings), MAX_PRODUCTS, "products", sheet.source)
    return [names[name] for name in written]


def _require_time_order(batches: list[_Batch], sheet: Records) -> None:
    """Positions and predecessors come from the order of the rows, so a sorted log is refused."""

    def refusal(batch: _Batch, cause: str) -> InputError:
        place = sheet.at(batch.rows[0], "batch")
        return InputError(f"{place}: batch {batch.label} of {batch.product!r} {cause}; {_ORDER}")

    seen: dict[tuple[object, str, str], _Batch] = {}
    for batch in batches:
        if (first := seen.setdefault(batch[:3], batch)) is not batch:
            raise refusal(batch, f"began in row {sheet.number(first.rows[0])}, and broke off")
    if len({batch[:2] for batch in batches}) == len(batches):  # Or each product counts its own.
        for before, batch in pairwise(batches):
            numbered = before.day == batch.day and (before.label + batch.label).isdecimal()
            if numbered and float(batch.label) < float(before.label):
                raise refusal(batch, f"follows batch {before.label}")


def _require_rising(batches: list[_Batch], sheet: Records) -> None:
    """Dates, times and counters, in any column, show a log that was sorted another way.

    A counter may start afresh, and a date may be another than that of the work. So only the
    column `day` must never go back.
    """
    products = [product for product, _ in groupby(batch.product for batch in batches)]
    grouped = 1 < len(products) == len(set(products)) < len(batches) / 2
    seams = {b.rows[0] for a, b in pairwise(batches) if a.product != b.product}
    own_labels = len({batch[:2] for batch in batches}) < len(batches)
    columns = {"day": sheet.cells("day"), "batch": sheet.cells("batch"), **sheet.others()}
    for name, cells in columns.items():
        counts = name == "day" or (name == "batch" and not own_labels)
        readings = [_steps(cells, counts, month_first) for month_first in (False, True)]
        falls, rises = min(readings, key=lambda steps: len(steps[0]))
        dated = name == "day" and moment(str(cells[0])) is not None
        backwards = len(falls) > 3 * rises + (name != "day")
        if falls and (dated or backwards or (grouped and seams >= set(falls))):
            row = falls[0]
            cause = f"{name} {cells[row]} follows {cells[row - 1]}, so the log is not in time order"
            advice = "sort the rows by time, the oldest first"
            raise InputError(f"{sheet.source}: row {sheet.number(row)}: {cause}; {advice}")
    if grouped and len(batches) > 10 * len(products) and not any(sheet.cells("day")):
        warn(f"{sheet.source}: has each product in one stretch; it should be sorted by time")


def _steps(cells: Sequence[Any], counts: bool, month_first: bool) -> tuple[list[int], int]:
    """The rows at which the column falls, and how often it rises; nothing if it has no order."""
    keys: dict[Any, tuple[str, tuple[int, ...]]] = {}
    for cell in dict.fromkeys(cells):
        counter = counts and re.fullmatch(r"(\D*)(\d{1,18})", str(cell))
        if when := moment(str(cell), month_first):
            keys[cell] = "", when
        elif counter:
            keys[cell] = counter[1], (int(counter[2]),)
        else:
            return [], 0
    steps = [(n, keys[a], keys[b]) for n, (a, b) in enumerate(pairwise(cells), 1) if a != b]
    alike = [(n, before, after) for n, before, after in steps if before[0] == after[0]]
    return [n for n, before, after in alike if after < before], sum(b > a for _, a, b in alike)


def _warn_of_cut_batches(batches: list[_Batch], sheet: Records) -> None:
    for before, batch in pairwise(batches):
        if (before.label, before.product) == (batch.label, batch.product):
            place = sheet.at(batch.rows[0], "day")
            warn(f"{place}: the day changes within batch {batch.label}, which counts as two")
            return
