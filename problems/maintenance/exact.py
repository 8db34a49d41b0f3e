"""Branch and bound over the runs' batch counts and the repairs; each leaf is sized exactly."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from problems.compiled import Array
from problems.interface import Budget
from problems.maintenance import bounds
from problems.maintenance.machine import Machine, batch_room
from problems.maintenance.relaxation import LEVELS, Relaxation
from problems.maintenance.sizing import size_batches

MAX_STATES = 200_000
"""Pairs of a number of runs and a number of batches."""
MAX_LAST_RUNS = 100_000
"""Pairs of a head and a tail of the last run."""
FIRST_NODES = 200
"""The length of the first turn of each number of runs."""


def seconds_needed(machine: Machine) -> float:
    """A rough estimate; infinity beyond the size limit."""
    runs, per_run = bounds.most_runs(machine), bounds.most_in_control(machine)
    tail = bounds.most_adjacent(machine, machine.parts)
    states = runs * min(batch_room(machine, 1), runs * per_run + tail + 1)
    if states > MAX_STATES or tail * per_run > MAX_LAST_RUNS:
        return inf
    return 0.1 + states * (2e-5 + 2e-6 * per_run) + tail * (1e-4 * per_run + 1e-6 * tail)


class Node(NamedTuple):
    """The plans that end with the runs in `counts`, last run first."""

    bound: float
    value: Array
    counts: tuple[int, ...]
    tail: int
    fewest_repairs: int
    most_repairs: int


class Tree:
    """Each number of runs is searched depth first, the most promising number first.

    They take turns of growing length, so that none holds up the search. Each turn starts afresh,
    on levels around the one that gave the best bound where the turn before stopped.
    """

    def __init__(self, machine: Machine, level: float, budget: Budget[Array]) -> None:
        self.machine, self.budget = machine, budget
        self.relaxed = Relaxation(machine, level, budget)
        self.centres: defaultdict[int, float] = defaultdict(lambda: level)

    def search(self) -> None:
        """Leave the best solution found and the bound proved in the budget."""
        by_batches = dict(enumerate(self._bounds_by_batches(), 1))
        if self.budget.exhausted:
            return
        left, nodes = {runs: float(each.min()) for runs, each in by_batches.items()}, FIRST_NODES
        while min(left.values()) < self._cutoff and not self.budget.exhausted:
            for runs in sorted(left, key=left.__getitem__):
                if left[runs] < self._cutoff and not self.budget.exhausted:
                    left[runs] = max(left[runs], self._search_runs(runs, by_batches[runs], nodes))
            nodes *= 4
        self.budget.raise_bound(min(*left.values(), bounds.beyond_cap(self.machine), self._cutoff))

    @property
    def _cutoff(self) -> float:
        return self.budget.best_cost - self.budget.slack(self.budget.best_cost) / 2

    def _last_runs(self) -> Iterator[tuple[int, Array]]:
        for tail in range(self.relaxed.longest_tail + 1):
            if not self.budget.exhausted:
                yield tail, self.relaxed.last_runs(tail)

    def _bounds_by_batches(self) -> Iterator[Array]:
        """For 1, 2, ... runs, a bound on the plans with each total of batches."""
        relaxed, reach = self.relaxed, self._single_runs()
        yield self._bounds(1, reach)
        for runs in range(2, bounds.most_runs(self.machine) + 1):
            rows = min(len(reach) + relaxed.per_run, batch_room(self.machine, runs) + 1)
            later, reach = reach, np.full((rows, 2, LEVELS), inf)
            for batches in np.flatnonzero(later[:, 0, 0] < inf).tolist():
                if self.budget.exhausted:
                    return
                earlier = relaxed.earlier_runs(runs - 1, batches)
                _lower(reach, batches + 1, later[batches] + earlier[:, None])
            yield self._bounds(runs, reach)

    def _single_runs(self) -> Array:
        """By its batches, the last run's value without its repairs and with them."""
        relaxed = self.relaxed
        unpaid = np.full((relaxed.longest_tail + relaxed.longest_head + 1, LEVELS), inf)
        for tail, values in self._last_runs():
            _lower(unpaid, tail + 1, values)
        paid = unpaid.copy()
        for batches in np.flatnonzero(unpaid.max(axis=1) < inf).tolist():
            if self.machine.repair_cost and not self.budget.exhausted:
                paid[batches] = relaxed.with_any_repairs(unpaid[batches], batches)
        return np.stack([unpaid, paid], axis=1)

    def _bounds(self, runs: int, reach: Array) -> Array:
        unpaid, paid = reach.max(axis=2).T
        for batches in np.flatnonzero(paid < self._cutoff).tolist():
            repairs = bounds.fewest_repairs(self.machine, runs, batches)
            unpaid[batches] += self.machine.repair_cost * repairs
        return np.asarray(np.maximum(unpaid, paid))

    def _completions(self, runs: int, promising: Array) -> Array:
        """By runs and batches placed, the least value of the runs that are still to come."""
        per_run, most = self.relaxed.per_run, int(np.flatnonzero(promising)[-1])
        rest = np.full((runs + 1, most + per_run + 1, LEVELS), inf)
        rest[runs, np.flatnonzero(promising)] = 0
        for placed in range(runs - 1, 0, -1):
            for batches in range(placed, most):
                if self.budget.exhausted:
                    return rest
                after = rest[placed + 1, batches + 1 : batches + 1 + per_run]
                if after[:, 0].min() < inf:
                    values = after + self.relaxed.earlier_runs(placed, batches)
                    rest[placed, batches] = values.min(axis=0)
        return rest

    def _search_runs(self, runs: int, by_batches: Array, nodes: int) -> float:
        """Search so many nodes of the plans with so many runs; return a bound on those left."""
        self.relaxed.centre_on(self.centres[runs])
        promising = by_batches < self._cutoff
        rest = self._completions(runs, promising)
        fewest = bounds.fewest_repairs(self.machine, runs, int(promising.argmax()))
        stack = sorted(self._roots(rest, int(fewest)), key=lambda node: -node.bound)
        if self.budget.exhausted:
            return -inf
        last = self.budget.evaluations + nodes
        while stack and not self.budget.exhausted:
            if self.budget.evaluations >= last:
                value = stack[-1].value + rest[len(stack[-1].counts), sum(stack[-1].counts)]
                self.centres[runs] = float(self.relaxed.levels[value.argmax()])
                break
            node = stack.pop()
            if node.bound >= self._cutoff:
                continue
            if node.fewest_repairs < node.most_repairs and self.machine.repair_cost:
                children = self._halve_repairs(node, rest)
            elif len(node.counts) < runs:
                children = self._add_run(node, rest)
            else:
                counts, repairs = np.array(node.counts, np.int64), float(node.most_repairs)
                self.budget.evaluate(size_batches(self.machine, counts, node.tail, repairs)[0])
                continue
            stack += sorted(children, key=lambda node: -node.bound)
            self.budget.evaluations += 1
        return min((node.bound for node in stack), default=inf)

    def _roots(self, rest: Array, fewest: int) -> Iterator[Node]:
        machine = self.machine
        for tail, values in self._last_runs():
            values += machine.repair_cost * fewest
            for batches, value in zip(range(tail + 1, rest.shape[1]), values, strict=False):
                if (bound := (value + rest[1, batches]).max()) < self._cutoff:
                    most = self.relaxed.most_repairs(batches)
                    if fewest <= most:
                        yield Node(bound, value, (batches,), tail, fewest, most)

    def _halve_repairs(self, node: Node, rest: Array) -> Iterator[Node]:
        middle, batches = (node.fewest_repairs + node.most_repairs) // 2, node.counts[0]
        unpaid = node.value - self.machine.repair_cost * node.fewest_repairs
        for fewest, most in (node.fewest_repairs, middle), (middle + 1, node.most_repairs):
            value = self.relaxed.with_repairs(unpaid, batches, fewest, most)
            yield Node(
                (value + rest[1, batches]).max(), value, node.counts, node.tail, fewest, most
            )

    def _add_run(self, node: Node, rest: Array) -> Iterator[Node]:
        runs, batches = len(node.counts), sum(node.counts)
        values = node.value + self.relaxed.earlier_runs(runs, batches)
        least = (values + rest[runs + 1, batches + 1 : batches + 1 + len(values)]).max(axis=1)
        for index in np.flatnonzero(least < self._cutoff).tolist():
            counts = (*node.counts, index + 1)
            yield node._replace(bound=least[index], value=values[index], counts=counts)


def _lower(table: Array, first: int, values: Array) -> None:
    """Lower the table's rows from `first` on to `values`, as far as the table goes."""
    rows = table[first : first + len(values)]
    np.minimum(rows, values[: len(rows)], out=rows)
