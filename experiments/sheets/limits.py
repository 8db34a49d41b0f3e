"""Refusing a table that is far past a limit, as soon as its rows show that."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace

from experiments.sheets.grid import Reading, Row, is_comment
from experiments.sheets.search import Layout
from problems.interface import InputError

MARGIN = 3
"""Subtotals, totals and notes are told from the other rows only later, and may treble a count."""

Amount = Callable[[Row], float]
"""What a row adds to the count that is limited."""


def limited(layout: Layout, reading: Reading, amount: Amount, most: int, refusal: str) -> Layout:
    """The layout, whose rows end in `refusal` once they add up to more than `most`."""
    grid, header = layout.grid, layout.header
    if header is None or not layout.headings:
        return layout
    skipping = reading.hidden_rows == "skip"

    def rows() -> Iterator[Row]:
        total, hidden = 0.0, False
        for row in grid.rows():
            hidden = hidden or row.hidden
            counts = row.number > header.number and not (skipping and row.hidden)
            if counts and (more := amount(row)) and not is_comment(row.first()):
                total += more
            if total > most:
                advice = '; hidden_rows = "skip" omits the hidden rows' * (hidden and not skipping)
                raise InputError(f"{grid.source}: {refusal}{advice}")
            yield row

    if grid.delimiter:  # Text is quick to read twice, and this pass keeps no row.
        deque(rows(), maxlen=0)
        return layout
    return layout._replace(grid=replace(grid, rows=rows))


def with_few_rows(layout: Layout, reading: Reading, limit: int) -> Layout:
    refusal = f"has more than {MARGIN * limit:,} rows; the limit is {limit:,}"
    return limited(layout, reading, lambda _: 1, MARGIN * limit, refusal)


def with_few_products(layout: Layout, reading: Reading, limit: int) -> Layout:
    """For a log, which may have any number of rows."""
    places = [each.position for each in layout.headings if each.column.name == "product"]
    seen = set[str]()

    def is_new(row: Row) -> bool:
        before = len(seen)
        seen.add(str(row.at(places[0])).casefold())
        return len(seen) > before

    refusal = f"has more than {MARGIN * limit:,} products; the limit is {limit:,}"
    return limited(layout, reading, is_new, MARGIN * limit, refusal) if places else layout
