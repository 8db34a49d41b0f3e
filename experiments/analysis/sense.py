"""Which runs maximise. The analysis turns their values, so that lower is always better."""

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from experiments.analysis.ties import Floats
from problems.interface import InputError


def has_sense(runs: pd.DataFrame) -> bool:
    """Whether `maximise` and `upper_bound` are the runs' columns, and no factor's or feature's."""
    if "maximise" not in runs:
        if runs.attrs.get("maximise"):
            raise InputError("the results frame lacks these columns: maximise")
        return False
    is_factor = "maximise" in runs.attrs.get("factors", ())
    return not is_factor and infer_dtype(runs["maximise"]) == "boolean"


def signs(runs: pd.DataFrame) -> Floats:
    """For each run, what turns its objective into a cost: -1 if its instance is maximised, or 1."""
    if not has_sense(runs):
        return np.ones(len(runs))
    maximised = runs["instance"][runs["maximise"].astype("boolean").fillna(False).to_numpy(bool)]
    return np.where(runs["instance"].isin(maximised), -1.0, 1.0)


def cost_bounds(runs: pd.DataFrame) -> Floats:
    """Each run's lower bound on that cost."""
    upper = (
        runs["upper_bound"].to_numpy(float) if has_sense(runs) and "upper_bound" in runs else np.nan
    )
    return np.where(signs(runs) < 0, -upper, runs["lower_bound"].to_numpy(float))
