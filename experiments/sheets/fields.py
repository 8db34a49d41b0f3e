"""From a table to an instance's fields, with the place of each."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, get_args

from experiments.sheets.clock import Clock
from experiments.sheets.columns import Heading, bare, plain, with_own_headings
from experiments.sheets.grid import Cell, Grid, Reading, Row, Shown
from experiments.sheets.limits import with_few_rows
from experiments.sheets.measures import check_measures
from experiments.sheets.moments import iso_moment
from experiments.sheets.notation import DASHES, is_number
from experiments.sheets.schema import PROBLEM, START, Schema
from experiments.sheets.search import best_layout
from experiments.sheets.settings import FOR_READING
from experiments.sheets.sheet import Sheet
from experiments.sheets.survey import to_sheet, without_hidden
from problems.interface.errors import InputError, require_within, unknown
from problems.paint_shop.clock import TimeUnit
from problems.published.products import MAX_PRODUCTS

DEMANDS = "demand", "demand_rate", "due_dates"


class Fields(NamedTuple):
    values: dict[str, Any]
    places: dict[tuple[int | str, ...], str]
    sheet: Sheet
    """Its notice is yet to be given."""
    clock: Clock

    def read(self, row: Row, heading: Heading) -> Any:
        return self.sheet.value(row, heading, self.clock.factor(self.sheet, row, heading))


def read_fields(
    grids: Sequence[Grid], schema: Schema, reading: Reading, supplied: Collection[str]
) -> Fields:
    """The table need not have the fields that are `supplied` from elsewhere."""
    optional = {*supplied, *(column.name for column in schema.settings if schema.product)}
    columns = [
        column._replace(required=False) if column.name in optional else column
        for column in [PROBLEM, *schema.settings, *schema.product_columns]
    ]
    beside = [*FOR_READING, *[START] * schema.has_clock]  # These are never columns of the table.
    source = grids[0].source.partition(", sheet ")[0]
    own = with_own_headings([*beside, *columns], reading.columns, source)
    columns, settings = own[len(beside) :], own[: len(beside) + 1 + len(schema.settings)]
    layout = with_few_rows(best_layout(grids, columns, reading, settings), reading, MAX_PRODUCTS)
    sheet = to_sheet(layout, columns, reading)
    sheet.rows = without_hidden(sheet)
    require_within(len(sheet.rows), MAX_PRODUCTS, "rows", sheet.source)
    names = _names(sheet) if schema.product else []
    if schema.product and "demand" not in supplied:
        sheet.rows = _in_demand(sheet)
    given = [column for column in settings if column.name in supplied]
    fields = Fields({}, {}, sheet, Clock.of(sheet, given, not schema.paced))
    check_measures(sheet)
    _add_settings(fields, [h for h in sheet.headings if h.column in settings])
    if schema.product:
        _add_products(fields, names, [h for h in sheet.headings if h.column not in settings])
        _check_due_dates(fields)
    if schema.has_clock and "due_date" not in sheet.columns:
        _point_out_due_dates(sheet)
    _check_percentages(sheet)
    return fields


def _in_demand(sheet: Sheet) -> list[Row]:
    [name] = [name for name in DEMANDS if name in sheet.columns]
    idle = [demand in (0, []) for demand in sheet.values(name)]
    if all(idle):
        raise InputError(f"{sheet.source}: no product has a demand")
    if left := [repr(each) for each, out in zip(sheet.values("name"), idle, strict=True) if out]:
        sheet.notice.say(f"left out {', '.join(left)}, for which there is no demand")
    return [row for row, out in zip(sheet.rows, idle, strict=True) if not out]


def _add_settings(fields: Fields, constant: Sequence[Heading]) -> None:
    """They stand outside the table, or in columns that hold one value."""
    sheet = fields.sheet
    for row, heading in [*sheet.settings, *((r, h) for h in constant for r in sheet.rows)]:
        name, place = heading.column.name, sheet.place(row, heading)
        if name == START.name and (cause := _unfit_start(row.at(heading.position), fields.clock)):
            sheet.notice.say(f"did not take {heading.text!r} for the day's start, as {cause}")
            continue
        if (value := fields.read(row, heading)) is None:
            continue
        if fields.values.setdefault(name, value) != value:
            cause = f"is {value!r}, but {fields.values[name]!r} above; an instance has one {name}"
            raise InputError(f"{place}: {cause}")
        fields.places.setdefault((name,), place)


def _unfit_start(cell: Cell, clock: Clock) -> str | None:
    """Why a cell cannot be the start, if so. It may be a mere note, so it is not refused."""
    if clock.unit not in (None, *get_args(TimeUnit)):
        return f"the times are in {clock.unit}"
    try:
        return None if cell == "" or iso_moment(str(cell)) else "it is no time such as 06:00"
    except ValueError as error:
        return str(error)


def _add_products(fields: Fields, names: Sequence[str], headings: Sequence[Heading]) -> None:
    """`names` includes those without demand."""
    sheet, planned = fields.sheet, set(fields.sheet.values("name"))
    keys = {h: _product_meant(h, names, sheet) for h in headings if h.column.keyed}
    if len(set(keys.values())) < len(keys):
        raise InputError(f"{sheet.source}: two headings name the same previous product")
    products = fields.values["products"] = []
    fields.places["products",] = sheet.source
    for index, row in enumerate(sheet.rows):
        product: dict[str, Any] = {}
        products.append(product)
        fields.places["products", index] = sheet.place(row)
        for heading in (each for each in headings if each not in keys or keys[each] in planned):
            if (value := fields.read(row, heading)) is None:
                continue
            name, place = heading.column.name, sheet.place(row, heading)
            if heading in keys:
                product.setdefault(name, {})[keys[heading]] = value
                fields.places["products", index, name, keys[heading]] = place
            else:
                product[name], fields.places["products", index, name] = value, place
        for heading in headings if product.get("defects") else ():
            if heading.column.name.startswith("defects_") and row.at(heading.position) in DASHES:
                advice = "write none for no defects, or leave it empty for the product's usual ones"
                raise InputError(f"{sheet.place(row, heading)}: a dash is unclear here; {advice}")


def _check_due_dates(fields: Fields) -> None:
    """One that is left out would be 0, and so the most urgent."""
    products, sheet = fields.values["products"], fields.sheet
    for index, product in enumerate(products if any(p.get("due_date") for p in products) else ()):
        place = sheet.at(index, "due_date")
        if (due := product.get("due_date")) is None:
            advice = "write 0 if it is due at once, or a late time if it can wait"
            raise InputError(f"{place}: is empty, but others have a due date; {advice}")
        small = not isinstance(due, str) and 0 < due < min(1, product["processing_time"])
        if small and round(due * 1440, 6) % 1 == 0:
            minutes = f"{due * 1440:.0f} minutes"
            sheet.notice.say(f"read the due date {due:g} as it stands; as a time it is {minutes}")


def _point_out_due_dates(sheet: Sheet) -> None:
    """Without them every product is due at once, so an ignored column of numbers is suspect."""
    if any(all(map(is_number, cells)) for cells in sheet.others().values()):
        advice = "if an ignored column has them, add --column due_date=HEADING"
        sheet.notice.say(f"found no due dates, so every product is due at once; {advice}")


def _names(sheet: Sheet) -> list[str]:
    rows: dict[str, int] = {}
    for row, name in zip(sheet.rows, sheet.values("name"), strict=True):
        place = sheet.place(row, sheet.columns["name"])
        if rows.setdefault(name, row.number) != row.number:
            raise InputError(f"{place}: {name!r} is already the name in row {rows[name]}")
        if name.startswith("#"):
            sheet.notice.say(f"took {name!r} for a product; a comment begins with '# '")
    return list(rows)


def _product_meant(heading: Heading, names: Sequence[str], sheet: Sheet) -> str:
    """The product that a heading such as `Defects after Red` ends in."""
    if heading.key in names:
        return heading.key
    for key in (plain(heading.key), bare(heading.key)):
        if len(alike := [name for name in names if key and plain(name) == key]) == 1:
            return alike[0]
    form = f"should be a column for each previous product, as in '{heading.text} {names[0]}'"
    cause = unknown("product", heading.key, names) if heading.key else form
    raise InputError(f"{sheet.source}: the heading {heading.text!r}: {cause}")


def _check_percentages(sheet: Sheet) -> None:
    """Under a heading such as `Defect rate (%)`, 0.1 may have been meant as a tenth."""
    largest: dict[Heading, float] = {}
    for row, heading in sheet.filled():
        cell = row.at(heading.position)
        if "%" in heading.unit + heading.below and not (
            isinstance(cell, Shown) or "%" in str(cell)
        ):
            largest[heading] = max(largest.get(heading, 0), sheet.glance(row, heading) or 0)
    for heading, most in largest.items():
        if 0 < most < 0.01:
            sheet.notice.say(f"under {heading.text!r}, read {most * 100:g} as {most * 100:g}%")
