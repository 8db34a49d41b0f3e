"""From an instance file, or its content, to a problem."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from experiments.files.documents import Document, read_document
from experiments.files.lengths import holds_more
from experiments.inputs import benchmarks
from experiments.inputs.data_files import DataFile, find, located
from experiments.inputs.families import UsersFamily
from experiments.inputs.guard import guarded
from experiments.inputs.plugins import Reference, family, model_of, reader
from experiments.inputs.recipe import Recipe
from experiments.sheets.signs import is_table, speaks_of_tables
from experiments.user_code.definitions import Defined
from problems.interface import InputError, Problem
from problems.interface.errors import muted
from problems.paint_shop.orders import Order
from problems.published.model import Model
from problems.published.products import MAX_PRODUCTS
from problems.registry import MODELS, OUTLOOK

BATCH_FIELDS = "product", "operations", "defective", "actual_start", "actual_end", "done"

_orders: WeakKeyDictionary[Problem[Any], Sequence[Order]] = WeakKeyDictionary()


def load(
    source: Document,
    problem: str | type[Problem[Any]] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Problem[Any]:
    """Read and check an instance: a TOML, JSON, CSV or xlsx file, a dict, or a file for the
    problem's own `read`, in which `file#3` or `file#name` picks one of several.

    Its `problem` key names the model; `problem`, a name or a class, does so where it is missing.
    `overrides` replace top-level fields, or give the further arguments of `read`.
    """
    name = _name_of(source)
    stated = None if problem is None else Reference.of(problem, Path(), name)
    if not isinstance(source, Mapping):
        path, pick = benchmarks.split_pick(Path(source))
        if recipes := read_benchmark(path, stated, overrides or {}):
            return recipes[benchmarks.picked(list(recipes), pick, path)].build(name)
        require_no_pick(path, pick)
    recipe, orders = _read_with_orders(source, stated, overrides or {})
    built = recipe.build(name)
    if orders:
        _orders[built] = orders
    return built


def orders_of(problem: Problem[Any]) -> Sequence[Order]:
    """The rows of the order list with which a paint shop was loaded."""
    return _orders.get(problem, ()) if isinstance(problem, Model) else ()


def read_benchmark(
    path: Path, stated: Reference | None, overrides: Mapping[str, Any]
) -> dict[benchmarks.Key, Recipe]:
    """The instances of a file for the problem's `read`; none of a document of its arguments."""
    kind = stated and family(stated, str(path))
    if not (stated and isinstance(kind, UsersFamily) and kind.reads and path.exists()):
        return {}
    try:
        with muted():
            fields = {**read_document(path, overrides.get("encoding")), **overrides}
        fields.pop("problem", None)
        kind.arguments(located(fields, find(fields, path.parent, kind.factor_schema)), str(path))
        return {}
    except InputError as error:
        as_document = f"\n{error}" if path.suffix.lower() in (".toml", ".json") else ""
    try:
        if isinstance(stated.code, Defined):
            benchmarks.expect(stated.code.version())
        file = DataFile.at(path)
        keys = guarded(partial(_keys, stated, dict(overrides), file, str(path)), path)
    except InputError as error:
        raise InputError(f"{error}{as_document}") from error.__cause__
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return {key: Recipe(stated, dict(overrides), {}, benchmarks.Entry(file, key)) for key in keys}


def _keys(
    problem: Reference, fields: dict[str, Any], file: DataFile, source: str
) -> list[benchmarks.Key]:
    read = reader(problem, fields, source)
    assert read
    return benchmarks.keys_of(read, file, source)


def require_no_pick(path: Path, pick: str | None) -> None:
    if pick is not None:
        raise InputError(f"{path}: #{pick} picks an instance only in a file for a problem's `read`")


