"""A paint shop's demands from an order list with one row a car."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from experiments.tabular.columns import Column
from experiments.tabular.grid import Reading
from experiments.tabular.search import best_layout, read_grids, to_sheet
from problems.errors import InputError, unknown, warn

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
        place = sheet.place(sheet.rows[colours.index(stranger)], sheet.columns[heading])
        raise InputError(f"{place}: {unknown('product', stranger, names)}")
    for found in best_layout([layout.grid], [*columns, QUANTITY], reading).headings:
        if found.column == QUANTITY:
            warn(f"{sheet.source}: ignored the column {found.text!r}; each row counts as one item")
    return counts


def with_demands(
    products: Sequence[Mapping[str, Any]], counts: Counter[str], source: str
) -> list[dict[str, Any]]:
    """Products without orders drop out, and so do the references to them."""
    if idle := [repr(p["name"]) for p in products if str(p["name"]) not in counts]:
        warn(f"{source}: left out {', '.join(idle)}, for which there are no orders")
    ordered = [{**p, "demand": counts[str(p["name"])]} for p in products if counts[str(p["name"])]]
    for product in ordered:
        if after := product.get("defects_after"):
            product["defects_after"] = {k: v for k, v in after.items() if str(k) in counts}
    return ordered
