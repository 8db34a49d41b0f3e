"""From runs to one score for each instance and method, comparable across instances."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from experiments.analysis.levels import varying_factors
from experiments.analysis.sense import cost_bounds, signs
from experiments.analysis.statistics import resampled_means
from experiments.analysis.ties import CLOCK_ERROR, Floats, error_of, merged, tied, without_noise
from experiments.inputs.known.values import Known
from problems.interface import InputError, unknown, validate
from problems.interface.rounding import SUM_ERROR


@dataclass(frozen=True)
class Scores:
    """A study's results as tables with a row for each instance and a column for each method.

    The best method comes first, and repeats are averaged. A gap is the relative distance from a
    reference value: a share from 0 to 1, and 1 for a run without a solution.
    """

    gap: pd.DataFrame
    """The gap to the best objective of any run on the instance."""
    bound_gap: pd.DataFrame
    """The gap to the tightest bound of any run on the instance; NaN where there is none."""
    seconds: pd.DataFrame
    """The mean time of a run."""
    unsolved: pd.DataFrame
    """The share of runs without a solution."""
    costs: pd.DataFrame
    """The `references`, negated where the instance is maximised."""
    factors: pd.DataFrame
    """Each instance's factors that vary, or else its features that do."""
    runs: pd.DataFrame
    """The runs on the compared instances."""
    incomplete: int
    """Instances left out as some method has no run on them."""
    unsolvable: int
    """Further instances left out as no run has a solution."""
    ranks: pd.DataFrame
    """The ranks on each instance: by the share of unsolved runs, then the mean objective."""
    objectives: Floats
    """The objectives of `runs`, made equal where they tie, and negated if maximised."""
    signs: "pd.Series[float]"
    """For each instance, -1 if it is maximised, or else 1."""

    @cached_property
    def cells(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Each run's row and column."""
        instances, methods = pd.Index(self.runs["instance"]), pd.Index(self.runs["method"])
        return self.gap.index.get_indexer(instances), self.gap.columns.get_indexer(methods)

    @cached_property
    def known(self) -> Known:
        """The study's best known values, published results, control and significance level."""
        return Known.of(self.runs)

    @property
    def is_rpd(self) -> bool:
        """Whether the `measure` is the relative deviation from the best known values."""
        return bool(self.known.best)

    @cached_property
    def measure(self) -> pd.DataFrame:
        """What tables and tests compare, as a share: the RPD if `is_rpd`, and else the `gap`.

        An instance without a best known value takes the best found. Runs without a solution have
        no RPD, and neither has an instance whose best value is 0.
        """
        if not self.is_rpd:
            return self.gap
        given = (self.known.best_of(str(name), sign < 0) for name, sign in self.signs.items())
        values, errors = np.array([each or (np.nan, 0) for each in given]).reshape(-1, 2).T
        best = np.where(np.isnan(values), self.costs["best"], self.signs * values)
        rows, columns = self.cells
        shares = excess_of(self.objectives, best[rows], errors[rows])
        shares /= np.where(best, np.abs(best), np.nan)[rows]
        means = pd.Series(shares).groupby(rows * len(self.methods) + columns).mean().to_numpy()
        return pd.DataFrame(means.reshape(self.gap.shape), self.gap.index, self.gap.columns)

    def level(self, alpha: float | None = None) -> float:
        """The significance level: `alpha` if it is given, and else the study's."""
        return (
            self.known if alpha is None else validate(Known, {"alpha": alpha}, "analysis")
        ).alpha

    def pairs(self, control: str | None = None) -> list[tuple[str, str]]:
        """The pairs of methods to test: the control with each other method, or else all pairs."""
        if control is not None and control not in self.methods:
            raise InputError(f"control: {unknown('method', control, self.methods)}")
        if (control := control or self.known.control) is None or control not in self.methods:
            return list(combinations(self.methods, 2))
        return [(control, other) for other in self.methods if other != control]

    @cached_property
    def resampled_gaps(self) -> Floats:
        """Plausible mean gaps, with a row a draw and a column a method."""
        return resampled_means(self.gap)

    @property
    def references(self) -> pd.DataFrame:
        """Each instance's `best` and `worst` objective and its `bound`."""
        return self.costs.mul(self.signs, axis="index")

    @property
    def methods(self) -> list[str]:
        """The methods' labels, best first."""
        return list(self.gap.columns)

    @property
    def wins(self) -> pd.DataFrame:
        """For each instance and method, whether no other method ranks better."""
        return self.ranks.eq(self.ranks.min(axis="columns"), axis="index")

    @property
    def bounded(self) -> bool:
        """Every instance has a bound to which a relative gap has a meaning."""
        bound, worst = self.costs["bound"], self.costs["worst"]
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
    sign, sizes = signs(runs), _sizes(runs)
    given = sign * runs["objective"].to_numpy(float)
    objectives = merged(given, error_of(given, sizes), pd.factorize(runs["instance"])[0])
    instances = (
        runs.assign(objective=objectives, lower_bound=cost_bounds(runs), sign=sign)
        .groupby("instance")
        .agg(
            best=("objective", "min"),
            worst=("objective", "max"),
            bound=("lower_bound", "max"),
            methods=("method", "nunique"),
            sign=("sign", "first"),
        )
    )
    complete = instances.pop("methods") == runs["method"].nunique()
    references = instances[complete & instances["best"].notna()].astype(float)
    instance_signs = references.pop("sign")
    compared = references.index.get_indexer(pd.Index(runs["instance"])) >= 0
    kept, objectives = runs if compared.all() else runs[compared], objectives[compared]
    means = _cell_means(kept, objectives, sizes[compared], references)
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
        ranks=means["ranks"],
        objectives=objectives,
        signs=instance_signs,
    )


