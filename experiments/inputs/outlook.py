"""The files that a paint shop's `rates` and `done` name."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from experiments.files.documents import read_document
from experiments.sheets.signs import is_table
from problems.interface import InputError, validate
from problems.interface.errors import Places
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.instance import Instance
from problems.paint_shop.past import Past
from problems.published.tables import Column

LOG_COLUMNS = (
    Column("product", aliases=("colour", "color", "name")),
    Column("operations"),
    Column("defective", "wholes", False, ("defects", "defect")),
)


def with_outlook(
    fields: Mapping[str, Any],
    outlook: Mapping[str, Any],
    folder: Callable[[str], Path],
    source: str,
) -> dict[str, Any]:
    """With the files' content, so that a study notices an edit. Their faults name them."""
    instance = validate(Instance, {k: v for k, v in fields.items() if k != "problem"}, source)
    found = {**fields, **outlook}
    if isinstance(outlook.get("rates"), str | os.PathLike):
        found["rates"] = read_document(path := folder("rates") / outlook["rates"])
        validate(Rates, found["rates"], str(path)).of(instance, str(path))
    if isinstance(outlook.get("done"), str | os.PathLike):
        path = folder("done") / outlook["done"]
        log, places = _table(path, instance) if is_table(path) else (read_document(path), {})
        Past.checked(instance, log, str(path), places)
        found["done"] = log
    return found


def _table(path: Path, instance: Instance) -> tuple[dict[str, Any], Places]:
    from experiments.sheets.columns import same_name
    from experiments.sheets.survey import read_sheet

    sheet, names = read_sheet(path, LOG_COLUMNS), [product.name for product in instance.products]
    if "defective" not in sheet.columns:
        raise InputError(
            f"{sheet.source}: no heading for 'defective'; leave its cells empty for none"
        )
    rows = zip(*(sheet.values(column.name) for column in LOG_COLUMNS), strict=True)
    batches = [
        {
            "product": same_name(name, names) or name,
            "operations": "".join(letters.upper().split()),
            "defective": defective or [],
        }
        for name, letters, defective in rows
    ]
    return {"batches": batches}, {
        ("batches", n): sheet.place(row) for n, row in enumerate(sheet.rows)
    }
