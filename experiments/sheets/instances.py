"""Instances that are tables, or that name tables."""

import logging
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, get_args

from experiments.sheets.columns import plain, with_own_headings
from experiments.sheets.counts import OrderReading, count_orders
from experiments.sheets.fields import Fields, read_fields
from experiments.sheets.formats import read_grids
from experiments.sheets.grid import Grid, Reading
from experiments.sheets.notice import rows_named
from experiments.sheets.order_rows import order_rows
from experiments.sheets.schema import PROBLEM, START, Schema
from experiments.sheets.search import best_layout
from experiments.sheets.settings import settings_in
from experiments.sheets.sheet import Sheet
from experiments.sheets.units import time_named
from problems.interface import InputError, validate
from problems.paint_shop.clock import TimeUnit
from problems.paint_shop.orders import Order, Orders, with_any_demand, with_demands
from problems.registry import MODELS

TAKES_ORDERS = "paint-shop"
LOG = logging.getLogger("reworklab.tables")
"""At the level INFO, it says what was read."""


@dataclass(frozen=True)
class Tables:
    """The tables of one instance."""

    data: Mapping[str, Any]
    """The fields that are given outside them."""
    source: str
    own: Path | None
    """The instance's file, if that is a table."""
    folder: Callable[[str], Path]
    """What the path in a field is relative to."""
    order_rows: list[Order] = field(default_factory=list)
    """Those of the order list, once `resolve` has counted it."""

    def marker(self) -> dict[str, str]:
        """The `problem` that the table states, if there is a table."""
        if not self._grids:
            return {}
        if not (model := self._stated_model or _model_in(self._grids[0].visible_sheets)):
            raise InputError(f"{self.source}: names no problem; {self._suggestion()}")
        return {"problem": model}

    def resolve(self, model: str) -> dict[str, Any]:
        """The instance's fields with the tables' content, and without the settings for reading."""
        order_fields = Orders.model_fields if model == TAKES_ORDERS else {}
        settings = {*Reading.model_fields, *order_fields}
        schema = Schema.of(model)
        orders = validate(Orders, _only(self.data, order_fields), self.source)
        given = _only(self.data, self.data.keys() - settings - {"problem"})
        unit = self._reading.time_unit and time_named(self._reading.time_unit)
        table = self._table(model, given, bool(orders.orders)) if self._grids else None
        values, sheets = (table.values, [table.sheet]) if table else (given, [])
        unit = table.clock.unit if table else unit
        try:
            if schema.has_clock:
                values |= self._time_unit(unit, values.get(START.name))
            if orders.orders and isinstance(values.get("products"), list | tuple):
                values["products"] = [with_any_demand(product) for product in values["products"]]
            self._check_complete(values, schema)
            validate(schema.instance, values, self.source, table.places if table else {})
            if orders.orders:
                values["products"] = self._ordered(values["products"], orders, sheets)
        finally:
            for sheet in sheets:
                sheet.notice.give()
        if sheets:
            LOG.info(_summary(sheets, values, unit))
        return {"problem": model, **values}

    @cached_property
    def _reading(self) -> Reading:
        return validate(Reading, _only(self.data, Reading.model_fields), self.source)

    @cached_property
    def _grids(self) -> list[Grid]:
        named = self.data.get("products")
        if self.own and named is not None:
            raise InputError(f"{self.source}: is a table itself, so products cannot be set")
        path = self.folder("products") / named if isinstance(named, str | os.PathLike) else self.own
        return read_grids(path, self._reading) if path else []

    @cached_property
    def _stated_model(self) -> str | None:
        return _model_in(self._grids)

    def _suggestion(self) -> str:
        def fit(model: str) -> float:
            schema = Schema.of(model)
            columns = schema.product_columns or schema.settings
            with suppress(InputError):  # The user's headings may be for another model's fields.
                columns = with_own_headings(columns, self._reading.columns, self.source)
            needed = {column.name for column in columns if column.required}
            layouts = (
                best_layout([g], columns, self._reading, schema.settings) for g in self._grids
            )
            return max(len(each.names) - len(needed - each.names) for each in layouts)

        if fit(best := max(MODELS, key=fit)) > 0:
            return f"its columns suggest --problem {best}"
        return f"give --problem with one of {', '.join(MODELS)}"

    def _table(self, model: str, given: dict[str, Any], ordered: bool) -> Fields:
        """With the `given` fields in place of its own."""
        schema = Schema.of(model)
        if self._stated_model not in (None, model) and len({g.title for g in self._grids}) == 1:
            raise InputError(f"{self.source}: its problem is {self._stated_model!r}, not {model!r}")
        supplied = {column.name for column in [*schema.settings, START]} & given.keys()
        table = read_fields(self._grids, schema, self._reading, {*supplied, *["demand"] * ordered})
        values, places = table.values, table.places
        if (stated := values.pop("problem", model)) != model:
            raise InputError(f"{places['problem',]}: the problem is {stated!r}, not {model!r}")
        for name in sorted(supplied & values.keys()):
            place = places.pop((name,)).removeprefix(f"{table.sheet.source}: ")
            if not self.own and values[name] != given[name]:
                table.sheet.notice.say(
                    f"{place} is replaced by {name} = {given[name]!r} of {self.source}"
                )
        replacing = _only(given, given.keys() - {"products"} if schema.product else given)
        return table._replace(values=values | replacing)

    def _time_unit(self, unit: str | None, start: object) -> dict[str, str]:
        """The instance's field, if the unit is one that a clock can count in."""
        if unit in get_args(TimeUnit):
            return {"time_unit": str(unit)}
        if unit and start:
            advice = "give them in s, min or h, or name one of these, as in --set time_unit=min"
            raise InputError(f"{self.source}: has a start, but its times are in {unit}; {advice}")
        return {}

    def _check_complete(self, values: Mapping[str, Any], schema: Schema) -> None:
        missing = [c.name for c in schema.settings if c.required and c.name not in values]
        if self.own and missing and values.keys() <= schema.instance.model_fields.keys():
            options = " ".join(f"--set {name}=..." for name in missing)
            raise InputError(
                f"{self.source}: lacks {' and '.join(missing)}; add {options}, "
                "or a row above the header with each name and its value"
            )

    def _ordered(
        self, products: list[dict[str, Any]], orders: Orders, sheets: list[Sheet]
    ) -> list[dict[str, Any]]:
        """The order list joins `sheets`."""
        path, own = self.folder("orders") / str(orders.orders), self._reading
        in_workbook = any(grid.title for grid in self._grids)
        title = orders.order_sheet or (None if in_workbook else own.sheet)
        reading = OrderReading.model_validate(own.model_dump() | {"sheet": title})
        names = [str(product["name"]) for product in products]
        counts, sheet = count_orders(path, orders, names, reading)
        sheets.append(sheet)
        if not counts:
            raise InputError(f"{sheet.source}: orders nothing")
        self.order_rows.extend(order_rows(sheet, orders, names))
        if idle := [repr(name) for name in names if name not in counts]:
            sheet.notice.say(f"left out {', '.join(idle)}, for which there are no orders")
        for each in sheets:
            read = [other.grid.title for other in sheets]
            each.notice.sheets = [title for title in each.notice.sheets if title not in read]
        return with_demands(products, counts)


