"""What tells a study's instances apart, as a few ordered levels."""

from math import ceil

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from experiments.analysis.sense import has_sense
from experiments.store.rows import SENSE, Row

MAX_LEVELS = 12
"""A number with more values than this is cut into ranges."""
RANGES = 4
NO_LEVEL = "none"

_NO_FEATURES = {*Row._fields, "replicate"} - {"problem", *SENSE}


def varying_factors(runs: pd.DataFrame) -> pd.DataFrame:
    """By instance: the design's factors that vary, or if none does, the features and problem."""
    ours = _NO_FEATURES | set(SENSE if has_sense(runs) else ())
    features = [name for name in runs.columns if name not in ours]
    facts = runs.groupby("instance")[features].first()
    varying = [name for name in features if facts[name].nunique(dropna=False) > 1]
    return facts[[name for name in runs.attrs.get("factors", ()) if name in varying] or varying]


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
