"""A run with several objectives. Its own objective is the hypervolume of its front."""

from math import inf
from random import Random
from typing import Any

import numpy as np

from experiments.goals import Finding
from experiments.inputs.start import solutions_from
from heuristics.auto import DEFAULT_SECONDS, auto
from heuristics.methods import run_method
from heuristics.pareto import ParetoParams, pareto
from heuristics.pareto.front import Front
from problems.compiled.clock import spare_compiling
from problems.interface import DEFAULT_EVALUATIONS, Budget, Method, Problem, RunError
from problems.interface.errors import BudgetSpent
from problems.interface.evaluation import plain
from problems.interface.problem import overrides
from problems.interface.rounding import agree_roughly
from problems.interface.stand_in import violation_of

FIRST_SHARE = 0.3
"""Of the budget, for a model's own methods on its first objective."""
CONFIRMED_PLACES = 10_000
"""A compiled problem's front is also re-checked as plain Python, for so many places in all."""


class FrontRun:
    def __init__(self, problem: Problem[Any], budget: Budget[Any], start: Any) -> None:
        self._problem, self._budget = problem, budget
        self._stall, budget.stall = budget.stall, inf
        spare_compiling(budget)
        with budget.paused():
            getattr(problem, "_renew", bool)()  # A space's kernels may have been edited.
            self._front = budget.front = Front(problem, budget)
            self._front.problem._equip(budget)
            _ = budget.penalty and budget.penalty.first
            self._starts = solutions_from(problem, start)

    def run(self, method: Method, params: Any, rng: Random, target: float | None) -> None:
        budget, front = self._budget, self._front
        front.ends = inf if target is None else target, self._stall
        if method.run is auto:
            budget.default_to(seconds=DEFAULT_SECONDS)
            named = params.search not in ("race", "guided")
            method, params = (
                Method(pareto),
                ParetoParams(search=params.search if named else "annealing"),
            )
        elif not method.several_objectives:
            method, params = Method(pareto), ParetoParams(search=method, params=dict(params))
        budget.context, budget.cost = (front.problem, rng), front.problem.cost
        with front.collecting():
            try:
                for start in self._starts[: budget.allow(len(self._starts))]:
                    front.evaluate(start)
                budget.start = self._starts[0] if self._starts else None
                if method.run is pareto and hasattr(self._problem, "_first_alone"):
                    self._solve_first(self._problem._first_alone, rng)
                run_method(front.problem, method, params, budget, rng)
            except BudgetSpent:
                return

    def _solve_first(self, alone: Problem[Any], rng: Random) -> None:
        budget, front = self._budget, self._front
        budget.default_to(evaluations=DEFAULT_EVALUATIONS)
        with budget.stage(alone, *budget.part_of(FIRST_SHARE)):
            budget.raise_bound(alone.lower_bound())
            budget.engine.run(alone, "auto", {}, budget, rng)
        found, budget.message = [alone.start(rng), *(budget.best or ())[:1]], None
        with budget.stage(front.problem, inf, inf):
            for solution in found[: budget.allow(len(found))]:
                front.evaluate(solution)

    def finding(self) -> Finding:
        front = self._front
        front.take_stock(final=True)
        senses = (front.signs < 0).tolist()
        reference = (front.signs * front.reference + 0.0).tolist()
        details = {"objectives": front.names, "maximise": senses, "reference": reference}
        if not len(points := front.points):
            return Finding(None, None, details, [], True, "found nothing feasible", [])
        order = np.lexsort(points.T[::-1]).tolist()
        every = max(1, len(order) * getattr(self._problem, "_length", 0) // CONFIRMED_PLACES)
        entries = [self._entry(row, place % every == 0) for place, row in enumerate(order)]
        scaled = (points - points.min(axis=0)) / np.maximum(np.ptp(points, axis=0), 1e-300)
        middle = order.index(int((scaled**2).sum(axis=1).argmin()))
        message = front.stopped
        if len(self._starts) > self._budget.evaluations:
            message = f"the budget has not paid for all {len(self._starts):,} points of the start"
        if beyond := int((points >= front.reference).any(axis=1).sum()):
            cause = "add nothing to the hypervolume; give a `reference` that is worse than them"
            message = "; ".join(filter(None, [message, f"{beyond:,} points of the front {cause}"]))
        details["points"], volume = len(entries), front.trace[-1].objective
        return Finding(
            volume, entries[middle]["solution"], details, front.trace, True, message, entries
        )

    def _entry(self, row: int, thoroughly: bool) -> dict[str, Any]:
        problem, front = self._problem, self._front
        solution = front.solution(row)
        data, point = plain(problem.to_data(solution)), front.recounted(solution)
        if hasattr(problem, "_confirm_objectives"):
            if thoroughly:
                problem._confirm_objectives(solution)
        elif overrides(problem, "evaluate"):
            if not (checked := problem.evaluate(data)).feasible:
                raise RunError(f"a solution on the front is infeasible: {checked.reason}")
            stated = checked.details.get("objectives", checked.objective)
            if isinstance(stated, list | tuple):
                point = front.signs * stated
        if violation_of(problem, solution) or not all(map(agree_roughly, point, front.points[row])):
            claim, found = (front.signs * each for each in (front.points[row], point))
            raise RunError(f"the point {claim.tolist()} of the front re-checks as {found.tolist()}")
        return {"objectives": (front.signs * point + 0.0).tolist(), "solution": data}
