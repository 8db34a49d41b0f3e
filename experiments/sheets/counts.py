"""Counting an order list by product."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from experiments.sheets.columns import Heading, bare, plain, same_name
from experiments.sheets.formats import read_grids
from experiments.sheets.grid import Cell, Dated, Reading, Row
from experiments.sheets.limits import limited
from experiments.sheets.notice import plural, rows_named
from experiments.sheets.search import Layout, best_layout
from experiments.sheets.sheet import Sheet, text_of
from experiments.sheets.sums import may_be_sum
from experiments.sheets.survey import to_sheet, without_hidden
from experiments.sheets.units import PIECES
from problems.interface import InputError, unknown
from problems.paint_shop.orders import Orders
from problems.published.products import MAX_DEMAND
from problems.published.tables import Column, moment

QUANTITIES = "qty", "count", "demand", "pieces", "pcs", "order quantity", "menge", "anzahl"
ONE_EACH = "none"
LARGE = 1_000
_LABELS = re.compile(
    r"(?i)^(order|#|car|job)$|seq|rank|ident|^pos|\w (number|no|nr)\.?$|^n[or]\.?$"
    r"|(?<!per )\b(id|vin|code|model|line|plant|priority|shift|date|day|week|year)\b"
)
_DAYS = re.compile("(production|build|plan|paint)?(date|day|datum|tag|jour)")


class OrderReading(Reading):
    sheet_setting = "order_sheet"


def count_orders(
    path: Path, orders: Orders, names: Sequence[str], reading: Reading
) -> tuple[Counter[str], Sheet]:
    """For each of the products `names`. The sheet's notice is yet to be given."""
    colour, stated = Column(str(orders.order_column)), orders.order_quantity
    quantity = Column(stated or "quantity", "whole", bool(stated), () if stated else QUANTITIES)
    quantity = quantity._replace(goods=1)
    picking = [Column(name, required=False) for name in orders.order_where or ()]
    columns = [colour, *[quantity] * (stated != ONE_EACH)]
    columns += [each for each in picking if plain(each.name) != plain(colour.name)]
    grids = read_grids(path, reading)
    layout = best_layout(grids, columns, reading)
    asked = {"order_column": [colour], "order_quantity": [quantity], "order_where": picking}
    for field, wanted in asked.items():
        for column in (
            each for each in wanted if each in columns and each.name not in layout.names
        ):
            if column is not quantity or stated:
                head = max((r for g in grids for r in g.head[:10]), key=lambda r: len(r.cells))
                cause = unknown("column", column.name, filter(None, map(str, head.cells)))
                raise InputError(f"{path}: {field}: {cause}")
    if not orders.order_where:
        layout = _with_few_orders(layout, colour, quantity, names, reading)
    sheet = to_sheet(layout, columns, reading)
    for name, values in (orders.order_where or {}).items():
        sheet.rows = _picked(sheet, name if name in sheet.columns else colour.name, values)
    sheet.rows = without_hidden(sheet)
    counted = quantity.name in sheet.columns
    for heading, cells in sheet.others().items():
        if orders.order_where is None:
            _check_days(heading, cells, sheet)
        if not (counted or stated):
            _check_numbers(heading, cells, sheet)
    if counted:
        _check_quantities(sheet, sheet.columns[quantity.name])
    if counted and not stated:
        sheet.notice.say(f"took {sheet.columns[quantity.name].text!r} for the quantities")
    return _counts(sheet, colour.name, quantity.name if counted else None, names), sheet


def _with_few_orders(
    layout: Layout, colour: Column, quantity: Column, names: Sequence[str], reading: Reading
) -> Layout:
    """Only sure orders count: of a known product, and in a quantity that is plain digits."""
    places = {heading.column: heading.position for heading in layout.headings}
    named, counted = places.get(colour, 0), places.get(quantity)
    is_product = cache(lambda cell: same_name(str(cell), names) is not None)

    def ordered(row: Row) -> float:
        if not is_product(row.at(named)) or may_be_sum(row):
            return 0
        size = "1" if counted is None else str(row.at(counted))
        return float(size) if size.isdecimal() else 0

    refusal = f"the total demand is too large; the limit is {MAX_DEMAND:,}"
    return limited(layout, reading, ordered, MAX_DEMAND, refusal)