def _model_in(grids: Sequence[Grid]) -> str | None:
    rows = (found for grid in grids for found in settings_in(grid.head, [PROBLEM]))
    words = {plain(str(row.at(heading.position))) for row, heading in rows}
    stated = {model for model in MODELS if plain(model) in words}
    return stated.pop() if len(stated) == 1 else None


def _summary(sheets: list[Sheet], values: Mapping[str, Any], unit: str | None) -> str:
    def place(sheet: Sheet) -> str:
        title = f", sheet {sheet.grid.title!r}" if sheet.grid.title else ""
        rows = sheet.rows or [row for row, _ in sheet.settings]
        return f"{sheet.source.removesuffix(title)}{title}, {rows_named(r.number for r in rows)}"

    products = values.get("products", [values])
    demands = (p.get("demand", p.get("demand_rate", p.get("parts"))) for p in products)
    total = sum(float(d or len(p["due_dates"])) for d, p in zip(demands, products, strict=True))
    count = f"{len(products):,} product{'s' * (len(products) > 1)}"
    clock = f"unit of time {unit}" if unit else "no unit of time stated"
    if values.get(START.name):
        clock += f"{'' if unit else ' (minutes are assumed)'}, start {values[START.name]}"
    return (
        f"Read {', and '.join(map(place, sheets))}: {count}, total demand {total:,.10g}, {clock}."
    )


def _only(data: Mapping[str, Any], names: Any) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name in names}
