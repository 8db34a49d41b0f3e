"""What the counting bound shows a search: good changes of colour, good sizes, and tight dates."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from problems.compiled import Array
from problems.paint_shop.exact.counting import Counts
from problems.paint_shop.exact.spans import INNER, Spans
from problems.paint_shop.shop import Shop

TOLERANCE = 0.8


class Prices(NamedTuple):
    rows: Array
    times: Array
    """These two as in `Spans`."""
    ideal: Array
    """[INNER or CLOSING, row]: the good items of the batch that is most worth its time."""
    waste: Array
    """[previous product, product]: what that batch loses against one after the best product."""
    tolerance: float
    """The mean of the added waste at which a move is still tried."""
    weights: Array
    """As in `Counts`."""
    floor: float
    """A bound: lateness below it does not count."""
    at_end: bool


def time_unit(shop: Shop) -> float:
    """Between the time of an operation and that of a small batch: what a poor choice costs."""
    products = shop.products
    step, setup = (float(products[name].mean()) for name in ("processing_time", "setup_time"))
    return sqrt(step * (step + setup)) or setup or shop.drying_time


def prices_of(
    shop: Shop, spans: Spans, counts: Counts | None, floor: float, tolerance: float = TOLERANCE
) -> Prices:
    """An item is worth the mean of its time in the densest batch and its price in the bound."""
    goods, owners = np.arange(1, spans.times.shape[2]), np.empty(spans.times.shape[1], np.int64)
    owners[spans.rows] = np.arange(len(shop.products))
    times = spans.times[:, :, 1:]
    rates = (times[INNER] / goods).min(axis=1)[spans.rows].min(axis=0)
    weights = counts.weights if counts else np.zeros(len(rates))
    if counts:
        priced = (rates + counts.rates.clip(0, 2 * rates)) / 2
        rates = np.where(np.isnan(priced), rates, priced)
    losses = times - np.where(rates < inf, rates, 0)[owners, None] * goods
    ideal = len(goods) - losses[:, :, ::-1].argmin(axis=2)
    waste = np.nan_to_num(losses[INNER].min(axis=1)[spans.rows], posinf=1e300)
    waste -= waste.min(axis=0)
    return Prices(
        *spans, ideal, waste, tolerance * time_unit(shop), weights, float(floor), shop.at_end
    )
