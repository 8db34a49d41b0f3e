"""Whether an instance involves a table at all. The reader is loaded only then."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from experiments.files.documents import TEXT_TABLES, WORKBOOKS, read_bytes
from experiments.sheets.grid import Reading
from problems.paint_shop.orders import Orders

_SETTINGS = {*Reading.model_fields, *Orders.model_fields}
_DOCUMENT = re.compile(rb"(?m)\A\W{0,4}\{|^ *(?!sep=)\w+ *= *[\"'\[\d]")


def is_table(path: Path) -> bool:
    """By its suffix, but a .txt file may also hold TOML or JSON."""
    if path.suffix.lower() == ".txt":
        return not _DOCUMENT.search(read_bytes(path)[:65_536].replace(b"\0", b""))
    return path.suffix.lower() in TEXT_TABLES + WORKBOOKS


def speaks_of_tables(fields: Mapping[str, Any]) -> bool:
    return isinstance(fields.get("products"), str | os.PathLike) or not _SETTINGS.isdisjoint(fields)
