"""A tree search run against a budget."""

from functools import cache, cached_property
from math import inf
from random import Random

from problems.compiled import Array, direct, warm_up
from problems.interface import Budget
from problems.paint_shop.exact import tree
from problems.paint_shop.exact.bounds import drying_times
from problems.paint_shop.exact.counting import FEW_COLUMNS, Counts, count
from problems.paint_shop.exact.spans import Spans, spans_of
from problems.paint_shop.exact.tree import BEST_FIRST, FOUND, FULL, PAUSED, Guide
from problems.paint_shop.instance import Instance
from problems.paint_shop.shop import Shop
from problems.published.compiled_model import CompiledModel
from problems.published.variant import model_class

FIRST_NODES = 2**12

_drying_times = direct(drying_times)


class Explorable(CompiledModel[Instance]):
    """What the model's own searches need of the problem."""

    shop: Shop
    """The instance as the arrays and numbers that the compiled code reads."""
    roomy: bool
    """The buffer cannot fill."""

    @cached_property
    def drying_times(self) -> Array:
        """Lower bounds on the times of batches, with their waits for drying."""
        return _drying_times(self.shop)

    @cached_property
    def spans(self) -> Spans | None:
        """The time of every batch if nothing has to wait; None if that table is too large."""
        return spans_of(self.shop)

    @cached_property
    def counts(self) -> Counts | None:
        """Counting shows nothing new where no defect depends on the product before."""
        spans = self.shop.sequence_dependent and self.spans
        return count(self.shop, spans, FEW_COLUMNS) if spans else None


class Explorer:
    """An expanded node counts as an evaluation."""

    def __init__(self, shop: Shop, guide: Guide, max_nodes: int) -> None:
        self.shop, self.guide, self.max_nodes = shop, guide, max_nodes
        self.tree = tree.plant(shop, FIRST_NODES)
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
            outcome = tree.grow(
                self.shop, self.guide, self.tree, best - budget.slack(best), expanded + allowed
            )
            budget.evaluations += int(self.tree.cursor[0]["expanded"]) - expanded
            if outcome == FOUND:
                self.found = float(self.tree.nodes["bound"][self.tree.cursor[0]["goal"]])
                budget.evaluate(tree.goal_of(self.shop, self.tree))
            if outcome == FULL and 2 * len(self.tree.nodes) <= self.max_nodes:
                self.tree = tree.enlarged(self.tree)
            elif outcome != PAUSED or allowed == 0:
                return FULL if outcome == PAUSED else outcome
        return PAUSED


def prepare(problem: Explorable, budget: Budget[Array]) -> None:
    """Compile the tree search and its annealing, off the clock."""
    with budget.paused():
        _compile(model_class(type(problem)))


@cache
def _compile(model: type[Explorable]) -> None:
    def exercise() -> None:
        problem = model.sample()
        small = tree.enlarged(tree.plant(problem.shop, FIRST_NODES))
        tree.grow(problem.shop, Guide(problem.drying_times, True, BEST_FIRST), small, inf, 1)
        tree.goal_of(problem.shop, small)

    def anneal() -> None:
        problem, rng = model.sample(), Random(0)
        problem.anneal(problem.begin(budget := Budget(problem.cost), rng), budget, rng, 1, 1.0)

    warm_up("paint-shop tree search", anneal, tree.grow, exercise)
