"""The single orders behind a paint shop's demands, which the workbook for the line lists."""

import re

from experiments.sheets.columns import same_name
from experiments.sheets.sheet import Sheet, text_of
from problems.paint_shop.orders import Order, Orders

_LABEL_HEADINGS = r"order|auftrag|\bjob\b", r"\b(id|vin|no|nr|number)\b|#"
"""What the heading of the orders' labels may hold, the likeliest first."""


def order_rows(sheet: Sheet, orders: Orders, names: list[str]) -> list[Order]:
    """Those of an order list, whose products have these `names`."""
    written = sheet.values(str(orders.order_column))
    meant = {each: same_name(each, names) or each for each in set(written)}
    counted = [name for name, each in sheet.columns.items() if each.column.kind == "whole"]
    sizes = sheet.values(counted[0]) if counted else [1] * len(written)
    return list(map(Order, _labels(sheet), map(meant.__getitem__, written), sizes))


def _labels(sheet: Sheet) -> list[str]:
    """From a column such as `Order no`, or else one in which all rows differ, or else the rows."""
    others, rows = sheet.others(), [f"row {row.number}" for row in sheet.rows]

    def merit(heading: str) -> tuple[bool, ...]:
        named = [bool(re.search(each, heading, re.IGNORECASE)) for each in _LABEL_HEADINGS]
        dated = bool(re.search("date|day|time|due", heading, re.IGNORECASE))
        return any(named) and not dated, len(set(others[heading])) == len(rows), *named

    if not others or not any(merit(best := max(others, key=merit))[:2]):
        return rows
    texts = (text_of(cell) if isinstance(cell, str | int | float) else "" for cell in others[best])
    return [text or row for text, row in zip(texts, rows, strict=True)]
