"""The paper's methods: the common cycle, and the list search that starts from it."""

from heapq import heappop, heappush
from random import Random

import numpy as np

from problems.basic_period.bounds import ideal_bound, independent_solution
from problems.basic_period.start import max_multipliers, own_cycles
from problems.basic_period.timing import Timed, improve, time_lots
from problems.compiled import Array
from problems.interface import Budget, Count, Params

DEFAULT_SECONDS = 30
LIST_SHARE = 0.7
"""Of the budget; the rest is kept for timing the best multipliers once more."""


class TimingParams(Params):
    moves: Count = 20_000
    """Moves spent on the order, times and period for each set of multipliers."""


def common_cycle(problem: Timed, params: TimingParams, budget: Budget[Array], rng: Random) -> None:
    """Make every product in every period, and search for the best timetable and period."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    budget.details["independent_solution"] = independent_solution(problem.data)
    ones = np.ones(len(problem.data.products), np.int64)
    time_lots(problem, ones, budget.allow(params.moves), budget, rng)


def list_search(problem: Timed, params: TimingParams, budget: Budget[Array], rng: Random) -> None:
    """Double one multiplier at a time up to k-max, going on from each plan that sets a record."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    limits = max_multipliers(own_cycles(problem.data)).tolist()
    budget.details["max_multipliers"] = limits
    with budget.share(LIST_SHARE):
        _follow_list(problem, limits, params, budget, rng)
    if budget.best:
        improve(
            problem.with_fixed_multipliers, budget.best, budget.allow(params.moves), budget, rng
        )


def _follow_list(
    problem: Timed, limits: list[int], params: TimingParams, budget: Budget[Array], rng: Random
) -> None:
    # Under a tight budget, no one timetable may use it up.
    share = 1 / (3 * len(limits))
    with budget.share(share):
        common_cycle(problem, params, budget, rng)
    waiting, seen = [(budget.best_cost, (1,) * len(limits))], set()
    while waiting:
        _, parent = heappop(waiting)
        for product, limit in enumerate(limits):
            if budget.exhausted:
                return
            child = (*parent[:product], 2 * parent[product], *parent[product + 1 :])
            record, multipliers = budget.best_cost, np.array(child)
            if child[product] > limit or child in seen:
                continue
            seen.add(child)
            if ideal_bound(problem.data, multipliers) < record:
                with budget.share(share):
                    cost = time_lots(problem, multipliers, budget.allow(params.moves), budget, rng)
                if cost < record:
                    heappush(waiting, (cost, child))
