"""How the gap depends on the instances' factors."""

from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.analysis.levels import is_number, levels_of
from experiments.analysis.scores import Runs, Scores, score
from experiments.analysis.ties import Floats, without_noise

Codes = NDArray[np.intp]
_MEASURES = ["instances", "gap", "bound_gap", "wins", "unsolved", "seconds"]


def by_factor(runs: Runs) -> pd.DataFrame:
    """One row a factor, level and method, with the measures of `summary`."""
    scores = score(runs)
    wins, rows = scores.wins, []
    for factor in scores.factors:
        levels = levels_of(scores.factors[factor])
        for code, level in enumerate(levels.categories):
            at = levels.codes == code
            gap, bound_gap, unsolved, seconds = (
                table[at].mean()
                for table in (scores.gap, scores.bound_gap, scores.unsolved, scores.seconds)
            )
            measures = zip(gap, bound_gap, wins[at].sum(), unsolved, seconds, strict=True)
            rows += [
                (factor, level, method, at.sum(), *values)
                for method, values in zip(scores.methods, measures, strict=True)
            ]
    return pd.DataFrame(rows, columns=["factor", "level", "method", *_MEASURES])


def main_effects(runs: Runs) -> pd.DataFrame:
    """One row a factor and method, about `Scores.response`.

    `spread` is the range of the levels' means, `explained` the share of variance that the factor
    explains (epsilon squared), and `correlation` Spearman's, for a numeric factor.
    """
    scores = score(runs)
    response, rows = _response(scores), []
    ranks = response.rank()
    for factor, codes in _codes(scores).items():
        means = response.groupby(codes).mean()
        explained = _explained(response, codes, np.ones((len(means), 1)))
        correlations = _correlations(scores.factors[factor], response, ranks)
        effects = scores.methods, means.max() - means.min(), explained, correlations
        rows += [(factor, *effect) for effect in zip(*effects, strict=True)]
    return pd.DataFrame(rows, columns=["factor", "method", "spread", "explained", "correlation"])


def interactions(runs: Runs) -> pd.DataFrame:
    """By pair of factors and method, largest first: the variance `explained` beyond their sum."""
    scores = score(runs)
    response, rows = _response(scores), []
    for (first, one), (second, other) in combinations(_codes(scores).items(), 2):
        _, examples, cells = np.unique(one * len(other) + other, True, True)
        additive = np.hstack([np.eye(codes.max() + 1)[codes[examples]] for codes in (one, other)])
        shares = zip(scores.methods, _explained(response, cells, additive), strict=True)
        rows += [(first, second, *share) for share in shares]
    table = pd.DataFrame(rows, columns=["first", "second", "method", "explained"])
    return table.sort_values("explained", ascending=False, kind="stable", ignore_index=True)


def _response(scores: Scores) -> pd.DataFrame:
    response = scores.response
    return pd.DataFrame(without_noise(response), response.index, response.columns)


def _codes(scores: Scores) -> dict[str, Codes]:
    factors = scores.factors.items()
    return {str(name): levels_of(values).codes.astype(np.intp) for name, values in factors}


def _explained(response: pd.DataFrame, cells: Codes, simpler: Floats) -> Floats:
    """The share of variance that the cells' means explain beyond a model with a row for each.

    What noise alone would explain is taken off. NaN where there is nothing to measure it by.
    """
    values, sizes = response.to_numpy(), np.bincount(cells)[:, None]
    means = np.column_stack([np.bincount(cells, column) for column in values.T]) / sizes
    weights = np.sqrt(sizes)
    fit, _, parameters, _ = np.linalg.lstsq(simpler * weights, means * weights)
    gained, left = len(sizes) - parameters, len(values) - len(sizes)
    if not gained or not left:
        return np.full(values.shape[1], np.nan)
    between = (sizes * (means - simpler @ fit) ** 2).sum(axis=0)
    noise = ((values - means[cells]) ** 2).sum(axis=0) / left
    total = np.where(np.ptp(values, axis=0) > 0, len(values) * values.var(axis=0), np.nan)
    return np.asarray(np.maximum(0.0, (between - gained * noise) / total))


def _correlations(
    values: "pd.Series[float]", response: pd.DataFrame, ranks: pd.DataFrame
) -> Floats:
    known = values.notna()
    if not is_number(values) or values.nunique() < 2:
        return np.full(response.shape[1], np.nan)
    table = (ranks if known.all() else response[known].rank()).to_numpy()
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.corrcoef(values[known].rank(), table.T)[0, 1:])
