"""Iterated local search, after Lourenço, Martin and Stützle (2003)."""

from random import Random
from typing import Annotated, Any

from heuristics.acceptance import AcceptanceParams, Rule, settle
from heuristics.beginning import first_solution
from problems.interface import DEFAULT_EVALUATIONS, Budget, Count, Method, Problem, S, Tune
from problems.interface.loops import steps
from problems.interface.stepwise import walk_from


class IlsParams(AcceptanceParams):
    kick: Annotated[Count, Tune(1, 30, log=True)] = 3
    """Random moves that lead out of a local optimum."""
    patience: Annotated[Count, Tune(10, 10_000, log=True)] = 100
    """A descent by random moves ends after this many without gain."""


def ils(problem: Problem[S], params: IlsParams, budget: Budget[S], rng: Random) -> None:
    """Iterated local search: kick a local optimum, descend, and accept or go back."""
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    walk = walk_from(problem, first_solution(problem, budget, rng), budget)
    walk.run(_iterate, rng, params.kick, params.patience, params.rule)


def _iterate(walk: Any, kick: int, patience: int, rule: Rule) -> None:
    steps.descend(walk, patience)
    steps.keep(walk)
    typical_rise = 0.0
    while steps.going(walk):
        steps.kick(walk, kick)
        steps.descend(walk, patience)
        typical_rise = settle(walk, rule, typical_rise)


METHOD = Method(ils, IlsParams)
