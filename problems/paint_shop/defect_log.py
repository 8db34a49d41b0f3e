"""An inspection log: one row an operation, in time order."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple
from unicodedata import normalize

from problems.interface.errors import InputError, require_within, warn
from problems.paint_shop.smoothing import Pair, Tally
from problems.published.products import MAX_PRODUCTS
from problems.published.tables import Column, Records

COLUMNS = (
    Column("product", aliases=("colour", "color", "name")),
    Column("batch", aliases=("batch id", "batch number", "batch no", "lot")),
    Column("defective", "truth", aliases=("defect", "is defective")),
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
    _check_names(batches, sheet)
    _require_time_order(batches, sheet)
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
    keys = zip(sheet.cells("day"), sheet.values("batch"), sheet.values("product"), strict=True)
    for (day, label, product), rows in groupby(keys):
        end = start + sum(1 for _ in rows)
        yield _Batch(day, label, product, range(start, end))
        start = end


def _check_names(batches: list[_Batch], sheet: Records) -> None:
    spellings: dict[str, str] = {}
    for batch in batches:
        word = normalize("NFKC", batch.product).casefold().rstrip(".")
        if (first := spellings.setdefault(word, batch.product)) != batch.product:
            place = sheet.at(batch.rows[0], "product")
            raise InputError(f"{place}: {batch.product!r} is spelt {first!r} further up")
    require_within(len(spellings), MAX_PRODUCTS, "products", sheet.source)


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


def _warn_of_cut_batches(batches: list[_Batch], sheet: Records) -> None:
    for before, batch in pairwise(batches):
        if (before.label, before.product) == (batch.label, batch.product):
            place = sheet.at(batch.rows[0], "day")
            warn(f"{place}: the day changes within batch {batch.label}, which counts as two")
            return
