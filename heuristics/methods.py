"""Our searches by name, and running a method: as a whole run, or as a part of another."""

from collections.abc import Mapping
from random import Random
from typing import Any

from heuristics.annealing import Sweep, annealing, sweep
from heuristics.auto import AutoParams, auto
from heuristics.engine.python import best_neighbour
from heuristics.engine.search import Search
from heuristics.evolution import EvolutionParams, evolution
from heuristics.hill_climbing import hill_climbing
from heuristics.ils import ils
from heuristics.late_acceptance import late_acceptance
from heuristics.lns import lns
from heuristics.pareto import ParetoParams, pareto
from heuristics.pareto.nsga2 import Nsga2Params, nsga2
from heuristics.random_search import random_search
from heuristics.tabu import tabu
from heuristics.vns import vns
from problems.interface import Budget, InputError, Method, Problem, Scored, unknown, validate
from problems.interface.errors import BudgetSpent
from problems.interface.landscape import Landscape
from problems.interface.method import as_method
from problems.interface.stepwise import suited

__all__ = ["FOR_FRONTS", "SEARCHES", "anneal", "best_neighbour", "defaults_of", "run", "run_method"]

SEARCHES: dict[str, Method] = {
    "auto": Method(auto, AutoParams),
    "hill-climbing": hill_climbing,
    "tabu": tabu,
    "evolution": Method(evolution, EvolutionParams),
    "annealing": annealing,
    "late-acceptance": late_acceptance,
    "ils": ils,
    "vns": vns,
    "lns": lns,
    "random": random_search,
}
FOR_FRONTS = {
    "pareto": Method(pareto, ParetoParams, several_objectives=True),
    "nsga2": Method(nsga2, Nsga2Params, several_objectives=True),
}
WARM_START_SHARE = 0.25
"""Of the budget, for the method that another runs `after`."""
_PLAIN = {int, float, bool, str}
"""A part that is run again with equal parameters of these types needs no second check."""


def defaults_of(problem: Problem[Any], name: str, params: Mapping[str, Any]) -> dict[str, Any]:
    return {**suited(problem, name), **problem.defaults(name, params)}


def run(
    problem: Any,
    method: Any,
    params: Mapping[str, Any],
    budget: Budget[Any],
    rng: Random,
    landscape: Landscape | None = None,
) -> Scored[Any] | None:
    """Run a method that is given by name or as itself. A search gives the solution it ended at."""
    key = method if isinstance(method, str) else id(method), repr(params)
    if key != budget.workspace.get("last") or not _PLAIN.issuperset(map(type, params.values())):
        budget.workspace.update(last=key, checked=(method, *_checked(problem, method, params)))
    _, method, checked = budget.workspace["checked"]
    if isinstance(method, Search):
        end = method.run_on(problem, checked, budget, rng, landscape)
        return budget.best or end()
    run_method(problem, method, checked, budget, rng)
    return None


def _checked(problem: Problem[Any], method: Any, params: Mapping[str, Any]) -> tuple[Method, Any]:
    name = method if isinstance(method, str) else "the method"
    if isinstance(method, str):
        if (method := problem.methods.get(name) or SEARCHES.get(name)) is None:
            raise InputError(unknown("method", name, [*SEARCHES, *problem.methods]))
        params = {**defaults_of(problem, name, params), **params}
    method = as_method(method, name)
    return method, validate(method.params, params, f"parameters of {name}")


def run_method(
    problem: Problem[Any], method: Method, params: Any, budget: Budget[Any], rng: Random
) -> None:
    """The method is ended here if it evaluates on past its budget."""
    if method.after:
        with budget.share(WARM_START_SHARE):
            run(problem, method.after, {}, budget, rng)
    try:
        method.run(problem, params, budget, rng)
    except BudgetSpent:
        return


def anneal(
    problem: Any, start: Scored[Any], budget: Budget[Any], rng: Random, *settings: Any
) -> Scored[Any]:
    """The default of a problem's `anneal`."""
    params = Sweep.model_construct(moves=int(settings[0]), temperature=float(settings[1]))
    return sweep.walk_from(start, problem, params, budget, rng, hooks=False)()
