"""Steps and whole walks in the paper's neighbourhood, against a budget."""

from collections.abc import Collection
from math import inf
from typing import Any

import numpy as np

from problems.compiled import Array, direct, inner_kernel, kernel, steps
from problems.compiled.memory import fingerprint
from problems.interface import Budget, Scored
from problems.paint_shop.line import State
from problems.paint_shop.paper.scan import TOO_SMALL, Request, ScanBuffers, buffers_for, scan, taken
from problems.paint_shop.shop import BATCH, Shop

SCAN_EFFORT = 4_000_000
"""Operations that one call of `scan` may have to simulate."""
SHORT_WALK, MOST_GAINS, LONGEST_TENURE = 500_000, 200, 1_000

_scan, _copy = direct(scan), inner_kernel(steps.copy)


def best_listed(
    data: tuple[Shop, State],
    demand: int,
    solution: Array,
    budget: Budget[Array],
    taboo: Collection[Any],
    below: float,
) -> Scored[Array] | None:
    keys, target = np.fromiter(taboo, np.int64, len(taboo)), budget.target
    best, count, solution = None, len(solution), np.ascontiguousarray(solution, BATCH)
    stride, most = 1 + SCAN_EFFORT // (4 * count * demand + 1), 1 + SCAN_EFFORT // demand
    buffers, start, skipped = buffers_for(data[0]), 0, 0
    while start < count and not budget.exhausted:
        stop = min(start + stride, count)
        request = Request(start, stop, skipped, budget.allow(most), float(below), target, keys)
        length, cost, seen = _scan(*data, buffers, solution, request)
        if length == TOO_SMALL:
            buffers = buffers_for(data[0], larger=True)
            continue
        budget.evaluations += seen
        start, skipped = (stop, 0) if seen < most else (start, skipped + seen)
        if length:
            best, below = budget.record(taken(buffers, length), cost, 0), cost
    return best


def short_walk(
    data: tuple[Shop, State],
    demand: int,
    start: Scored[Array],
    budget: Budget[Array],
    tenure: int,
    patience: int,
) -> Scored[Array] | None:
    """As `Stepwise._walk_at_once`. A walk that proves long is dropped, and has cost nothing."""
    if budget.exhausted or min(budget.time_limit, budget.stall) < inf or tenure > LONGEST_TENURE:
        return None
    buffers, begun, allowed = buffers_for(data[0]), budget.seconds, budget.allow(SHORT_WALK)
    solution, cost = np.ascontiguousarray(start.solution, BATCH), float(start.cost)
    settings = tenure, patience, allowed, SCAN_EFFORT // (4 * demand), budget.target
    length, seen, gains = _walk(*data, buffers, solution, cost, settings)
    if length == TOO_SMALL or seen == SHORT_WALK:
        return None
    best = Scored(taken(buffers, length), float(gains[-1, 1])) if length else start
    budget.record_course(best.solution, gains.tolist(), seen, begun)
    return best


@direct
@kernel
def _walk(
    shop: Shop,
    state: State,
    buffers: ScanBuffers,
    start: Array,
    cost: float,
    settings: tuple[int, int, int, int, float],
) -> tuple[int, int, Array]:
    """The length of the best solution, which lies in `buffers.best`, and the neighbours seen.

    Each gain is a row of the neighbours seen until then, and the cost.
    """
    tenure, patience, allowed, most_pairs, target = settings
    current, best = (
        np.empty(len(buffers.best) + len(start), BATCH),
        np.empty(len(buffers.best), BATCH),
    )
    visited, gains = np.empty(tenure, np.int64), np.empty((MOST_GAINS, 2))
    count, length, step, stale, seen, gained = len(start), 0, 0, 0, 0, 0
    _copy(current, start, count)
    reached = cost
    while count and stale < patience and seen < allowed and cost > target:
        if count * count > most_pairs or gained == MOST_GAINS:
            return TOO_SMALL, 0, gains
        if tenure:
            visited[step % tenure] = fingerprint(current[:count])
        step += 1
        solution, taboo, looked = current[:count], visited[: min(step, tenure)], 0
        # Most tabu steps lead no higher, and a scan that asks for that dismisses more.
        here, margin = reached, shop.rounding + 1e-9 * (abs(reached) + abs(shop.latest_due_date))
        for below in here + margin if tenure else cost, inf:
            request = Request(0, len(solution), 0, allowed - seen, below, target, taboo)
            count, reached, looked = scan(shop, state, buffers, solution, request)
            if (count and reached <= here) or not tenure:
                break
        if count == TOO_SMALL:
            return TOO_SMALL, 0, gains
        _copy(current, buffers.best, count)
        seen, stale = seen + looked, stale + 1
        if reached < cost:
            _copy(best, current, count)
            gains[gained, 0], gains[gained, 1] = seen, reached
            cost, length, stale, gained = reached, count, 0, gained + 1
    _copy(buffers.best, best, length)
    return length, seen, gains[:gained]
