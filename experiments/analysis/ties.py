"""Which objectives differ by rounding alone. No rule here has a unit."""

from collections.abc import Sequence
from math import fsum

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.interface.rounding import DRIFT, SUM_ERROR

Floats = NDArray[np.float64]

CLOCK_ERROR = 16 * SUM_ERROR
"""How far rounding moves a clock, as a share of it: the errors of equal times do not cancel."""
_EXACT = 2.0**53
_KEPT = 2.0**32


def error_of(objectives: ArrayLike, size: ArrayLike = 0.0) -> Floats:
    """How far rounding may have moved objectives, for which numbers of `size` were added up."""
    values = np.abs(np.asarray(objectives, float))
    whole = (values == np.floor(values)) & (values < _EXACT)
    return np.where(whole, 0.0, SUM_ERROR * np.fmax(values, size))


def tied(one: ArrayLike, other: ArrayLike, size: ArrayLike = 0.0) -> NDArray[np.bool_]:
    error = np.maximum(error_of(one, size), error_of(other, size))
    return np.asarray(np.abs(np.subtract(one, other)) <= error)


def merged(values: Floats, errors: Floats, groups: NDArray[np.intp]) -> Floats:
    """Each value as the least in its group that it ties with, directly or through others."""
    order = np.lexsort((values, groups))
    rising, error = values[order], errors[order]
    apart = np.ones(len(order), bool)
    apart[1:] = ~(np.diff(rising) <= np.maximum(error[1:], error[:-1]))
    apart[1:] |= np.diff(groups[order]) != 0
    least = np.empty(len(order))
    least[order] = rising[apart][apart.cumsum() - 1]
    return least


def without_noise(shares: ArrayLike) -> Floats:
    """To about ten digits, however small, so that the order of a sum cannot break a tie."""
    digits, exponents = np.frexp(np.asarray(shares, float))
    return np.asarray(np.ldexp(np.round(digits * _KEPT) / _KEPT, exponents))


def net_mean(changes: Sequence[float]) -> float:
    """The mean, or 0 where the changes cancel."""
    total = fsum(changes)
    return total / len(changes) if abs(total) > DRIFT * fsum(map(abs, changes)) else 0.0