def _check_quantities(sheet: Sheet, heading: Heading) -> None:
    repeated = []
    for row in sheet.rows:
        for unit in sheet.units(row, heading):
            if unit.measure(heading.column) not in (PIECES, None):
                raise InputError(f"{sheet.place(row, heading)}: is in {unit.text!r}, not in pieces")
        if any(heading.position in m.columns and row.number > m.rows[0] for m in row.merges):
            repeated.append(row.number)
    if repeated:
        sheet.notice.say(f"counted a merged quantity again in {rows_named(repeated)}")


def _counts(sheet: Sheet, colour: str, quantity: str | None, names: Sequence[str]) -> Counter[str]:
    colours = sheet.values(colour)
    meant = {each: same_name(each, names) for each in set(colours)}
    sizes = sheet.values(quantity) if quantity else [1] * len(colours)
    counts = Counter[str]()
    for index, (written, size) in enumerate(zip(colours, sizes, strict=True)):
        if (name := meant[written]) is None:
            raise InputError(f"{sheet.at(index, colour)}: {unknown('product', written, names)}")
        if not isinstance(size, int) or size < 0:
            cause = "is empty" if size is None else f"should be a whole number from 0, not {size}"
            raise InputError(f"{sheet.at(index, str(quantity))}: {cause}")
        counts[name] += size
    return +counts


def _picked(sheet: Sheet, name: str, values: Any) -> list[Row]:
    wanted = {_key(each) for each in (values if isinstance(values, list | tuple) else [values])}
    keys = [_key(cell) for cell in sheet.cells(name)]
    if "" in keys and "" not in wanted:
        raise InputError(
            f"{sheet.at(keys.index(''), name)}: is empty, so order_where cannot judge it"
        )
    for stranger in sorted(wanted - set(keys)):
        cause = unknown("value", stranger, dict.fromkeys(keys))
        raise InputError(f"{sheet.source}: order_where: {name}: {cause}")
    return [row for row, key in zip(sheet.rows, keys, strict=True) if key in wanted]


def _key(value: Any) -> str:
    """A date stands for its whole day."""
    text = text_of(value if isinstance(value, str | int | float) else str(value))
    return re.sub(r"(?<=\d{4}-\d\d-\d\d)[ t]\d.*", "", text.casefold())


def _check_days(heading: str, cells: list[Cell], sheet: Sheet) -> None:
    days = list(dict.fromkeys(_key(cell) for cell in cells if cell != ""))
    certain = _DAYS.fullmatch(bare(heading))
    if len(days) < 2 or not (certain or all(moment(day) and ":" not in day for day in days)):
        return
    pick = f'order_where = {{ "{heading}" = "{days[-1]}" }}'
    cause = f"{heading!r} holds the {plural('day', days, 4)}"
    if certain:
        advice = f"pick one, as in {pick}, or count all with order_where = {{}}"
        raise InputError(f"{sheet.source}: {cause}; {advice}")
    sheet.notice.say(f"{cause}, which all count; {pick} picks one")


def _check_numbers(heading: str, cells: list[Cell], sheet: Sheet) -> None:
    """A column of whole numbers may be the quantities, unless they only label the rows."""
    texts = [text_of(c) for c in cells if isinstance(c, str | int | float) and c != ""]
    whole = [re.fullmatch(r"(\d{1,9})([.,]0+)?( ?[^\W\d]+\.?)?", text) for text in texts]
    if not texts or not all(whole) or any(isinstance(cell, Dated) for cell in cells):
        return
    numbers = [int(found[1]) for found in whole if found]
    if max(numbers) < 2 or min(numbers) >= LARGE or _LABELS.search(heading.replace("_", " ")):
        return
    advice = f'if they are quantities, set order_quantity = "{heading}"'
    rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    if rising and (numbers[-1] == len(numbers) or numbers[0] > LARGE / 10):
        sheet.notice.say(f"took the numbers under {heading!r} for labels; {advice}")
        return
    alternative = f'if each row is one item, order_quantity = "{ONE_EACH}"'
    raise InputError(f"{sheet.source}: {heading!r} holds whole numbers; {advice}; {alternative}")