def _require_short_lists(source: str, stated: Reference | None, text: str) -> None:
    """Refuse a model's document that is past a limit. A user's problem has no such limits."""
    from problems.deterioration.instance import MAX_ITEMS

    for field, limit in ("products", MAX_PRODUCTS), ("due_dates", MAX_ITEMS):
        if holds_more(text, field, limit):
            written = re.findall(r"""problem["']?\s*[=:]\s*["']([^"'\n]*)""", text)
            named = {stated.name} if stated else set(written)
            if named and named.issubset(MODELS):
                raise InputError(f"{source}: {field}: holds too many; the limit is {limit:,}")


def read_instance(
    source: Document, stated: Reference | None, overrides: Mapping[str, Any]
) -> Recipe:
    """An instance's recipe, with the content of the tables that it names."""
    return _read_with_orders(source, stated, overrides)[0]


def _read_with_orders(
    source: Document, stated: Reference | None, overrides: Mapping[str, Any]
) -> tuple[Recipe, Sequence[Order]]:
    name = _name_of(source)
    if isinstance(source, Mapping):
        base, table, written = Path(), None, source
    elif is_table(path := Path(source)):
        base, table, written = path.parent, path, {}
    else:
        screen = None if "products" in overrides else partial(_require_short_lists, name, stated)
        base, table = path.parent, None
        written = read_document(path, overrides.get("encoding"), screen)
    data = {**written, **overrides}
    tables = None
    headings = take_batch_headings(data) if isinstance(data.get("done"), str | os.PathLike) else {}

    def folder(field: str) -> Path:
        return Path() if field in overrides else base

    if table or speaks_of_tables(data):
        from experiments.sheets.instances import Tables

        tables = Tables(data, name, table, folder)
        if "problem" not in data and stated is None:
            data |= tables.marker()
    problem = problem_of(data, stated, base, name)
    model = model_of(problem, name)
    orders = tables.order_rows if tables else ()
    if model == "paint-shop" and not OUTLOOK.isdisjoint(data):
        from experiments.inputs.outlook import with_outlook

        outlook = {field: data.pop(field) for field in sorted(OUTLOOK.intersection(data))}
        fields = tables.resolve(model) if tables else data
        fields = with_outlook(fields, outlook, folder, headings, name)
        return Recipe(problem, fields), orders
    if model:
        return Recipe(problem, tables.resolve(model) if tables else data), orders
    if table:
        advice = f"give {problem.attribute} a classmethod read(cls, path)"
        raise InputError(
            f"{name}: a table can hold only these problems: {', '.join(MODELS)}; {advice}"
        )
    schema = family(problem, name).factor_schema
    files = {**find(written, base, schema), **find(overrides, Path(), schema)}
    return Recipe(problem, data, files), ()


def take_batch_headings(fields: dict[str, Any]) -> dict[str, str]:
    """Take the headings for a table of batches out of `columns`, which keeps the instance's."""
    if not isinstance(columns := fields.get("columns"), Mapping):
        return {}
    fields["columns"] = {name: text for name, text in columns.items() if name not in BATCH_FIELDS}
    return {name: str(text) for name, text in columns.items() if name in BATCH_FIELDS}


def _name_of(source: Document) -> str:
    return "instance" if isinstance(source, Mapping) else str(source)


def problem_of(
    data: Mapping[str, Any], stated: Reference | None, base: Path, source: str
) -> Reference:
    """The problem that `data` names, or else the `stated` one. If both do, they must agree.

    A stated variant also takes the instances that name its model.
    """
    if stated:
        family(stated, source)
    if "problem" not in data:
        if stated is None:
            raise InputError(f"{source}: the field 'problem' is missing; use {', '.join(MODELS)}")
        return stated
    if stated and data["problem"] in (stated.name, model_of(stated, source) or stated.name):
        return stated
    if stated and isinstance(stated.code, Defined):
        named_class = str(data["problem"]).rpartition(":")[2]
        if data["problem"] is stated.code.value or named_class == stated.attribute:
            return stated
    named = Reference.of(data["problem"], base, source)
    if stated and not stated.means(named):
        raise InputError(f"{source}: its problem is {named.name!r}, not {stated.name!r}")
    return named
