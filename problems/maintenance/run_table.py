"""The cheapest run for each number of batches and of whole parts."""

from math import inf

import numpy as np

from problems.compiled import Array, kernel
from problems.interface import Budget
from problems.interface.rounding import SUM_ERROR
from problems.maintenance import bounds
from problems.maintenance.instance import TIME_TOLERANCE
from problems.maintenance.machine import Machine, capacity, repairs_in


def most_batches(machine: Machine) -> int:
    """The most batches worth having in the last run."""
    tail = bounds.most_adjacent(machine, machine.parts)
    head = min(bounds.most_in_control(machine) + 1, tail)
    return min(head + tail, bounds.uncapped_room(machine))


@kernel
def add_batch(machine: Machine, batches: int, shorter: Array) -> tuple[Array, Array, Array]:
    """By a run's parts: its least cost, its repairs, and its parts before the last batch.

    `shorter` holds the costs with one batch less. The parts before the last batch never fall as
    the run grows, so each split that is found narrows the search on both sides of it.
    """
    most = len(shorter) - 1
    costs, repairs = np.full(most + 1, inf), np.zeros(most + 1)
    first, last = np.zeros(most + 1, np.int64), np.zeros(most + 1, np.int64)
    stride = 1
    while 2 * stride <= most:
        stride *= 2
    while stride:
        for parts in range(stride, most + 1, 2 * stride):
            length = batches * machine.setup_time + parts * machine.processing_time
            failed = length > machine.scale * (1 + TIME_TOLERANCE)
            late = (length - machine.scale) / machine.processing_time if failed else 0.0
            repairs[parts] = repairs_in(machine, length)
            highest = last[parts + stride] if parts + stride <= most else most
            for before in range(first[parts - stride], min(highest + 1, parts)):
                size = parts - before
                cost = shorter[before] + machine.setup_wait * before + machine.setup_cost
                cost += machine.curvature * size * size + machine.penalty * min(size, late)
                if cost <= costs[parts] * (1 + SUM_ERROR):  # Rounding may hide the best split.
                    last[parts] = before
                if cost < costs[parts]:
                    costs[parts], first[parts] = cost, before
        stride //= 2
    return costs, repairs, first


class RunTable:
    """Costs of runs with their maintenance, by batches less one and by parts."""

    def __init__(self, machine: Machine, budget: Budget[Array]) -> None:
        shape = most_batches(machine), int(machine.parts) + 1
        self.last, self._before = np.full(shape, inf), np.zeros(shape, np.int32)
        """The last run, with its rework and repairs."""
        widest = int(capacity(machine, 1, 0.0))
        self.earlier = np.full((bounds.most_in_control(machine), widest + 1), inf)
        """The others, which end by the first failure."""
        costs = np.full(shape[1], inf)
        costs[0] = machine.maintenance_cost
        for row in range(shape[0]):
            if budget.exhausted:
                break
            costs, repairs, self._before[row] = add_batch(machine, row + 1, costs)
            self.last[row] = costs + machine.repair_cost * repairs
            if row < len(self.earlier):
                fitting = int(capacity(machine, row + 1, 0.0)) + 1
                self.earlier[row, :fitting] = costs[:fitting]

    def sizes(self, batches: int, parts: int) -> list[float]:
        """The batch sizes of one run, last first."""
        sizes = []
        for row in reversed(range(batches)):
            before = int(self._before[row, parts])
            sizes.append(float(parts - before))
            parts = before
        return sizes
