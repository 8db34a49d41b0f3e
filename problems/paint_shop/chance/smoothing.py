"""Defect probabilities from counts. Where data is thin, they lean on a wider pool of it.

All products' curve by position is the prior of each product's, and that is the prior of its curve
after each predecessor. How hard a prior pulls is fitted to the data (empirical Bayes).
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaln

from problems.paint_shop.chance.rates import ProductRates, Rates

Floats = NDArray[np.float64]
Pair = tuple[str | None, str]
"""The previous product, None at the line's start, and the product."""

STRENGTHS = np.geomspace(0.25, 4096, 15)
"""What a prior may be worth, in operations."""
DECIMALS = 4
_EDGE = 1e-6


class Tally(NamedTuple):
    """By position, counted from 0."""

    operations: list[int]
    defects: list[int]


def smooth(tallies: Mapping[Pair, Tally]) -> Rates:
    names = list(dict.fromkeys(name for _, name in tallies))
    owner = np.array([names.index(name) for _, name in tallies])
    width = max(len(tally.operations) for tally in tallies.values())
    by_pair = np.zeros((2, len(tallies), width))
    for row, tally in enumerate(tallies.values()):
        by_pair[:, row, : len(tally.operations)] = tally
    by_product = np.stack([by_pair[:, owner == n].sum(axis=1) for n in range(len(names))], axis=1)
    overall = by_product.sum(axis=1)
    overall_curve = _shrink(overall, _from_neighbours(overall))
    product_curves = _refine(by_product, overall_curve)
    pair_curves = _refine(by_pair, product_curves[owner])
    # A curve ends where its product's data does, and its last value holds from there on.
    ends = np.count_nonzero(by_product[0], axis=1)
    after: list[dict[str | None, tuple[float, ...]]] = [{} for _ in names]
    for (previous, _), index, curve in zip(tallies, owner, pair_curves, strict=True):
        after[index][previous] = _rounded(curve[: ends[index]])
    products = (
        ProductRates(
            name=name,
            rates=_rounded(curve[:end]),
            rates_first=pairs.get(None),
            rates_after={other: rates for other, rates in pairs.items() if other is not None},
        )
        for name, curve, end, pairs in zip(names, product_curves, ends, after, strict=True)
    )
    return Rates(products=tuple(products))


def _from_neighbours(counts: Floats) -> Floats:
    """For each position r, the rate over the positions from r / 2 to 2 r."""
    positions = range(counts.shape[1])
    operations, defects = np.transpose([counts[:, r // 2 : 2 * r + 2].sum(1) for r in positions])
    rates: Floats = (defects + 0.5) / (operations + 1)
    return rates


def _refine(counts: Floats, wider: Floats) -> Floats:
    """Each row's curve: the `wider` one, scaled to the row's own level and bent by its counts."""
    operations, defects = counts
    expected = (operations * wider).sum(axis=-1, keepdims=True)
    level = (defects.sum(axis=-1, keepdims=True) + 2) / (expected + 2)
    return _shrink(counts, wider * level)


def _shrink(counts: Floats, prior: Floats) -> Floats:
    """Posterior means under the beta prior whose strength makes the counts likeliest."""
    operations, defects = counts
    prior, seen = np.clip(prior, _EDGE, 1 - _EDGE), operations > 0
    bad, good, rate = defects[seen], (operations - defects)[seen], prior[seen]

    def likelihood(strength: float) -> float:
        a, b = strength * rate, strength * (1 - rate)
        return round(float(np.sum(betaln(a + bad, b + good) - betaln(a, b))), 6)

    strength = max(STRENGTHS[::-1], key=likelihood)  # The strongest, where the data cannot tell.
    curves: Floats = (defects + strength * prior) / (operations + strength)
    return curves


def _rounded(curve: Floats) -> tuple[float, ...]:
    return tuple(curve.round(DECIMALS).tolist())
