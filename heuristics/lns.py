"""Large neighbourhood search. With a best insertion it is Ruiz and Stützle's iterated greedy."""

from random import Random
from typing import Annotated, Any

from heuristics.acceptance import AcceptanceParams, Rule, settle
from heuristics.beginning import first_solution
from problems.interface import DEFAULT_EVALUATIONS, Budget, Count, Method, Problem, S, Tune, Whole
from problems.interface.loops import steps
from problems.interface.stepwise import rebuilder_of


class LnsParams(AcceptanceParams):
    remove: Annotated[Count, Tune(1, 30, log=True)] = 4
    """Parts that are taken out of a solution."""
    patience: Annotated[Whole, Tune(0, 1_000)] = 0
    """A descent follows each repair, unless this is 0. By random moves, it ends as in `ils`."""


def lns(problem: Problem[S], params: LnsParams, budget: Budget[S], rng: Random) -> None:
    """Large neighbourhood search: destroy, repair, descend, and accept or go back."""
    walk = rebuilder_of(problem, budget)
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    walk.go_to(first_solution(problem, budget, rng))
    walk.run(_iterate, rng, params.remove, params.patience, params.rule)


def _iterate(walk: Any, remove: int, patience: int, rule: Rule) -> None:
    steps.keep(walk)
    typical_rise = 0.0
    while steps.going(walk):
        steps.rebuild(walk, remove)
        if patience:
            steps.descend(walk, patience)
        typical_rise = settle(walk, rule, typical_rise)


METHOD = Method(lns, LnsParams)
