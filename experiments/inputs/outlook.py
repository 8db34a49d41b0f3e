"""The files that a paint shop's `rates` and `done` name."""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from experiments.files.decoding import decode
from experiments.files.documents import read_bytes, read_document
from experiments.sheets.signs import is_table
from problems.interface import InputError, validate, warn
from problems.interface.errors import Places
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.instance import Instance
from problems.paint_shop.past import Past, with_foreseen_defects

_PRINTED_HEADER = re.compile(r"(?m)^ *batch  +product  +(start  +end  +)?operations *\r?\n.*\n")
_PRINTED_ROW = re.compile(r" *[\d,]+  +(.+?)  +(?:(\S.*?)  +(\S.*?)  +)?([\dWR ]+)")


def with_outlook(
    fields: Mapping[str, Any],
    outlook: Mapping[str, Any],
    folder: Callable[[str], Path],
    headings: Mapping[str, str],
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
        log, places, is_plan = _log(path, instance, headings)
        if is_plan:
            log = with_foreseen_defects(instance, log, str(path))
            warn(f"{path}: lists no defects, so took those that the instance foresees")
        Past.checked(instance, log, str(path), places, outlook.get("now"))
        found["done"] = log
    return found


def _log(path: Path, instance: Instance, headings: Mapping[str, str]) -> tuple[Any, Places, bool]:
    """Its content, the places of its batches, and whether it is silent about defects."""
    if b"Plan (" in (content := read_bytes(path)).replace(b"\0", b"")[:10_000] and (
        printed := _printed(decode(content, str(path), None), str(path))
    ):
        return {"batches": printed}, {}, True
    if is_table(path):
        from experiments.inputs.batch_tables import read_log

        log, places = read_log(path, instance, headings)
        return log, places, any("defective" not in batch for batch in log["batches"])
    document = read_document(path)
    return document.get("solution", document), {}, "solution" in document


def _printed(text: str, source: str) -> list[dict[str, str]]:
    """The batches in the table that `solve` prints, if the text has that."""
    batches = []
    header = _PRINTED_HEADER.search(text)
    for line in text[header.end() :].splitlines() if header else ():
        if not line.strip():
            break
        if not (found := _PRINTED_ROW.fullmatch(line)):
            cause = f"cannot read the batch {' '.join(line.split())[:60]!r}"
            raise InputError(f"{source}: {cause}; use the file that --workbook saves")
        cells = zip(("product", "start", "end", "operations"), found.groups(), strict=True)
        batches.append({field: cell for field, cell in cells if cell})
    return batches
