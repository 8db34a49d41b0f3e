"""Instances that are tables, or that name tables."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from experiments.inputs.documents import read_bytes
from experiments.inputs.tables.counts import OrderReading, count_orders
from experiments.inputs.tables.fields import Fields, read_fields
from experiments.inputs.tables.grid import Grid, Reading
from experiments.inputs.tables.schema import PROBLEM, Schema
from experiments.inputs.tables.search import best_layout, read_grids, settings_in
from problems.interface import InputError, validate, warn
from problems.paint_shop.orders import Orders, with_any_demand, with_demands
from problems.registry import MODELS

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TAKES_ORDERS = "paint-shop"

_DOCUMENT = re.compile(rb"(?m)\A\W{0,4}\{|^ *(?!sep=)\w+ *= *[\"'\[\d]")


def is_table(path: Path) -> bool:
    """By its suffix, but a .txt file may also hold TOML or JSON."""
    if path.suffix.lower() == ".txt":
        return not _DOCUMENT.search(read_bytes(path)[:65_536].replace(b"\0", b""))
    return path.suffix.lower() in SUFFIXES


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

    def marker(self) -> dict[str, str]:
        """The `problem` that the table states, if there is a table."""
        if not self._grids:
            return {}
        if not (model := self._stated_model):
            raise InputError(f"{self.source}: names no problem; {self._suggestion()}")
        return {"problem": model}

    def resolve(self, model: str) -> dict[str, Any]:
        """The instance's fields with the tables' content, and without the settings for reading."""
        order_fields = Orders.model_fields if model == TAKES_ORDERS else {}
        settings = {*Reading.model_fields, *order_fields}
        if not (self._grids or settings & self.data.keys()):
            return dict(self.data)
        schema = Schema.of(model)
        orders = validate(Orders, _only(self.data, order_fields), self.source)
        given = _only(self.data, self.data.keys() - settings - {"problem"})
        values, places = self._with_table(model, given, bool(orders.orders))
        if orders.orders and isinstance(values.get("products"), list | tuple):
            values["products"] = [with_any_demand(product) for product in values["products"]]
        self._check_complete(values, schema)
        validate(schema.instance, values, self.source, places)
        if orders.orders:
            values["products"] = self._ordered(values["products"], orders)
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
        rows = (found for grid in self._grids for found in settings_in(grid.head, [PROBLEM]))
        stated = {str(row.at(heading.position)) for row, heading in rows} & set(MODELS)
        return stated.pop() if len(stated) == 1 else None

    def _suggestion(self) -> str:
        def fit(model: str) -> float:
            schema = Schema.of(model)
            columns = schema.product_columns or schema.settings
            needed = {column.name for column in columns if column.required}
            layouts = (
                best_layout([g], columns, self._reading, schema.settings) for g in self._grids
            )
            return max(len(each.names) - len(needed - each.names) for each in layouts)

        if fit(best := max(MODELS, key=fit)) > 0:
            return f"its columns suggest --problem {best}"
        return f"give --problem with one of {', '.join(MODELS)}"

    def _with_table(self, model: str, given: dict[str, Any], ordered: bool) -> Fields:
        schema = Schema.of(model)
        if not self._grids:
            _ = self._reading  # Its faults count also without a table.
            return Fields(given, {})
        if self._stated_model not in (None, model) and len({g.title for g in self._grids}) == 1:
            raise InputError(f"{self.source}: its problem is {self._stated_model!r}, not {model!r}")
        supplied = {column.name for column in schema.settings} & given.keys()
        values, places = read_fields(
            self._grids, schema, self._reading, {*supplied, *["demand"] * ordered}
        )
        if (stated := values.pop("problem", model)) != model:
            raise InputError(f"{places['problem',]}: the problem is {stated!r}, not {model!r}")
        for name in sorted(supplied & values.keys()):
            place = places.pop((name,))
            if not self.own and values[name] != given[name]:
                warn(f"{place}: is replaced by {name} = {given[name]!r} of {self.source}")
        replacing = _only(given, given.keys() - {"products"} if schema.product else given)
        return Fields(values | replacing, places)

    def _check_complete(self, values: Mapping[str, Any], schema: Schema) -> None:
        missing = [c.name for c in schema.settings if c.required and c.name not in values]
        if self.own and missing and values.keys() <= schema.instance.model_fields.keys():
            options = " ".join(f"--set {name}=..." for name in missing)
            raise InputError(
                f"{self.source}: lacks {' and '.join(missing)}; add {options}, "
                "or a row above the header with each name and its value"
            )

    def _ordered(self, products: list[dict[str, Any]], orders: Orders) -> list[dict[str, Any]]:
        path = self.folder("orders") / str(orders.orders)
        in_workbook = any(grid.title for grid in self._grids)
        sheet = orders.order_sheet or (None if in_workbook else self._reading.sheet)
        reading = OrderReading(encoding=self._reading.encoding, sheet=sheet)
        names = [str(product["name"]) for product in products]
        counts = count_orders(path, str(orders.order_column), names, reading)
        return with_demands(products, counts, str(path))


def _only(data: Mapping[str, Any], names: Any) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name in names}
