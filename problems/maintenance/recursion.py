"""The exact method for whole parts: a recursion over the parts made, run by run.

Each setup and each maintenance delays just the parts made before it. So but for the due date, the
cost of the runs to come depends on that number alone. A price on the time for setups and
maintenance stands in for the due date, and a best-first search closes the gap that this leaves.
"""

from collections.abc import Iterator
from heapq import heappop, heappush
from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array
from problems.interface import Budget
from problems.interface.rounding import SUM_ERROR
from problems.maintenance import bounds
from problems.maintenance.machine import Machine, capacity
from problems.maintenance.run_table import RunTable, most_batches

MAX_CELLS = 5_000_000
"""Pairs of a run's batches and parts."""
MAX_OPENINGS = 500_000
MAX_PRICES = 20


def seconds_needed(machine: Machine) -> float:
    """A rough estimate; infinity for continuous sizes, or if the size limit or cap may bind."""
    cells = machine.parts * most_batches(machine)
    if not machine.whole or cells > MAX_CELLS or bounds.beyond_cap(machine) < inf:
        return inf
    runs = bounds.most_in_control(machine) * capacity(machine, 1, 0.0)
    return 0.02 + 1e-7 * cells + machine.parts * (5e-5 + 3e-9 * runs)


class Opening(NamedTuple):
    """The first runs of a plan; `time` is that of their setups and maintenance."""

    made: int
    runs: int
    batches: int
    time: float
    cost: float
    previous: "Opening | None"


class Prospect(NamedTuple):
    """By the parts made, the least cost of the runs to come, with their time at `price`."""

    price: float
    rest: Array


