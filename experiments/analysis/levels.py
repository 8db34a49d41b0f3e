"""What tells a study's instances apart, as a few ordered levels."""

from math import ceil

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from experiments.analysis.sense import has_sense
from experiments.store.rows import RECORDS, SENSE, Row

MAX_LEVELS = 12
"""A number with more values than this is cut into ranges."""
RANGES = 4
NO_LEVEL = "none"

_NO_FEATURES = {*Row._fields, "replicate"} - {"problem", *SENSE, *RECORDS} | {*RECORDS.values()}


def varying_factors(runs: pd.DataFrame) -> pd.DataFrame:
    """By instance: the design's factors that vary, or if none does, the features and problem."""
    facts = varying_facts(runs)
    return facts[[name for name in runs.attrs.get("factors", ()) if name in facts] or list(facts)]


def varying_facts(runs: pd.DataFrame) -> pd.DataFrame:
    """By instance: the factors and features that vary, and the problem if that does."""
    ours = _NO_FEATURES | set(SENSE if has_sense(runs) else ())
    ours |= {record_column(runs, name) or "" for name in RECORDS}
    facts = runs.groupby("instance")[[name for name in runs.columns if name not in ours]].first()
    return facts[[name for name in facts if facts[name].nunique(dropna=False) > 1]]


def record_column(runs: pd.DataFrame, name: str) -> str | None:
    """Where the frame has one of `RECORDS`, whose name a factor or a feature may have taken."""
    if RECORDS[name] in runs:
        return RECORDS[name]
    is_fact = name in runs.attrs.get("factors", ()) or (name in runs and is_number(runs[name]))
    return name if name in runs and not is_fact else None


def levels_of(values: "pd.Series[float]") -> pd.Categorical:
    """Each value's level as text, in the order of the values."""
    codes, distinct = pd.factorize(values, sort=True)
    for digits in range(7, 18):
        names = [_spell(value, digits) for value in distinct]
        if len(set(names)) == len(names):
            break
    if is_number(values) and len(names) > MAX_LEVELS:
        size = ceil(len(names) / RANGES)
        spans = [names[start : start + size] for start in range(0, len(names), size)]
        names = [span[0] if len(span) == 1 else f"{span[0]} to {span[-1]}" for span in spans]
        codes = codes // size
    labels = np.array([*names, NO_LEVEL], object)
    levels = pd.Categorical(labels[codes], list(dict.fromkeys(labels)), ordered=True)
    return levels.remove_unused_categories()


def is_number(values: "pd.Series[float]") -> bool:
    return is_numeric_dtype(values) and not is_bool_dtype(values)


def _spell(value: object, digits: int) -> str:
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    return f"{value:z.{digits}g}" if isinstance(value, float) else str(value)
