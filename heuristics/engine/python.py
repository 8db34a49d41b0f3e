"""The back end that runs a search as plain Python."""

from collections.abc import Callable
from functools import wraps
from math import inf
from random import Random
from typing import Any

from heuristics.engine import lifecycle
from heuristics.engine.plain import Neighbours
from heuristics.engine.tabu_list import PythonTabuList, Taboos
from heuristics.engine.walk import Trial, Walk
from problems.interface import Budget, Problem, Scored
from problems.interface.landscape import ANY_KIND, BEST
from problems.interface.problem import is_ours

Sweep = Callable[[Walk, int, float], None]


class PythonWalk(Walk):
    """With `hooks`, the problem's own `best_neighbour` and `anneal` take the place of ours."""

    _landscape: Neighbours
    _tabu: PythonTabuList

    def __init__(self, landscape: Neighbours, budget: Budget[Any], hooks: bool) -> None:
        lifecycle.equip(self, landscape, PythonTabuList())
        self._budget = budget
        names = ("best_neighbour", "anneal") if hooks else ()
        self._hooks = {name for name in names if not is_ours(getattr(landscape.problem, name))}

    def _run(
        self, search: Callable[[Walk, Any], Any], params: Any, start: Scored[Any], rng: Random
    ) -> None:
        budget = self._budget
        lifecycle.begin(self, self._landscape.go_to(start, rng), budget.best_cost, budget.penalty)
        self._begun = budget.progress
        try:
            search(self, params)
        finally:
            lifecycle.end(self, budget.penalty)

    def evaluations(self) -> int:
        return self._budget.evaluations

    def progress(self) -> float:
        spent = self._budget.progress - self._begun
        return min(1.0, spent / (1 - self._begun)) if self._begun < 1 else 1.0

    def best_move(
        self, below: float = inf, sample: int = 0, kind: int = ANY_KIND, first: bool = False
    ) -> Trial:
        if "best_neighbour" not in self._hooks:
            return super().best_move(below, sample, kind, first)
        settings = sample or None, self._tabu.as_taboos(), below
        found = self._can_spend() and self._call("best_neighbour", self.solution(), *settings)
        if not found:
            return self._no_trial(self._landscape.no_move())
        move, objective, violation = self._landscape.move_to(found[0]), *_judged(found)
        cost = self._priced(objective, violation)
        return Trial(move, cost, objective, violation, inf, self._number)

    def _call(self, hook: str, first: Any, *settings: Any) -> Any:
        """The hook reports to the budget by itself."""
        budget, landscape = self._budget, self._landscape
        lifecycle.end(self, budget.penalty)
        if budget.penalty:
            budget.penalty.adaptive = True
        found = getattr(landscape.problem, hook)(first, budget, landscape.rng, *settings)
        if budget.best and budget.best_cost < self._record:
            landscape.save_as_best(landscape.move_to(budget.best.solution))
            self._record = self._best_objective = budget.best_cost
            self._least_violation = 0.0
        return found

    def _can_spend(self) -> bool:
        return not self._budget.exhausted or self._refuse()

    def _spend(self, count: int) -> bool:
        if count and self._budget.exhausted:
            return self._refuse()
        self._budget.evaluations += count
        return True

    def _report_best(self) -> None:
        gain = self._budget.evaluations, self._record
        self._budget.record_gains(self._landscape.copy_of(BEST), [gain], 0.0)

    def _report_violation(self) -> None:
        solution = self._landscape.copy_of(BEST)
        self._budget.record_violation(solution, self._least_violation, self._budget.evaluations)


def _judged(scored: Any) -> tuple[float, float]:
    return (scored.objective, scored.violation) if isinstance(scored, Scored) else (scored[1], 0)


def position(walk: Walk, budget: Budget[Any]) -> Scored[Any]:
    """The walk's current solution, for the Python that began its search."""
    solution = walk._landscape.copy_of(None)
    if budget.penalty:
        return budget.penalty.scored(solution, walk._objective, walk._violation)
    return Scored(solution, walk._objective)


def unless_own_anneal(sweep: Sweep) -> Sweep:
    """Marks the loop of Metropolis moves, in whose place a problem may put its own `anneal`."""

    @wraps(sweep)
    def either(walk: Walk, moves: int, temperature: float) -> None:
        if not (isinstance(walk, PythonWalk) and "anneal" in walk._hooks):
            sweep(walk, moves, temperature)
            return
        end = walk._call("anneal", position(walk, walk._budget), moves, temperature)
        walk._landscape.make(walk._landscape.move_to(end[0]), 0.0)
        walk._stand_at(*_judged(end))

    vars(either)["compiled_as"] = sweep
    return either


def best_neighbour(
    problem: Problem[Any], solution: Any, budget: Budget[Any], rng: Random, *settings: Any
) -> Scored[Any] | None:
    """The default of a problem's `best_neighbour`."""
    walk = PythonWalk(Neighbours(problem, budget), budget, hooks=False)
    sample, taboos, below = settings

    def step(_walk: Walk, _params: None) -> None:
        walk._tabu.take_over(Taboos(taboos.keys, taboos.attributes, taboos.aspiration))
        walk.accept(walk.best_move(below, sample or 0))

    walk._run(step, None, Scored(solution, inf), rng)
    return position(walk, budget) if walk.cost() < inf else None
