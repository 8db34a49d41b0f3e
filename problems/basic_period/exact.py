"""Branch and bound on the multipliers, with a MILP for the timetable and period at each leaf."""

from heapq import heappop, heappush
from math import frexp, inf
from random import Random

import numpy as np

from problems.basic_period.bounds import ideal_bound
from problems.basic_period.instance import GAP, MAX_MULTIPLIER
from problems.basic_period.shop import Shop
from problems.basic_period.timing import Timed, improve, time_lots
from problems.compiled import Array
from problems.interface import Budget, InputError, Params

MAX_PRODUCTS = 10
DEFAULT_SECONDS = 60
MOVES_PER_PAIR = 100
"""Annealing moves for one leaf, per square of the number of lots."""
FIRST_LEAVES, FIRST_NODES = 24, 2_000
MAX_NODES = 10**9
LEAST_LOAD = 1e-200

Multipliers = tuple[int, ...]


class Tree:
    """The multipliers not yet ruled out, each with its bound. Some product's is 1.

    That loses nothing: if all are even, halving them and doubling the period gives the same plan.
    The tree goes on beyond our cap, as far as a lot fits in a period, only to bound those plans.
    """

    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.branches: list[tuple[float, Multipliers]] = [(0.0, ())]
        self.leaves: dict[Multipliers, float] = {}
        self.beyond_cap = inf

    @property
    def bound(self) -> float:
        branch = self.branches[0][0] if self.branches else inf
        return min(branch, self.beyond_cap, *self.leaves.values())

    def grow(self, wanted: int, budget: Budget[Array]) -> None:
        """Branch, lowest bound first, until `wanted` leaves are open."""
        count = len(self.shop.products)
        self.leaves = {leaf: low for leaf, low in self.leaves.items() if low < budget.best_cost}
        while self.branches and len(self.leaves) < wanted and not budget.exhausted:
            bound, chosen = heappop(self.branches)
            if bound >= budget.best_cost:
                self.branches.clear()
            elif max(chosen, default=1) > MAX_MULTIPLIER and (
                len(chosen) == count or bound >= self.beyond_cap
            ):
                self.beyond_cap = min(self.beyond_cap, bound)
            elif len(chosen) == count:
                self.leaves[chosen] = bound
            else:
                budget.evaluations += 1
                forced = len(chosen) == count - 1 and 1 not in chosen
                for exponent in range(1 if forced else self._octaves(len(chosen))):
                    child = (*chosen, 1 << exponent)
                    if (low := ideal_bound(self.shop, np.array(child, float))) < budget.best_cost:
                        heappush(self.branches, (max(low, bound), child))

    def _octaves(self, product: int) -> int:
        """With a multiplier of 2 to this power, a lot of the product outlasts a period."""
        lots = self.shop.lots
        return 2 - frexp(lots["load"][lots["product"] == product].max(initial=LEAST_LOAD))[1]


def exact(problem: Timed, params: Params, budget: Budget[Array], rng: Random) -> None:
    """Branch and bound on the multipliers, with a MILP for each timetable; up to 10 products."""
    shop = problem.data
    if len(shop.products) > MAX_PRODUCTS:
        raise InputError(
            f"exact takes at most {MAX_PRODUCTS} products, not {len(shop.products)}; "
            "use annealing or list-search"
        )
    budget.default_to(seconds=DEFAULT_SECONDS)
    moves = MOVES_PER_PAIR * len(shop.lots) ** 2
    with budget.share(0.2):
        improve(problem, problem.begin(budget, rng), budget.allow(3 * moves), budget, rng)
    tree, wanted, nodes = Tree(shop), FIRST_LEAVES, FIRST_NODES
    while not budget.exhausted:
        tree.grow(wanted, budget)
        with budget.share(0.6):
            _time_leaves(problem, tree, moves, budget, rng)
        _prove_leaves(tree, nodes, budget)
        budget.raise_bound(min(tree.bound, budget.best_cost * (1 - GAP)))
        if nodes > MAX_NODES or not (tree.branches or tree.leaves):
            break
        wanted, nodes = 2 * wanted, 8 * nodes
    if budget.proved:
        return
    if tree.bound == tree.beyond_cap:
        budget.message = f"no proof: multipliers above {MAX_MULTIPLIER:,}, our cap, may cost less"
    else:
        budget.message = "stopped before a proof; a higher limit may close the gap to the bound"


def _time_leaves(
    problem: Timed, tree: Tree, moves: int, budget: Budget[Array], rng: Random
) -> None:
    """Find good plans before any proof: time every leaf, then the better half, and so on."""
    costs = dict.fromkeys(tree.leaves, inf)
    field = list(costs)
    while field:
        for leaf in field:
            if tree.leaves[leaf] < budget.best_cost and not budget.exhausted:
                found = time_lots(problem, np.array(leaf), moves, budget, rng)
                costs[leaf] = min(costs[leaf], found)
        field = sorted(field, key=costs.__getitem__)[: len(field) // 2]
        moves += moves // 2


def _prove_leaves(tree: Tree, nodes: int, budget: Budget[Array]) -> None:
    with budget.paused():
        from problems.basic_period.timetable import Timetable

    for leaf, bound in tree.leaves.items():
        if bound < budget.best_cost and not budget.exhausted:
            timetable = Timetable(tree.shop, np.array(leaf), budget.best_cost)
            tree.leaves[leaf] = max(bound, timetable.search(budget, min(nodes, MAX_NODES)))
