"""Starter files for a model's instances, commented from its fields' descriptions."""

import io
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from experiments.files.documents import read_document
from experiments.outputs.spreadsheets import to_csv
from experiments.sheets.grid import letters
from experiments.sheets.schema import Schema
from problems.interface import InputError, unknown
from problems.registry import MODELS

STARTERS = Path(__file__).parents[2] / "configs" / "starters.toml"
ADVICE = "Replace the example's values with yours, and use one unit of time throughout."
LIST_ADVICE = "Separate a list with spaces. An empty cell is not given; 'none' is an empty list."


def template(model: str, suffix: str = ".toml") -> bytes:
    """The content of a starter file with that suffix."""
    writers = {".toml": _toml, ".csv": _csv, ".xlsx": _xlsx}
    if model not in MODELS:
        raise InputError(unknown("model", model, MODELS))
    if suffix.lower() not in writers:
        raise InputError(f"a template's name ends in one of {', '.join(writers)}, not {suffix!r}")
    return writers[suffix.lower()](model, read_document(STARTERS)[model])


def _about(field: FieldInfo) -> str:
    literal = get_origin(field.annotation) is Literal
    choices = f" One of {', '.join(get_args(field.annotation))}." if literal else ""
    return f"{field.description}{choices}{'' if field.is_required() else ' Optional.'}"


def _toml(model: str, starter: dict[str, Any]) -> bytes:
    schema, products = Schema.of(model), starter.pop("products", [])
    lines = [f"# {ADVICE}", f'problem = "{model}"']
    fields = schema.instance.model_fields
    lines += _assignments(starter, fields)
    for name in _left_out(starter, fields):
        lines += [f"# {_about(fields[name])}", f"# {name} = ..."]
    for index, product in enumerate(products):
        described = schema.product.model_fields if schema.product and not index else {}
        lines += ["", "[[products]]", *_assignments(product, described)]
    return "\n".join([*lines, ""]).encode()


def _left_out(starter: Mapping[str, Any], fields: Mapping[str, FieldInfo]) -> list[str]:
    return [name for name in fields if name not in starter and name != "products"]


def _assignments(values: Mapping[str, Any], described: Mapping[str, FieldInfo]) -> Iterator[str]:
    for name, value in values.items():
        if name in described:
            yield f"# {_about(described[name])}"
        yield f"{name} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value, {}))} }}"
    return json.dumps(value)


def _rows(model: str, starter: dict[str, Any]) -> tuple[list[list[Any]], list[list[Any]]]:
    """The rows above the header, and the products' table."""
    schema, products = Schema.of(model), [dict(_cells(p)) for p in starter.pop("products", [])]
    above: list[list[Any]] = [[f"# {ADVICE}"], ["problem", model]]
    fields = schema.instance.model_fields
    above += [[name, value, f"# {_about(fields[name])}"] for name, value in _cells(starter)]
    above += [[name, None, f"# {_about(fields[name])}"] for name in _left_out(starter, fields)]
    if not schema.product:
        return above, []
    above += [
        [],
        *([f"# {n}: {_about(field)}"] for n, field in schema.product.model_fields.items()),
    ]
    if any(column.kind in ("numbers", "wholes") for column in schema.product_columns):
        above.append([f"# {LIST_ADVICE}"])
    header = list(dict.fromkeys(name for product in products for name in product))
    return [*above, []], [header, *([p.get(name) for name in header] for p in products)]


def _cells(values: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        if isinstance(value, dict):
            yield from ((f"{name} {key}", cell) for key, cell in _cells(value))
        elif isinstance(value, list):
            yield name, " ".join(map(str, value)) or "none"
        else:
            yield name, ("yes" if value else "no") if isinstance(value, bool) else value


def _csv(model: str, starter: dict[str, Any]) -> bytes:
    above, table = _rows(model, starter)
    return to_csv(above[0], above[1:] + table).encode()


def _xlsx(model: str, starter: dict[str, Any]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    above, table = _rows(model, starter)
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = model
    for row in above + table:
        sheet.append(row)
    for position, cells in enumerate(sheet.iter_cols()):
        remarks = [cell for cell in cells if str(cell.value).startswith("#")]
        for cell in remarks:
            cell.font = Font(name="Calibri", italic=True, color="595959")
        column = sheet.column_dimensions[letters(position)]
        column.width = 3 + max((len(str(c.value)) for c in cells if c not in remarks), default=0)
        if table:
            cells[len(above)].font = Font(name="Calibri", bold=True)
        if any(isinstance(row[position], str) for row in table[1:]):
            for each in (column, *cells[len(above) :]):
                each.number_format = "@"  # Or the spreadsheet turns 1,3 and 007 into numbers.
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
