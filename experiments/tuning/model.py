"""A Gaussian process over the space, which trusts each setting's score by its number of runs."""

from collections.abc import Mapping, Sequence
from math import sqrt

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from experiments.tuning.space import Space, Values

Floats = NDArray[np.float64]

ROUNDS = 20
LENGTH, SPREAD = 0.35, 0.8
"""The likeliest length scale for each root of a dimension, and the doubt about its logarithm."""
JITTER = 0.003


class Model:
    def __init__(
        self, space: Space, points: Sequence[Values], scores: Sequence[Mapping[int, float]]
    ) -> None:
        """`scores` has each point's, by the seed of the case."""
        self._space = space
        self._ordered = np.array([dimension.ordered for dimension in space.dimensions])
        self._places = np.array([space.places_of(point) for point in points])
        values, self._noise = _standings(scores)
        self._values = values - values.mean()
        if size := float(self._values.std()):
            self._values, self._noise = self._values / size, self._noise / size**2
        self._noise += JITTER
        prior = np.array([*[np.log(LENGTH * sqrt(len(self._ordered)))] * len(self._ordered), 0])
        squares = self._squares(self._places)
        limits = [(each - 3, each + 3) for each in prior]
        options = {"maxiter": 30}
        fit = optimize.minimize(  # type: ignore[call-overload]
            self._misfit, prior, (prior, squares), "L-BFGS-B", True, bounds=limits, options=options
        )
        self._logs: Floats = fit.x
        self._factor()

    def expected(self, points: Sequence[Values]) -> Floats:
        """On the model's own scale; lower is better."""
        return self._predict(points)[0]

    def promise(self, points: Sequence[Values]) -> Floats:
        """The expected improvement on the best setting so far."""
        mean, doubt = self._predict(points)
        lead = (self._least - mean) / doubt
        return np.asarray(doubt * (lead * special.ndtr(lead) + np.exp(-(lead**2) / 2) / 2.5066))

    def assume(self, point: Values) -> None:
        """That the point does as expected, so that the next proposal lies elsewhere."""
        self._values = np.append(self._values, self.expected([point]))
        self._noise = np.append(self._noise, self._noise.min())
        self._places = np.vstack([self._places, self._space.places_of(point)])
        self._factor()

    def _factor(self) -> None:
        covariances = _matern(self._squares(self._places), self._logs)[0]
        self._root = linalg.cho_factor(covariances + np.diag(self._noise), lower=True)
        self._weights = linalg.cho_solve(self._root, self._values)
        self._least = float((covariances @ self._weights).min())

    def _predict(self, points: Sequence[Values]) -> tuple[Floats, Floats]:
        places = np.array([self._space.places_of(point) for point in points])
        covariances = _matern(self._squares(places), self._logs)[0]
        known = (covariances * linalg.cho_solve(self._root, covariances.T).T).sum(axis=1)
        return covariances @ self._weights, np.sqrt((np.exp(self._logs[-1]) - known).clip(1e-12))

    def _squares(self, places: Floats) -> Floats:
        """Of the distances to the model's points, by dimension. Texts are all equally far."""
        apart = places[:, None] - self._places
        return np.asarray(np.where(self._ordered, apart**2, 0.5 * (apart != 0)))

    def _misfit(self, logs: Floats, prior: Floats, squares: Floats) -> tuple[float, Floats]:
        """How unlikely these length scales and this variance are, and the gradient of that."""
        covariances, slopes = _matern(squares, logs)
        root = linalg.cho_factor(covariances + np.diag(self._noise), lower=True)
        weights = linalg.cho_solve(root, self._values)
        pull = (linalg.cho_solve(root, np.eye(len(weights))) - np.outer(weights, weights)) / 2
        by_length = np.einsum("ij,ijk->k", pull * slopes, squares) * np.exp(-2 * logs[:-1])
        stray = (logs - prior) / SPREAD
        misfit = (self._values @ weights + stray @ stray) / 2 + np.log(np.diag(root[0])).sum()
        return float(misfit), np.append(by_length, (pull * covariances).sum()) + stray / SPREAD


def _matern(squares: Floats, logs: Floats) -> tuple[Floats, Floats]:
    """The covariances of smoothness 5/2, and their slope in a scaled square, times -2."""
    distance = np.sqrt(5 * squares @ np.exp(-2 * logs[:-1]))
    decay = np.exp(logs[-1] - distance)
    return decay * (1 + distance + distance**2 / 3), decay * (1 + distance) * 5 / 3


def _standings(scores: Sequence[Mapping[int, float]]) -> tuple[Floats, Floats]:
    """Each setting's mean score, as if all had met the same cases, and the variance of that.

    Scores far from a case's best ones are damped, so that bad settings do not hide small gains.
    """
    cases = sorted({case for each in scores for case in each})
    table = np.array([[each.get(case, np.nan) for case in cases] for each in scores])
    counts = (~np.isnan(table)).sum(axis=1)
    standings, ease = _split(table)
    table -= ease + np.quantile(standings, 0.1)
    sizes = np.abs(table[np.abs(table) > 1e-15])
    table = np.arcsinh(table / (np.median(sizes) if len(sizes) else 1))
    standings, ease = _split(table)
    freedom = max(1, counts.sum() - len(scores) - len(cases) + 1)
    return standings, np.nansum((table - standings[:, None] - ease) ** 2) / freedom / counts


def _split(table: Floats) -> tuple[Floats, Floats]:
    """The terms by row and by column whose sums come nearest to the known cells."""
    by_column = np.zeros(table.shape[1])
    for _ in range(ROUNDS):
        by_row = np.nanmean(table - by_column, axis=1)
        by_column = np.nanmean(table - by_row[:, None], axis=0)
    return by_row, by_column
