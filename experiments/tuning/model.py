"""A Gaussian process over the space, which trusts each setting's score by its number of runs.

Its covariance is the sum of two parts. One has a term for each parameter alone (Duvenaud, Nickisch
and Rasmussen 2011), so that every trial teaches about every parameter. The other is for the rest.
"""

from collections.abc import Mapping, Sequence
from math import sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, special

from experiments.tuning.space import Space, Values

Floats = NDArray[np.float64]

ROUNDS = 20
LENGTH, SPREAD = 0.35, 0.8
"""The likeliest length scale for each root of a dimension, and the doubt about its logarithm."""
OWN_LENGTH, OWN_SPREAD = 0.6, 1.2
"""Of a parameter's own term: the length scale, and the doubt about the log of its variance."""
OWN_VARIANCE, JOINT_VARIANCE = 4.0, 0.3
"""The likeliest: of all own terms together, and of the rest."""
BOWL = 3.0
"""Until the trials say otherwise, a setting is expected to be the worse, the nearer it lies to the
ends of its ranges. Without this, a process with many parameters spends its trials in corners."""
JITTER, UNKNOWN_NOISE = 0.003, 0.03


class Model:
    def __init__(
        self,
        space: Space,
        points: Sequence[Values],
        scores: Sequence[Mapping[Any, float]],
        additive: bool = True,
    ) -> None:
        """`scores` has each point's, by case. Earlier releases had no `additive` part."""
        self._space, size = space, len(space.dimensions)
        self._ordered = np.array([dimension.ordered for dimension in space.dimensions])
        self._places = self._located(points)
        values, self._noise = _standings(scores)
        self._values = values - values.mean()
        if spread := float(self._values.std()):
            self._values, self._noise = self._values / spread, self._noise / spread**2
        self._noise += JITTER
        self._bowl = additive * BOWL / sqrt(size)
        self._values -= (expected := self._prior(self._places)) - expected.mean()
        is_unknown = additive and all(len(each) == 1 for each in scores)
        own = [OWN_VARIANCE / size] * size if additive else []
        likeliest = *[LENGTH * sqrt(size)] * size, JOINT_VARIANCE if additive else 1, *own
        prior = np.log([*likeliest, *[UNKNOWN_NOISE] * is_unknown])
        doubts = np.array([SPREAD] * (size + 1) + [OWN_SPREAD] * len(own) + [2.0] * is_unknown)
        squares, terms = self._apart(self._places)
        self._terms = len(own)
        terms = np.dstack([terms[..., : len(own)], *[np.eye(len(values))] * is_unknown])
        fit = optimize.minimize(
            self._misfit,
            prior,
            (prior, doubts, squares, terms),
            "L-BFGS-B",
            True,
            bounds=[
                (each - 3.75 * doubt, each + 3.75 * doubt)
                for each, doubt in zip(prior, doubts, strict=True)
            ],
            options={"maxiter": 30},
        )
        self._logs: Floats = fit.x[: size + 1]
        self._variances, noise = np.split(np.exp(fit.x[size + 1 :]), [len(own)])
        self._noise += noise.sum()
        self._factor()

    def expected(self, points: Sequence[Values]) -> Floats:
        """On the model's own scale; lower is better."""
        return self._predict(points)[0]

    def promise(self, points: Sequence[Values]) -> Floats:
        """The expected improvement on the best setting so far.

        As in Huang et al. (2006), it counts for less where a noisy trial would teach little.
        """
        mean, doubt = self._predict(points)
        lead = (self._least - mean) / doubt
        gain = doubt * (lead * special.ndtr(lead) + np.exp(-(lead**2) / 2) / 2.5066)
        noise = np.median(self._noise)
        return np.asarray(gain * (1 - np.sqrt(noise / (noise + doubt**2))))

    def assume(self, point: Values) -> None:
        """That the point does as expected, so that the next proposal lies elsewhere."""
        place = self._located([point])
        self._values = np.append(self._values, self.expected([point]) - self._prior(place))
        self._noise = np.append(self._noise, self._noise.min())
        self._places = np.vstack([self._places, place])
        self._factor()

    def _factor(self) -> None:
        covariances = self._covariances(self._places)
        self._root = linalg.cho_factor(covariances + np.diag(self._noise), lower=True)
        self._weights = linalg.cho_solve(self._root, self._values)
        self._least = float((covariances @ self._weights + self._prior(self._places)).min())

    def _predict(self, points: Sequence[Values]) -> tuple[Floats, Floats]:
        covariances = self._covariances(places := self._located(points))
        known = (covariances * linalg.cho_solve(self._root, covariances.T).T).sum(axis=1)
        variance = np.exp(self._logs[-1]) + self._variances.sum()
        mean = covariances @ self._weights + self._prior(places)
        return mean, np.sqrt((variance - known).clip(1e-12))

    def _prior(self, places: Floats) -> Floats:
        return np.asarray(self._bowl * (places - 0.5) ** 2 @ self._ordered)

    def _located(self, points: Sequence[Values]) -> Floats:
        return np.array([self._space.places_of(point) for point in points])

    def _apart(self, places: Floats) -> tuple[Floats, Floats]:
        """To the model's points, by dimension: the squared distances, and the own terms.

        Texts are all equally far.
        """
        apart = places[:, None] - self._places
        squares = np.where(self._ordered, apart**2, 0.5 * (apart != 0))
        terms = np.exp(squares * np.where(self._ordered, -0.5 / OWN_LENGTH**2, -2))
        return squares, terms

    def _covariances(self, places: Floats) -> Floats:
        squares, terms = self._apart(places)
        return np.asarray(
            _matern(squares, self._logs)[0] + terms[..., : self._terms] @ self._variances
        )

    def _misfit(
        self, logs: Floats, prior: Floats, doubts: Floats, squares: Floats, terms: Floats
    ) -> tuple[float, Floats]:
        """How unlikely these length scales and variances are, and the gradient of that."""
        joint, own = np.split(logs, [len(self._ordered) + 1])
        covariances, slopes = _matern(squares, joint)
        whole = covariances + terms @ np.exp(own) + np.diag(self._noise)
        root = linalg.cho_factor(whole, lower=True)
        weights = linalg.cho_solve(root, self._values)
        pull = (linalg.cho_solve(root, np.eye(len(weights))) - np.outer(weights, weights)) / 2
        by_length = np.tensordot(pull * slopes, squares) * np.exp(-2 * joint[:-1])
        slope = [*by_length, (pull * covariances).sum(), *np.tensordot(pull, terms) * np.exp(own)]
        stray = (logs - prior) / doubts
        misfit = (self._values @ weights + stray @ stray) / 2 + np.log(np.diag(root[0])).sum()
        return float(misfit), slope + stray / doubts


def _matern(squares: Floats, logs: Floats) -> tuple[Floats, Floats]:
    """The covariances of smoothness 5/2, and their slope in a scaled square, times -2."""
    distance = np.sqrt(5 * squares @ np.exp(-2 * logs[:-1]))
    decay = np.exp(logs[-1] - distance)
    return decay * (1 + distance + distance**2 / 3), decay * (1 + distance) * 5 / 3


def _standings(scores: Sequence[Mapping[Any, float]]) -> tuple[Floats, Floats]:
    """Each setting's mean score, as if all had met the same cases, and the variance of that.

    Scores far from a case's best ones are damped, so that bad settings do not hide small gains.
    """
    cases = sorted({case for each in scores for case in each}, key=str)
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
