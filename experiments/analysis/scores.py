"""From runs to one score for each instance and method, comparable across instances."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from experiments.analysis.levels import varying_factors
from problems.interface import InputError
from problems.interface.rounding import SUM_ERROR

DECIMALS = 10
"""Gaps are rounded, so that the order of a sum cannot break a tie."""

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Scores:
    """The compared instances as rows, and the methods, best first, as columns.

    Repeats are averaged. A gap is a share from 0 to 1, and 1 for a run without a solution.
    """

    gap: pd.DataFrame
    """To the best objective of any run on the instance."""
    bound_gap: pd.DataFrame
    """To the greatest lower bound of any run on the instance; NaN where there is none."""
    seconds: pd.DataFrame
    unsolved: pd.DataFrame
    """The share of runs without a solution."""
    references: pd.DataFrame
    """Each instance's `best` and `worst` objective and its `bound`."""
    factors: pd.DataFrame
    """Each instance's factors that vary, or else its features that do."""
    runs: pd.DataFrame
    """The runs on the compared instances."""
    incomplete: int
    """Instances left out as some method has no run on them."""
    unsolvable: int
    """Further instances left out as no run has a solution."""

    @property
    def methods(self) -> list[str]:
        return list(self.gap.columns)

    @property
    def wins(self) -> pd.DataFrame:
        """Whether no method has a smaller gap."""
        return self.gap.eq(self.gap.min(axis="columns"), axis="index")

    @property
    def bounded(self) -> bool:
        """Every instance has a bound to which a relative gap has a meaning."""
        bound, worst = self.references["bound"], self.references["worst"]
        return bool((bound.notna() & ((bound > 0) | (worst < 0))).all())

    @property
    def response(self) -> pd.DataFrame:
        """What the factors are to explain: the gap to the bound if `bounded`, else to the best."""
        return self.bound_gap if self.bounded else self.gap


Runs = pd.DataFrame | Scores


def score(runs: Runs) -> Scores:
    """Score the instances on which every method has run and some run has a solution."""
    if isinstance(runs, Scores):
        return runs
    require_columns(runs, ["instance", "method", "objective", "lower_bound", "seconds"])
    instances = runs.groupby("instance").agg(
        best=("objective", "min"),
        worst=("objective", "max"),
        bound=("lower_bound", "max"),
        methods=("method", "nunique"),
    )
    complete = instances.pop("methods") == runs["method"].nunique()
    references = instances[complete & instances["best"].notna()].astype(float)
    kept = runs[references.index.get_indexer(pd.Index(runs["instance"])) >= 0]
    means = _cell_means(kept, references)
    return Scores(
        means["gap"],
        means["bound_gap"],
        means["seconds"],
        means["unsolved"],
        references,
        varying_factors(kept),
        kept,
        incomplete=int((~complete).sum()),
        unsolvable=int(complete.sum()) - len(references),
    )


def gap_to_best(objective: ArrayLike, best: ArrayLike, worst: ArrayLike) -> Floats:
    """Where an instance's objectives touch or cross zero, the scale is their range."""
    value, low, high = (np.asarray(given, float) for given in (objective, best, worst))
    size = np.maximum(np.abs(value), np.abs(low))
    return _gap(value, low, np.where((low <= 0) & (high >= 0), high - low, size))


def require_columns(runs: pd.DataFrame, names: Iterable[str]) -> None:
    if absent := [name for name in names if name not in runs]:
        raise InputError(f"the results frame lacks these columns: {', '.join(absent)}")


def _gap(value: Floats, reference: Floats, scale: Floats) -> Floats:
    excess = value - reference
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.fmin(excess / scale, 1.0)  # Also turns the NaN of no solution into 1.
    met = excess <= SUM_ERROR * np.maximum(1.0, np.abs(reference))
    return np.where(np.isnan(reference), np.nan, np.where(met, 0.0, share))


def _cell_means(runs: pd.DataFrame, references: pd.DataFrame) -> dict[str, pd.DataFrame]:
    rows = references.index.get_indexer(pd.Index(runs["instance"]))
    columns, methods = pd.factorize(runs["method"], sort=True)
    best, worst, bound = references[["best", "worst", "bound"]].to_numpy(float)[rows].T
    objective = runs["objective"].to_numpy(float)
    measures = {
        "gap": gap_to_best(objective, best, worst),
        "bound_gap": _gap(objective, bound, np.maximum(np.abs(objective), np.abs(bound))),
        "seconds": runs["seconds"].to_numpy(float),
        "unsolved": np.isnan(objective).astype(float),
    }
    cells = pd.DataFrame(measures).groupby(rows * len(methods) + columns).mean().round(DECIMALS)
    shape, names = (len(references), len(methods)), pd.Index(methods, name="method")
    means = {
        name: pd.DataFrame(cells[name].to_numpy().reshape(shape), references.index, names)
        for name in measures
    }
    gap = means["gap"]
    order = np.lexsort((gap.mean(), gap.rank(axis="columns").mean()))
    return {name: table.iloc[:, order] for name, table in means.items()}