def gap_to_best(objective: ArrayLike, best: ArrayLike, worst: ArrayLike) -> Floats:
    """Where an instance's objectives touch or cross zero, the scale is their range."""
    value, low, high = (np.asarray(given, float) for given in (objective, best, worst))
    size = np.maximum(np.abs(value), np.abs(low))
    return _gap(value, low, np.where((low <= 0) & (high >= 0), high - low, size))


def excess_of(costs: ArrayLike, known: ArrayLike, error: ArrayLike) -> Floats:
    """Over known values: 0 where a cost ties with one, or rounds to its printed digits."""
    excess = np.asarray(np.subtract(costs, known), float)
    rounds = np.abs(excess) <= np.add(error, np.where(error, error_of(costs), 0))
    return np.where(tied(costs, known) | rounds, 0.0, excess)


def require_columns(runs: pd.DataFrame, names: Iterable[str]) -> None:
    if absent := [name for name in names if name not in runs]:
        raise InputError(f"the results frame lacks these columns: {', '.join(absent)}")


def joined(traces: "pd.Series[Any]") -> tuple[NDArray[np.intp], Floats]:
    """Their lengths, and all their values end to end."""
    if isinstance(traces.dtype, pd.ArrowDtype):
        return traces.list.len().to_numpy(np.intp), traces.list.flatten().to_numpy(float, copy=True)
    lists = traces.to_list()
    return np.fromiter(map(len, lists), np.intp), np.concatenate([np.empty(0), *lists])


def _sizes(runs: pd.DataFrame) -> Floats:
    """What was added up for each objective, where that is known to be more than its own size.

    A lateness is what is left of a long clock. No run stores that, so the largest lateness that
    any run on the instance began or ended with stands in for it.
    """
    if "problem" not in runs or not (late := (runs["problem"] == "paint-shop").to_numpy()).any():
        return np.zeros(len(runs))
    sizes = runs["objective"].astype(float).abs()
    if "trace_objective" in runs:
        lengths, values = joined(runs["trace_objective"])
        starts = np.append(values, 0.0)[np.where(lengths, lengths.cumsum() - lengths, -1)]
        sizes = sizes.clip(lower=np.abs(starts))
    largest = sizes.groupby(runs["instance"].to_numpy()).transform("max").to_numpy(float)
    return np.where(late, CLOCK_ERROR / SUM_ERROR * largest, 0.0)


def _gap(value: Floats, reference: Floats, scale: Floats, size: ArrayLike = 0.0) -> Floats:
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.fmin((value - reference) / scale, 1.0)  # Also turns no solution's NaN into 1.
    met = (value <= reference) | tied(value, reference, size)
    return np.where(np.isnan(reference), np.nan, np.where(met, 0.0, share))


def _cell_means(
    runs: pd.DataFrame, objective: Floats, sizes: Floats, references: pd.DataFrame
) -> dict[str, pd.DataFrame]:
    rows = references.index.get_indexer(pd.Index(runs["instance"]))
    columns, methods = pd.factorize(runs["method"], sort=True)
    best, worst, bound = references[["best", "worst", "bound"]].to_numpy(float)[rows].T
    measures = {
        "gap": gap_to_best(objective, best, worst),
        "bound_gap": _gap(objective, bound, np.maximum(np.abs(objective), np.abs(bound)), sizes),
        "seconds": runs["seconds"].to_numpy(float),
        "unsolved": np.isnan(objective).astype(float),
        "excess": objective - best,
        "error": error_of(objective, sizes),
    }
    cells = pd.DataFrame(measures).groupby(rows * len(methods) + columns).mean()
    cells["ranks"] = _ranks(cells, np.repeat(np.arange(len(references)), len(methods)))
    shape, names = (len(references), len(methods)), pd.Index(methods, name="method")
    means = {
        str(name): pd.DataFrame(values.to_numpy().reshape(shape), references.index, names)
        for name, values in cells.items()
    }
    order = np.lexsort((without_noise(means["gap"].mean()), means["ranks"].mean()))
    return {name: table.iloc[:, order] for name, table in means.items()}


def _ranks(cells: pd.DataFrame, instances: NDArray[np.intp]) -> Floats:
    excess = merged(cells["excess"].to_numpy(float), cells["error"].to_numpy(float), instances)
    unsolved, worse = (
        np.unique(key, return_inverse=True)[1] for key in (cells["unsolved"], excess)
    )
    return pd.Series(unsolved * len(cells) + worse).groupby(instances).rank().to_numpy(float)
