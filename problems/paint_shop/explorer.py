"""A tree search run against a budget."""

from functools import cache
from math import inf
from typing import TYPE_CHECKING

from problems.budget import Budget, slack
from problems.compiled import Array, warm_up
from problems.paint_shop.shop import Shop
from problems.paint_shop.tree import (
    BEST_FIRST,
    FOUND,
    FULL,
    PAUSED,
    Guide,
    enlarged,
    goal_of,
    grow,
    plant,
)

if TYPE_CHECKING:
    from problems.paint_shop.problem import PaintShop

FIRST_NODES = 2**12


class Explorer:
    """An expanded node counts as an evaluation."""

    def __init__(self, shop: Shop, guide: Guide, max_nodes: int) -> None:
        self.shop, self.guide, self.max_nodes = shop, guide, max_nodes
        self.tree = plant(shop, FIRST_NODES)
        self.found = inf
        """The cost, in this shop, of the best schedule that the tree has given."""

    @property
    def effort(self) -> int:
        return int(self.tree.cursor[0]["effort"])

    def bound(self, budget: Budget[Array]) -> float:
        """No schedule costs less."""
        cursor, nodes = self.tree.cursor[0], self.tree.nodes
        queued = cursor["queued"] if self.guide.order != BEST_FIRST else min(1, cursor["queued"])
        bound = nodes["bound"][self.tree.heap["node"][:queued]].min(initial=inf)
        if cursor["product"] < len(self.shop.products):
            bound = min(bound, nodes["bound"][cursor["node"]])
        return float(min(bound, self.found, budget.best_cost))

    def search(self, budget: Budget[Array], effort: float = inf) -> int:
        """Go on to the next better schedule, for about `effort` operations; give the outcome."""
        pause = self.effort + effort
        while not budget.exhausted and self.effort < pause:
            best, expanded = min(self.found, budget.best_cost), int(self.tree.cursor[0]["expanded"])
            # One evaluation is kept back, for the schedule itself.
            allowed = budget.allow(2**40) - 1
            outcome = grow(self.shop, self.guide, self.tree, best - slack(best), expanded + allowed)
            budget.evaluations += int(self.tree.cursor[0]["expanded"]) - expanded
            if outcome == FOUND:
                self.found = float(self.tree.nodes["bound"][self.tree.cursor[0]["goal"]])
                budget.evaluate(goal_of(self.shop, self.tree))
            if outcome == FULL and 2 * len(self.tree.nodes) <= self.max_nodes:
                self.tree = enlarged(self.tree)
            elif outcome != PAUSED or allowed == 0:
                return FULL if outcome == PAUSED else outcome
        return PAUSED


def prepare(problem: "PaintShop", budget: Budget[Array]) -> None:
    """Compile the tree search, off the clock."""
    with budget.paused():
        _compile(type(problem))


@cache
def _compile(model: type["PaintShop"]) -> None:
    def exercise() -> None:
        problem = model.sample()
        tree = enlarged(plant(problem.shop, FIRST_NODES))
        grow(problem.shop, Guide(problem.drying_times, True, BEST_FIRST), tree, inf, 1)
        goal_of(problem.shop, tree)

    warm_up("paint-shop tree search", exercise, grow)
