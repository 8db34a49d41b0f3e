"""Prices on the facility's time, and the Lagrangian bound that they give.

A plan keeps the facility busy from 0 to its end, so its batches together pay for just that time.
Its cost is thus at least the products' least priced costs, each alone, less the price of the time
up to its end. Any prices give a bound. It is tighter for plans whose ends lie close together.
"""

from dataclasses import dataclass, field, replace
from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array
from problems.deterioration import relaxation, work
from problems.deterioration.plant import Plant, longest_step, step_reach
from problems.deterioration.relaxation import Values
from problems.interface import Budget
from problems.interface.rounding import EPSILON

MEMORY = 0.85
"""The weight of the earlier uses of the facility in their running mean."""
FIRST_STRIDE, LONGER, SHORTER = 0.3, 1.25, 0.93
MOST_CYCLES = 20
"""A long wave is at least a cycle, and this part of the plan."""
SLOW_GAIN = 15
"""How much faster prices move as a whole than from node to node."""


@dataclass
class Span:
    """The plans that end between two times, and the best prices found for them."""

    earliest: float
    latest: float
    bound: float
    times: Array = field(default_factory=lambda: np.zeros(1))
    paid: Array = field(default_factory=lambda: np.zeros(1))
    """The price of the time from 0 to each of `times`."""

    def split(self, time: float) -> list["Span"]:
        return [replace(self, latest=time), replace(self, earliest=time)]


class Band(NamedTuple):
    """Where each row of the recursion is worked out while prices are sought."""

    starts: Array
    length: float
    cycle: float
    """The time in which each product has about one batch."""


class Priced(NamedTuple):
    values: Values
    estimate: float
    """Of the bound. It is no proof, as it comes from the band alone and is not strict."""
    gain: float


def all_plans(plant: Plant, bound: float) -> Span:
    """From the least and the most time that a good item can take."""
    products = plant.products
    size, most = products["block_size"], products["most_reworked"]
    setups = products["setup_time"] + products["rework_setup_time"] + products["rework_fixed"]
    disposing = size / (size - 1)
    fast, slow = (
        np.where(most, 1 + (products["rework_slope"] + setups / reworked) / size, disposing)
        for reworked in (most.clip(1), 1)
    )
    earliest = products["demand"] @ np.minimum(disposing, fast)
    latest = products["demand"] @ np.maximum(disposing, slow) + products["setup_time"].sum()
    return Span(float(earliest * (1 - 1e-9)), float(latest * (1 + 1e-9)), bound)


def improve(
    plant: Plant,
    floors: Array,
    span: Span,
    band: Band,
    step: float,
    iterations: int,
    budget: Budget[Array],
) -> Priced | None:
    """Raise prices where the products overbook the facility, by the volume algorithm.

    The result is None if the budget runs out.
    """
    from scipy.optimize import isotonic_regression

    values = _banded(plant, span, band, step)
    times = step * np.arange(len(values.paid) - 1)
    surely, maybe = (((end - times) / step).clip(0, 1) for end in (span.earliest, span.latest))
    wave = max(band.cycle, span.earliest / MOST_CYCLES)
    prices = trial = np.diff(values.paid) / step

    def running(shares: Array) -> Array:
        """The nearest shares of plans that have not ended: they can only fall with time."""
        return isotonic_regression(shares, increasing=False).x.clip(surely, maybe)

    first, best, stride, used = -inf, -inf, 0.0, surely
    for turn in range(iterations):
        values.paid[1:] = step * trial.cumsum()
        if (bound := _bound(plant, floors, values, span, False, budget)) is None:
            return None
        usage = relaxation.usage(plant, floors, values)
        if turn == 0:
            misfit = 1 + step * np.square(usage - usage.clip(surely, maybe)).sum()
            first, used = bound, usage
            stride = FIRST_STRIDE * abs(budget.best_cost - bound) / misfit
        used, stride = (
            usage + MEMORY * (used - usage),
            stride * (LONGER if bound > best else SHORTER),
        )
        if bound > best:
            best, prices = bound, trial
        if not stride > 0:
            break
        # Proximal steps in the plan's end, before the long waves are raised and after.
        excess = used - running(used + prices / stride)
        trial = prices + stride * _long_waves(excess, wave / step)
        trial += stride * (used - running(used + trial / stride))
    values.paid[1:] = step * prices.cumsum()
    span.times, span.paid = step * np.arange(len(values.paid)), values.paid
    if _bound(plant, floors, values, span, False, budget) is None:
        return None
    return Priced(values, best, best - first)


def prove(plant: Plant, floors: Array, span: Span, step: float, budget: Budget[Array]) -> None:
    """Raise the span's bound by its prices, with every batch at every time."""
    shape = step_reach(plant), int(span.latest / step) + 2
    firsts = np.zeros(len(plant.due), np.int64)
    values = Values(step, _paid(plant, span, step), firsts, np.empty(shape), np.empty(shape))
    if (bound := _bound(plant, floors, values, span, True, budget)) is not None:
        span.bound = max(span.bound, bound - _rounding(plant, values, bound))


def _banded(plant: Plant, span: Span, band: Band, step: float) -> Values:
    nodes = int(span.latest / step) + 2
    shape = len(plant.due), min(nodes, int(band.length / step) + 2)
    firsts = (band.starts / step).clip(0, nodes - shape[1]).astype(np.int64)
    return Values(step, _paid(plant, span, step), firsts, np.zeros(shape), np.zeros(shape))


def _paid(plant: Plant, span: Span, step: float) -> Array:
    """At each node, up to where a step can end that begins within the span and fits into it."""
    horizon = span.latest + min(span.latest, longest_step(plant))
    paid: Array = np.interp(step * np.arange(int(horizon / step) + 6), span.times, span.paid)
    return paid


def _bound(
    plant: Plant, floors: Array, values: Values, span: Span, strict: bool, budget: Budget[Array]
) -> float | None:
    a_row, total = float(work.of_a_row(plant, values.closed.shape[1]).max()), 0.0
    whole = work.of_a_recursion(plant, values.closed.shape[1])
    count = 1 + int(work.A_CALL / a_row)
    for end in range(len(plant.due), 0, -count):
        if not work.spend(budget, whole * min(end, count) / len(plant.due)):
            return None
        total += relaxation.fill(plant, floors, values, max(0, end - count), end, strict)
    times = values.step * np.arange(len(values.paid))
    refunds = np.interp(times.clip(span.earliest, span.latest), times, values.paid)
    return total - float(refunds.max())


def _rounding(plant: Plant, values: Values, bound: float) -> float:
    """More than rounding can add to a bound: costs are summed along rows, and values across."""
    products, horizon = plant.products, values.step * len(values.paid)
    rates = np.repeat(
        products["earliness_cost"] + products["tardiness_cost"], products["demand"] + 1
    )
    largest = rates @ (2 * horizon + abs(plant.due)) + abs(bound)
    largest += abs(np.diff(values.paid)).sum() * len(products)
    return float(8 * EPSILON * (len(values.paid) + 4 * len(plant.due)) * largest)


def _long_waves(excess: Array, nodes: float) -> Array:
    """Batches move with the slope of the prices, so long waves of excess need larger changes."""
    waves = np.fft.rfft(np.concatenate([excess, excess[::-1]]))
    frequencies = np.pi * np.arange(len(waves)) / len(excess)
    return np.fft.irfft(waves * SLOW_GAIN / (1 + (frequencies * nodes) ** 2))[: len(excess)]
