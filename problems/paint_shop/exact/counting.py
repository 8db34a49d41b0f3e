"""The counting bound: a linear program over how often each batch follows each product.

The day falls into phases. One ends with the last batch of the products that are due by its date.
"""

from math import ceil, gcd, inf
from typing import Any, NamedTuple

import numpy as np
import scipy

from problems.compiled import Array, kernel
from problems.interface.rounding import EPSILON
from problems.paint_shop.exact.spans import CLOSING, Spans
from problems.paint_shop.shop import Shop, line_start

MOST_PHASES = 6
FEW_COLUMNS, MANY_COLUMNS = 4_000, 30_000
"""The first take some hundredths of a second."""
SETTING_UP = 0.05
"""Seconds that many columns take before the solver looks at its clock."""
MARGIN = 1e-12
"""For the rounding of the bound, as a share of the sizes that it adds up."""
KIND = np.dtype(
    [("previous", "i8"), ("product", "i8"), ("goods", "i8"), ("closing", "i8"), ("time", "f8")]
)


class Counts(NamedTuple):
    bound: float
    weights: Array
    """By product, its due date's share in the bound. One product of a date has all of it."""
    rates: Array
    """By product, the time that one more good item takes; NaN where the bound does not depend."""
    complete: bool
    """More columns would add no phase."""


def load_solver() -> object:
    """SciPy imports its parts on first use, which takes longer than many a run."""
    return scipy.optimize, scipy.sparse


def count(shop: Shop, spans: Spans, most_columns: int, seconds: float = inf) -> Counts | None:
    """With as many phases as the columns allow. None if there is no answer."""
    kinds = np.empty(most_columns, KIND)
    if seconds < SETTING_UP or not (listed := _list_kinds(shop, spans, kinds)):
        return None
    model = _Model(shop, kinds[:listed], _dates(shop, kinds[:listed], most_columns))
    split, costs = model.equations, np.zeros(model.matrix.shape[1])
    costs[-1] = 1
    bounds: Any = np.array([(0, inf)] * (len(costs) - 1) + [(-inf, inf)])
    rows = model.matrix[split:], model.sides[split:], model.matrix[:split], model.sides[:split]
    options: Any = {"time_limit": seconds, "presolve": False}
    found = scipy.optimize.linprog(costs, *rows, bounds, options=options)
    if found.status != 0:
        return None
    return model.read(np.concatenate([found.eqlin.marginals, found.ineqlin.marginals.clip(max=0)]))


@kernel
def _list_kinds(shop: Shop, spans: Spans, kinds: Array) -> int:
    """The corners of each row's lower hull, of which its other batches are at best a mix.

    A batch without a good item stands apart, as it does not count towards a product's batches.
    """
    count = 0
    for previous, product, closing in np.ndindex(*spans.rows.shape, 2):
        times, first = spans.times[closing, spans.rows[previous, product]], count
        alone = closing and previous == line_start(shop)
        for goods in range(shop.products[product]["demand"] if alone else 0, len(times)):
            if times[goods] == inf:
                continue
            while count >= first + 2:
                one, two = kinds[count - 2], kinds[count - 1]
                rise = (times[goods] - one.time) * (two.goods - one.goods)
                if (two.time - one.time) * (goods - one.goods) < rise:
                    break
                count -= 1
            if count == len(kinds):
                return 0
            kind, count, first = kinds[count], count + 1, first + (goods == 0)
            kind.previous, kind.product, kind.closing = previous, product, closing
            kind.goods, kind.time = goods, times[goods]
    return count


def _dates(shop: Shop, kinds: Array, most_columns: int) -> Array:
    """The last due date, and those that are most pressing if each item takes its least time."""
    products, useful = shop.products, kinds[kinds["goods"] > 0]
    least = np.full(len(products), inf)
    np.minimum.at(least, useful["product"], useful["time"] / useful["goods"])
    dates, ranks = np.unique(products["due_date"], return_inverse=True)
    lateness = np.bincount(ranks, least * products["demand"]).cumsum() - dates
    pressing = [len(dates) - 1, *np.argsort(-lateness[:-1], kind="stable")[: MOST_PHASES - 1]]
    due = products["due_date"][kinds["product"]]
    while True:
        kept: Array = dates[sorted(pressing)]
        if (kept.searchsorted(due) + 1).sum() <= most_columns:
            return kept
        pressing.pop()


