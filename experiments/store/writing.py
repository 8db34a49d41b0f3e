"""Writing strict JSON, and files that are whole or absent."""

import json
import os
from collections.abc import Mapping
from math import isfinite
from pathlib import Path
from typing import Any

from problems.interface.evaluation import plain


def to_json(data: Any) -> str:
    """Strict JSON. It has no infinity, which becomes the text "inf"."""
    return json.dumps(_finite(plain(data)), indent=2, allow_nan=False, default=as_plain)


def write_atomically(path: Path, content: bytes) -> None:
    """Write through a hidden file, which Parquet readers skip, and rename it into place."""
    draft = path.with_name(f".{path.name}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def as_plain(value: Any) -> Any:
    """For JSON encoders: numpy's arrays and numbers as Python's."""
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"a {type(value).__name__} cannot be written as JSON")


def _finite(data: Any) -> Any:
    if isinstance(data, Mapping):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return str(data) if isinstance(data, float) and not isfinite(data) else data
