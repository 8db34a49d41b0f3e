"""Lagrangian bounds: with a price (the level) on each part made, the runs no longer interact.

A *value* is an array over a grid of levels, its last axis: the least cost of some runs, less the
level times the parts that they make. Values add up, and each level gives a bound.
"""

from functools import partial
from itertools import pairwise
from math import inf

import numpy as np

from problems.compiled import Array
from problems.interface import Budget
from problems.interface.rounding import SUM_ERROR
from problems.maintenance import bounds
from problems.maintenance.machine import Machine, batch_room, capacity, in_control, repairs_in
from problems.maintenance.sizing import spread, top_level

OFFSETS = np.geomspace(1e-4, 1, 40)
LEVELS = 2 * len(OFFSETS) + 1
REPAIR_RANGES = 64


class Blocks:
    """Blocks of 1, 2, ... adjacent batches, each with a least and a most number of parts."""

    def __init__(self, machine: Machine, budget: Budget[Array], least: Array, most: Array) -> None:
        self.machine, self.later = machine, np.arange(len(least))[:, None]
        self.least, self.most = np.minimum(least, most)[:, None], most[:, None]
        self.setups = np.where((least <= most)[:, None], (self.later + 1) * machine.setup_cost, inf)
        self.at_least, self.at_most = (
            self._holding(self.least, budget),
            self._holding(self.most, budget),
        )

    def _holding(self, amounts: Array, budget: Budget[Array]) -> Array:
        """Each block's least holding cost; 0, which still bounds it, once the budget is spent."""
        machine, costs = self.machine, np.zeros_like(amounts)
        for index, parts in enumerate(amounts[:, 0]):
            if budget.exhausted:
                break
            sizes = spread(machine, index + 1, parts)
            waits = machine.setup_wait * np.arange(index + 1)
            costs[index] = sizes @ (machine.curvature * sizes + waits)
        return costs

    def values(self, levels: Array) -> Array:
        """One row for each block; `levels` are net of the wait after the block."""
        machine = self.machine
        margins = levels - machine.setup_wait * self.later
        if machine.curvature:
            sizes = np.clip(margins / (2 * machine.curvature), 0, machine.parts)
        else:
            sizes = machine.parts * (margins > 0)
        if machine.whole:
            sizes = np.rint(sizes)
        parts = sizes.cumsum(axis=0)
        values = (sizes * (machine.curvature * sizes - margins)).cumsum(axis=0)
        values = np.where(parts > self.most, self.at_most - levels * self.most, values)
        values = np.where(parts < self.least, self.at_least - levels * self.least, values)
        return np.asarray(values + self.setups)


class Relaxation:
    """The values of all runs worth having, on levels that are dense around `centre`."""

    def __init__(self, machine: Machine, centre: float, budget: Budget[Array]) -> None:
        self.machine, blocks = machine, partial(Blocks, machine, budget)
        self.per_run = bounds.most_in_control(machine)
        self.longest_tail = bounds.most_adjacent(machine, machine.parts)
        self.longest_head = min(self.per_run + 1, self.longest_tail)
        least = bounds.least_parts(machine, np.arange(1.0, self.longest_tail + 1))
        everything = np.full(self.longest_tail, machine.parts)
        room = np.array([capacity(machine, n + 1, 0.0) for n in range(self.per_run)])
        self._runs = blocks(least[: self.per_run], room)
        self._tails = blocks(least, everything)
        heads = self.longest_head
        self._free = np.array([in_control(machine, n + 1) for n in range(heads)])
        under, over = (
            (np.floor(self._free), np.ceil(self._free)) if machine.whole else [self._free] * 2
        )
        self._sound = blocks(least[:heads], np.minimum(under, machine.parts))
        self._worn = blocks(np.maximum(least[:heads], over), everything[:heads])
        self.centre_on(centre)

    def centre_on(self, centre: float) -> None:
        """Values on the levels before no longer hold."""
        machine = self.machine
        top = top_level(machine, centre)
        self.levels = np.concatenate(
            [centre * (1 - OFFSETS[::-1]), [centre], centre + top * OFFSETS]
        )
        self._rounding = SUM_ERROR * machine.parts * self.levels
        """What rounding may add to a value. At a high level it can exceed any plan's cost."""
        self.base = machine.constant + machine.parts * self.levels - self._rounding
        values = self._tails.values(self.levels - machine.penalty)
        self._tail_values = np.vstack([np.zeros(LEVELS), values])

    def last_runs(self, tail: int) -> Array:
        """The values, without repairs, of a head of 1, 2, ... batches followed by `tail` more."""
        machine = self.machine
        levels = self.levels - tail * machine.setup_wait
        worn = self._worn.values(levels - machine.penalty) - machine.penalty * self._free[:, None]
        heads = np.minimum(self._sound.values(levels), worn)
        values = self.base + machine.maintenance_cost + self._tail_values[tail] + heads
        return np.asarray(values[: max(0, batch_room(machine, 1) - tail)])

    def most_repairs(self, batches: int) -> int:
        machine = self.machine
        length = machine.parts * machine.processing_time + batches * machine.setup_time
        return int(repairs_in(machine, length))

    def with_any_repairs(self, value: Array, batches: int) -> Array:
        """The value of a last run that pays for about as many repairs as it needs."""
        ends = np.geomspace(1, float(self.most_repairs(batches) + 1), REPAIR_RANGES)
        ranges = pairwise([0, *sorted({round(end) for end in ends.tolist()})])
        values = [self.with_repairs(value, batches, fewest, end - 1) for fewest, end in ranges]
        return np.asarray(np.min(values, axis=0))

    def with_repairs(self, value: Array, batches: int, fewest: int, most: int) -> Array:
        """The value of a last run, given that it needs from `fewest` to `most` repairs."""
        machine, own = self.machine, value - self.base - self._rounding
        paid = self.levels * capacity(machine, batches, float(most))
        own = np.maximum.accumulate(own + paid) - paid
        if fewest:
            paid = self.levels * capacity(machine, batches, float(fewest - 1))
            own = np.maximum.accumulate((own + paid)[::-1])[::-1] - paid
        return np.asarray(own + self.base + machine.repair_cost * fewest)

    def earlier_runs(self, runs: int, batches: int) -> Array:
        """The values of a run of 1, 2, ... batches that so many runs and batches follow."""
        wait = runs * self.machine.maintenance_wait + batches * self.machine.setup_wait
        return self._runs.values(self.levels - wait) + self.machine.maintenance_cost
