"""A feasible start for instances on which the constructions get stuck."""

from math import inf

from problems.budget import Budget
from problems.compiled import Array
from problems.paint_shop.bounds import drying_times
from problems.paint_shop.shop import Shop
from problems.paint_shop.tree import EXHAUSTED, FOUND, FULL, Guide, enlarged, goal_of, grow, plant

ATTEMPTS = ((1, 2**16), (8, 2**16), (0, 2**16), (3, 2**20), (30, 2**20), (0.3, 2**22))
"""How many operations a buffered item counts as, and the nodes to spend on that weighting."""
MAX_EFFORT = 400_000_000


def find_any(shop: Shop, budget: Budget[Array]) -> None:
    """Search greedily for a schedule. Running out of states proves that there is none."""
    times = drying_times(shop)
    operation = float(shop.products["processing_time"].mean())
    roomy = bool(shop.capacity >= shop.products["demand"].sum())
    for crowding, max_nodes in ATTEMPTS:
        guide, tree = Guide(times, roomy, True, crowding * operation), plant(shop, 2**12)
        while not budget.exhausted and tree.cursor[0]["effort"] < MAX_EFFORT:
            expanded = int(tree.cursor[0]["expanded"])
            # One evaluation is kept back, for the schedule itself.
            outcome = grow(shop, guide, tree, inf, expanded + budget.allow(2**40) - 1)
            budget.evaluations += int(tree.cursor[0]["expanded"]) - expanded
            if outcome == FOUND:
                budget.evaluate(goal_of(shop, tree))
                return
            if outcome == EXHAUSTED:
                budget.prove_infeasible("every sequence of batches ends in a deadlock")
                return
            if budget.allow(2) < 2:
                return
            if outcome == FULL:
                if len(tree.nodes) >= max_nodes:
                    break
                tree = enlarged(tree)