class _Model:
    """Columns: each kind of batch in each phase, each product as a phase's end, and the lateness.

    A product is due at the next of the `dates`. Times are counted in mean batches, and from the
    first date, so that the solver's tolerances mean the same in any unit.
    """

    def __init__(self, shop: Shop, kinds: Array, dates: Array) -> None:
        self.shop, self.dates = shop, dates
        self.unit = float(kinds["time"].mean()) or 1.0
        self.last_phase = dates.searchsorted(shop.products["due_date"])
        self._entries: list[Any] = []
        self._sides: list[Array] = []
        self._state(kinds)
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        self.matrix: Any = scipy.sparse.coo_array((values.astype(float), (rows, columns))).tocsr()
        self.sides = np.concatenate(self._sides)

    def _state(self, kinds: Array) -> None:
        demand, phases = self.shop.products["demand"], np.arange(len(self.dates))[:, None]
        nodes = len(demand) + 1  # The last is the line's start.
        in_time = phases <= self.last_phase[kinds["product"]]
        phase, kind = np.nonzero(in_time & ((phases == 0) | (kinds["previous"] < len(demand))))
        batches, product, previous = kinds[kind], kinds["product"][kind], kinds["previous"][kind]
        ending_phase, ending = np.nonzero(phases >= self.last_phase)
        each, ends = np.arange(len(kind)), len(kind) + np.arange(len(ending))

        # In a phase, a product is left as often as it is entered, but for the phase's two ends.
        balance = self._rows(-1.0 * (np.arange(phases.size * nodes) == nodes - 1))
        self._put(balance + phase * nodes + product, each, 1)
        self._put(balance + phase * nodes + previous, each, -1)
        self._put(balance + ending_phase * nodes + ending, ends, -1)
        goes_on = ending_phase + 1 < phases.size
        self._put((balance + (ending_phase + 1) * nodes + ending)[goes_on], ends[goes_on], 1)
        # It gets its demand, and one closing batch.
        self.demands = self._rows(demand)
        self._put(self.demands + product, each, batches["goods"])
        self._put(self._rows(np.ones(len(demand))) + product, each, batches["closing"] == CLOSING)
        self.equations = sum(map(len, self._sides))
        # It has enough whole batches, and one of them does not follow its own.
        most = np.ones(len(demand), np.int64)
        np.maximum.at(most, product, batches["goods"])
        self._put(self._rows(-demand // most) + product, each, -1 * (batches["goods"] > 0))
        self._put(self._rows(-np.ones(len(demand))) + product, each, -1 * (previous != product))
        # The work up to a phase's end is at most its date plus the lateness.
        self.deadlines = self._rows((self.dates - self.dates[0]) / self.unit)
        deadline, earlier = np.nonzero(phases >= phase)
        self._put(self.deadlines + deadline, earlier, batches["time"][earlier] / self.unit)
        self._put(self.deadlines + phases.ravel(), ends[-1] + 1, -1)

    def _rows(self, sides: Array) -> int:
        self._sides.append(sides)
        return sum(map(len, self._sides[:-1]))

    def _put(self, rows: Array, columns: Any, values: Any) -> None:
        self._entries.append(np.broadcast_arrays(rows, columns, values))

    def read(self, duals: Array) -> Counts:
        """The bound that these prices prove, however inexact they are.

        The relaxation has an optimum that uses no kind of batch more often than there are items.
        """
        products, duals = self.shop.products, duals / -duals[self.deadlines :].sum()
        gains = (self.matrix.T @ duals + MARGIN * (abs(self.matrix.T) @ abs(duals)))[:-1]
        value = duals @ self.sides - products["demand"].sum() * gains.clip(0).sum()
        value -= MARGIN * (abs(duals) @ abs(self.sides))
        shares = -duals[self.deadlines :]
        weights = np.zeros(len(products))
        order = self.shop.by_due_date
        weights[order[products["due_date"][order].searchsorted(self.dates, "right") - 1]] = shares
        worth = shares[::-1].cumsum()[::-1][self.last_phase]
        rates = self.unit * duals[self.demands :][: len(products)] / np.where(worth, worth, np.nan)
        complete = len(self.dates) == min(MOST_PHASES, len(set(products["due_date"])))
        return Counts(self._rounded(float(value * self.unit)), weights, rates, complete)

    def _rounded(self, end: float) -> float:
        """The lateness of an end at the first date. Whole times end on their common divisor."""
        products, first = self.shop.products, float(self.dates[0])
        times = [*products["setup_time"], *products["processing_time"], self.shop.drying_time]
        dates = np.unique(products["due_date"]).tolist()
        if any(each % 1 or abs(each) > 2**50 for each in (*times, *dates, ceil(end))):
            return end - first - EPSILON * abs(end - first)
        grain = gcd(*map(int, times)) or 1
        ends = (-(-(ceil(end) + int(date - first)) // grain) * grain - date for date in dates)
        return float(min(ends))
