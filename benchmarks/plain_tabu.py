"""The paper's tabu search, compiled whole, with no short cuts: the yardstick for `tabu`.

It simulates every neighbour in full and does not stop at the lower bound. To be a fair rival its
simulation is as lean as the test set allows: no due dates, no blocking, one pattern a product.
"""

from math import inf

import numpy as np
from numba import njit

from problems.paint_shop.paper.constructions import REWORK_FIRST
from problems.paint_shop.problem import PaintShop

TENURE, PATIENCE = 5, 10
POSITIONS = 128


def plain_tabu(problem: PaintShop) -> float:
    products = problem.instance.products
    defective = np.zeros((len(products), POSITIONS), np.bool_)
    for row, product in zip(defective, products, strict=True):
        row[list(product.defects)] = True
    start = problem.to_data(problem.construction(REWORK_FIRST).solution)["batches"]
    return _search(
        np.array([int(batch["product"]) - 1 for batch in start]),
        np.array([len(batch["operations"]) for batch in start]),
        np.array([product.demand for product in products]),
        np.array([product.processing_time for product in products]),
        np.array([product.setup_time for product in products]),
        np.array([product.max_batch or POSITIONS - 1 for product in products]),
        defective,
        problem.instance.drying_time,
    )


@njit(_nrt=False, forceinline=True)
def _makespan(order, sizes, count, demand, processing, setup, defective, drying, done, failed, dry):
    time, new = 0.0, 0
    for product in range(len(demand)):
        done[product] = failed[product] = 0
        new += demand[product]
    for batch in range(count):
        product = order[batch]
        time += setup[product]
        reworked, defects = done[product] - demand[product], failed[product]
        for position in range(1, sizes[batch] + 1):
            if reworked < 0:
                new -= 1
            elif reworked >= defects:
                return inf
            elif dry[product, reworked] > time:
                if new:
                    return inf
                time = dry[product, reworked]
            reworked += 1
            time += processing[product]
            if defective[product, position]:
                dry[product, defects] = time + drying
                defects += 1
        done[product], failed[product] = reworked + demand[product], defects
    return time


@njit(_nrt=False, forceinline=True)
def _good_position(defective, product, position, step):
    """The next good position before or after `position`; 0 if there is none before it."""
    position += step
    while position > 0 and defective[product, position]:
        position += step
    return position


@njit
def _search(order, sizes, demand, processing, setup, limit, defective, drying):
    done, failed = np.zeros_like(demand), np.zeros_like(demand)
    dry = np.zeros((len(demand), 16 * POSITIONS))
    line = demand, processing, setup, defective, drying, done, failed, dry
    best, stale = _makespan(order, sizes, len(order), *line), 0
    visited = [_mark(order, sizes, len(order))]
    while stale < PATIENCE:
        count, step_cost, step = len(order), inf, (order, sizes)
        new_order, new_sizes = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64)
        for source in range(count):
            product = order[source]
            last = _good_position(defective, product, sizes[source] + 1, -1)
            smaller = _good_position(defective, product, last, -1)
            for place in range(2 * count + 1 if last else 0):
                target, opens = place // 2, place % 2 == 0
                if not opens and (target == source or order[target] != product):
                    continue
                larger = _good_position(defective, product, 0 if opens else sizes[target], 1)
                if larger > limit[product]:
                    continue
                length = 0
                for batch in range(count + 1):
                    if opens and batch == target:
                        new_order[length], new_sizes[length] = product, larger
                        length += 1
                    if batch < count:
                        size = larger if batch == target and not opens else sizes[batch]
                        new_order[length] = order[batch]
                        new_sizes[length] = smaller if batch == source else size
                        length += new_sizes[length] > 0
                cost = _makespan(new_order, new_sizes, length, *line)
                if cost < step_cost and _mark(new_order, new_sizes, length) not in visited:
                    step_cost, step = cost, (new_order[:length].copy(), new_sizes[:length].copy())
        if step_cost == inf:
            break
        order, sizes = step
        visited = visited[1 - TENURE :]
        visited.append(_mark(order, sizes, len(order)))
        best, stale = (step_cost, 0) if step_cost < best else (best, stale + 1)
    return best


@njit
def _mark(order, sizes, count):
    mark = 0
    for batch in range(count):
        mark = mark * 1_000_003 + order[batch] * POSITIONS + sizes[batch]
    return mark
