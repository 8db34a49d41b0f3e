"""The numbers among the runs' details and the parts of their costs."""

import json
from collections.abc import Iterator
from typing import Any

import pandas as pd

from experiments.analysis.levels import record_column
from experiments.analysis.scores import Runs, Scores, require_columns

KEYS = ["instance", "method", "repeat"]


def details(runs: Runs) -> pd.DataFrame:
    """A row a run, with a column for each number, as in `details.restarts` or `parts.setup`."""
    runs = runs.runs if isinstance(runs, Scores) else runs
    require_columns(runs, KEYS)
    tables = [runs[KEYS].reset_index(drop=True)]
    for name in "parts", "details":
        if column := record_column(runs, name):
            stored = (json.loads(text) if isinstance(text, str) else None for text in runs[column])
            tables.append(pd.DataFrame([dict(_numbers(name, each)) for each in stored]))
    return pd.concat(tables, axis="columns")


def _numbers(name: str, value: Any) -> Iterator[tuple[str, float]]:
    if isinstance(value, dict):
        for key, part in value.items():
            yield from _numbers(f"{name}.{key}", part)
    elif isinstance(value, int | float) and abs(value) < 1e308:
        yield name, float(value)
