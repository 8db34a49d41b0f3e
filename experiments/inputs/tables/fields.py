"""From a table to an instance's fields, with the place of each."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from experiments.inputs.tables.columns import Heading, bare, plain
from experiments.inputs.tables.grid import Grid, Percentage, Reading
from experiments.inputs.tables.schema import PROBLEM, Schema
from experiments.inputs.tables.search import best_layout, to_sheet
from experiments.inputs.tables.sheet import Sheet
from problems.interface.errors import InputError, require_within, unknown, warn
from problems.published.products import MAX_PRODUCTS


class Fields(NamedTuple):
    values: dict[str, Any]
    places: dict[tuple[int | str, ...], str]


def read_fields(
    grids: Sequence[Grid], schema: Schema, reading: Reading, supplied: Collection[str]
) -> Fields:
    """The table need not have the fields that are `supplied` from elsewhere."""
    optional = {*supplied, *(column.name for column in schema.settings if schema.product)}
    columns = [
        column._replace(required=False) if column.name in optional else column
        for column in [PROBLEM, *schema.settings, *schema.product_columns]
    ]
    settings = columns[: 1 + len(schema.settings)]
    sheet = to_sheet(best_layout(grids, columns, reading, settings), columns, reading)
    require_within(len(sheet.rows), MAX_PRODUCTS, "rows", sheet.source)
    fields = Fields({}, {})
    _add_settings(fields, sheet, [h for h in sheet.headings if h.column in settings])
    if schema.product:
        _add_products(fields, sheet, [h for h in sheet.headings if h.column not in settings])
    _check_percentages(sheet)
    return fields


def _add_settings(fields: Fields, sheet: Sheet, constant: Sequence[Heading]) -> None:
    """They stand above the header, or in columns that hold one value."""
    for row, heading in [*sheet.settings, *((r, h) for h in constant for r in sheet.rows)]:
        name, place = heading.column.name, sheet.place(row, heading)
        if (value := sheet.value(row, heading)) is None:
            continue
        if fields.values.setdefault(name, value) != value:
            cause = f"is {value!r}, but {fields.values[name]!r} above; an instance has one {name}"
            raise InputError(f"{place}: {cause}")
        fields.places.setdefault((name,), place)


def _add_products(fields: Fields, sheet: Sheet, headings: Sequence[Heading]) -> None:
    names = _names(sheet)
    keys = {h: _product_meant(h, names, sheet) for h in headings if h.column.keyed}
    if len(set(keys.values())) < len(keys):
        raise InputError(f"{sheet.source}: two headings name the same previous product")
    products = fields.values["products"] = []
    fields.places["products",] = sheet.source
    for index, row in enumerate(sheet.rows):
        product: dict[str, Any] = {}
        products.append(product)
        fields.places["products", index] = sheet.place(row)
        for heading in headings:
            if (value := sheet.value(row, heading)) is None:
                continue
            name, place = heading.column.name, sheet.place(row, heading)
            if heading in keys:
                product.setdefault(name, {})[keys[heading]] = value
                fields.places["products", index, name, keys[heading]] = place
            else:
                product[name], fields.places["products", index, name] = value, place


def _names(sheet: Sheet) -> list[str]:
    rows: dict[str, int] = {}
    for row, name in zip(sheet.rows, sheet.values("name"), strict=True):
        place = sheet.place(row, sheet.columns["name"])
        if rows.setdefault(name, row.number) != row.number:
            raise InputError(f"{place}: {name!r} is already the name in row {rows[name]}")
        if name.startswith("#"):
            warn(f"{place}: took {name!r} for a product; a comment begins with '# '")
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
    listed = [([row], heading) for row, heading in sheet.settings]
    for rows, heading in [*listed, *((sheet.rows, heading) for heading in sheet.headings)]:
        cells = ((row, row.at(heading.position)) for row in rows if heading.in_percent)
        bare_rows = (r for r, c in cells if not isinstance(c, Percentage) and "%" not in str(c))
        if 0 < (most := max((sheet.value(r, heading) or 0 for r in bare_rows), default=0)) < 0.01:
            warn(f"{sheet.source}: under {heading.text!r}, read {most * 100:g} as {most * 100:g}%")