class Recursion:
    def __init__(self, machine: Machine, budget: Budget[Array]) -> None:
        self.machine, self.budget, self.parts = machine, budget, int(machine.parts)
        self.table = RunTable(machine, budget)
        self.counts = np.arange(1, len(self.table.last) + 1)
        self.empty = Opening(0, 0, 0, 0.0, machine.constant, None)

    def search(self) -> None:
        """Leave the best solution found and the bound proved in the budget."""
        prospect = self._best_prospect()
        if prospect and not self.budget.exhausted:
            self.budget.raise_bound(self._best_first(prospect))

    @property
    def _cutoff(self) -> float:
        return self.budget.best_cost - self.budget.slack(self.budget.best_cost) / 2

    def _best_prospect(self) -> Prospect | None:
        """Each price is the one at which the latest plans that miss and meet the due date tie."""
        machine, budget = self.machine, self.budget
        price, best, highest = 0.0, None, -inf
        missing, meeting = None, (budget.best_cost, machine.spare_time)
        for _ in range(MAX_PRICES):
            if not (prospect := self._prospect(price)):
                break
            plan = self._follow(prospect)
            budget.evaluate(self._solution(plan))
            if (bound := self._bound(prospect, self.empty)) > highest:
                best, highest = prospect, bound
                budget.raise_bound(min(bound, self._cutoff))
            if (line := (plan.cost, plan.time)) in (missing, meeting):
                break
            missing, meeting = (
                (line, meeting) if plan.time > machine.spare_time else (missing, line)
            )
            if not missing:
                break
            price = max(0.0, (meeting[0] - missing[0]) / (missing[1] - meeting[1]))
        return best

    def _prospect(self, price: float) -> Prospect | None:
        """None once the budget is spent."""
        prospect = Prospect(price, np.full(self.parts + self.table.earlier.shape[1], inf))
        for made in reversed(range(self.parts)):
            if self.budget.exhausted:
                return None
            least = self._last_runs(price, made).min()
            prospect.rest[made] = self._earlier_runs(prospect, made).min(initial=least)
        return prospect

    def _setups(self, price: float, made: int) -> Array:
        return self.counts * (self.machine.setup_wait * made + price * self.machine.setup_time)

    def _last_runs(self, price: float, made: int) -> Array:
        """By batches less one, the cost of making the rest in one run."""
        return np.asarray(self.table.last[:, self.parts - made] + self._setups(price, made))

    def _earlier_runs(self, prospect: Prospect, made: int) -> Array:
        """By the next run's batches less one and its parts, the least cost of it and the rest."""
        machine, earlier = self.machine, self.table.earlier
        rows, width = earlier.shape
        waits = machine.maintenance_wait * np.arange(made, made + width)
        costs: Array = earlier + (prospect.rest[made : made + width] + waits)
        setups = self._setups(prospect.price, made)[:rows, None]
        costs += setups + prospect.price * machine.maintenance_time
        return costs

    def _bound(self, prospect: Prospect, opening: Opening) -> float:
        rest = prospect.rest[opening.made] - self._refund(prospect, opening.time)
        return float(opening.cost + rest)

    def _refund(self, prospect: Prospect, time: float) -> float:
        """The price of the time that is left, and of its rounding."""
        return prospect.price * (self.machine.spare_time * (1 + 2 * SUM_ERROR) - time)

    def _extend(self, opening: Opening, batches: int, parts: int) -> Opening:
        machine, made = self.machine, opening.made + parts
        runs, total = opening.runs + 1, opening.batches + batches
        cost = opening.cost + batches * machine.setup_wait * opening.made
        if made < self.parts:
            cost += self.table.earlier[batches - 1, parts] + machine.maintenance_wait * made
        else:
            cost += self.table.last[batches - 1, parts]
        time = total * machine.setup_time + (runs - (made == self.parts)) * machine.maintenance_time
        return Opening(made, runs, total, time, float(cost), opening)

    def _follow(self, prospect: Prospect) -> Opening:
        """The plan that is cheapest at the prospect's price."""
        opening = self.empty
        while True:
            last = self._last_runs(prospect.price, opening.made)
            earlier = self._earlier_runs(prospect, opening.made)
            if last.min() <= earlier.min(initial=inf):
                return self._extend(opening, int(last.argmin()) + 1, self.parts - opening.made)
            row, parts = divmod(int(earlier.argmin()), earlier.shape[1])
            opening = self._extend(opening, row + 1, parts)

    def _solution(self, plan: Opening) -> Array:
        sizes: list[float] = []
        while previous := plan.previous:
            sizes += [
                0.0,
                *self.table.sizes(plan.batches - previous.batches, plan.made - previous.made),
            ]
            plan = previous
        return np.array(sizes[1:])

    def _best_first(self, prospect: Prospect) -> float:
        """Search the openings in the order of their bounds; return a bound on all plans."""
        heap = [(self._bound(prospect, self.empty), 0, self.empty)]
        cheapest, pushed, least = {(0, 0.0): self.empty.cost}, 0, inf
        while heap and heap[0][0] < self._cutoff:
            bound, _, opening = heappop(heap)
            if self.budget.exhausted:
                return min(least, bound)
            if opening.cost > cheapest[opening.made, opening.time]:
                continue
            least = min(least, self._finish(opening))
            for child in self._children(prospect, opening):
                if self.budget.exhausted or pushed == MAX_OPENINGS:
                    return min(least, bound)
                if child.cost < cheapest.get((child.made, child.time), inf):
                    cheapest[child.made, child.time], pushed = child.cost, pushed + 1
                    heappush(heap, (self._bound(prospect, child), pushed, child))
        return min(least, self._cutoff)

    def _finish(self, opening: Opening) -> float:
        """Try the best last run that meets the due date, and return the plan's cost."""
        machine = self.machine
        fits = opening.time + self.counts * machine.setup_time <= machine.spare_time
        costs = np.where(fits, opening.cost + self._last_runs(0.0, opening.made), inf)
        if costs.min() < self._cutoff:
            plan = self._extend(opening, int(costs.argmin()) + 1, self.parts - opening.made)
            self.budget.evaluate(self._solution(plan))
        else:
            self.budget.evaluations += 1
        return float(costs.min())

    def _children(self, prospect: Prospect, opening: Opening) -> Iterator[Opening]:
        machine, costs = self.machine, self._earlier_runs(prospect, opening.made)
        left = machine.spare_time - opening.time - machine.maintenance_time
        costs = costs[: int(((self.counts + 1) * machine.setup_time <= left).sum())]
        most = self._cutoff - opening.cost + self._refund(prospect, opening.time)
        for row, parts in np.argwhere(costs < most):
            yield self._extend(opening, int(row) + 1, int(parts))
