"""Counting the rows of an order list by product."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from experiments.inputs.tables.grid import Reading
from experiments.inputs.tables.search import best_layout, read_grids, to_sheet
from problems.interface import InputError, unknown, warn
from problems.published.tables import Column

QUANTITY = Column("quantity", required=False, aliases=("qty", "count", "demand", "amount"))


class OrderReading(Reading):
    sheet_setting = "order_sheet"


def count_orders(path: Path, heading: str, names: Sequence[str], reading: Reading) -> Counter[str]:
    """The rows for each of the products `names` in the column under `heading`."""
    grids = read_grids(path, reading)
    columns = [Column(heading)]
    layout = best_layout(grids, columns, reading)
    if not layout.headings:
        head = max((row for grid in grids for row in grid.head[:10]), key=lambda r: len(r.cells))
        cause = unknown("column", heading, filter(None, map(str, head.cells)))
        raise InputError(f"{path}: order_column: {cause}")
    sheet = to_sheet(layout, columns, reading, warn_of_extras=False)
    colours = sheet.values(heading)
    counts = Counter(colours)
    for stranger in (colour for colour in counts if colour not in names):
        place = sheet.at(colours.index(stranger), heading)
        raise InputError(f"{place}: {unknown('product', stranger, names)}")
    for found in best_layout([layout.grid], [*columns, QUANTITY], reading).headings:
        if found.column == QUANTITY:
            warn(f"{sheet.source}: ignored the column {found.text!r}; each row counts as one item")
    return counts
