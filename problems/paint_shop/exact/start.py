"""A feasible start for instances on which the constructions get stuck."""

from problems.compiled import Array
from problems.interface import Budget
from problems.paint_shop.exact.explorer import Explorable, Explorer, prepare
from problems.paint_shop.exact.tree import EXHAUSTED, GREEDY, Guide

ATTEMPTS = ((1, 2**16), (8, 2**16), (0, 2**16), (3, 2**20), (30, 2**20), (0.3, 2**22))
"""How many operations a buffered item counts as, and the nodes to spend on that weighting."""
MAX_EFFORT = 400_000_000
DEADLOCK = "every sequence of batches ends in a deadlock"


def find_any(problem: Explorable, budget: Budget[Array]) -> None:
    """Search greedily for a schedule. Running out of states proves that there is none."""
    prepare(problem, budget)
    shop = problem.shop
    operation = float(shop.products["processing_time"].mean())
    for crowding, max_nodes in ATTEMPTS:
        guide = Guide(problem.drying_times, problem.roomy, GREEDY, crowding * operation)
        if Explorer(shop, guide, max_nodes).search(budget, MAX_EFFORT) == EXHAUSTED:
            budget.prove_infeasible(DEADLOCK)
        if budget.best is not None or budget.exhausted:
            return
