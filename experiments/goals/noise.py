"""A run with a noisy cost. Its objective is the mean on draws that no search or choice has seen."""

from math import inf, isnan, sqrt
from random import Random
from statistics import stdev
from typing import Any

from experiments.goals import Finding
from experiments.inputs.start import solutions_from
from heuristics.noise import NoisySearch
from problems.interface import Budget, Method, RunError
from problems.interface.budget import Improvement
from problems.interface.errors import BudgetSpent
from problems.interface.sense import maximises, negated
from problems.interface.stand_in import Noisy, mean_of, violation_of
from problems.published.model import Model

REPORTING_SHARE, FEWEST_DRAWS, MOST_DRAWS = 0.05, 30, 20_000
"""The draws for the reported value, which like any re-check come on top of the budget."""


class NoisyRun:
    def __init__(self, noise: Noisy, budget: Budget[Any], start: Any) -> None:
        self._noise, self._budget, self._problem = noise, budget, noise.problem
        self._maximise = maximises(noise.problem)
        with budget.paused():
            self._start = next(iter(solutions_from(noise.problem, start)), None)
        self._search: NoisySearch | None = None

    def run(self, method: Method, params: Any, rng: Random, target: float | None) -> None:
        self._budget.context = self._problem, rng
        self._search = NoisySearch(self._noise, self._budget, rng, self._start)
        aim = -inf if target is None else negated(target) if self._maximise else target
        try:
            self._search.run(method, params, aim)
        except BudgetSpent:
            return

    def finding(self) -> Finding:
        search, problem = self._search, self._problem
        if not search or search.leader is None or violation_of(problem, search.leader):
            return Finding(None, None, {}, [], self._maximise, "found nothing feasible")
        data, details = problem.to_data(search.leader), {"search_draws": search.draws_used}
        if isinstance(problem, Model):  # It has draws of its own, so that `evaluate` agrees.
            judged = problem.recheck(search.leader, data)
            mean, found = judged.objective or 0.0, judged.details
        else:
            count = int(REPORTING_SHARE * self._budget.evaluations)
            draws = search.new_draws(max(FEWEST_DRAWS, min(count, MOST_DRAWS)))
            if isnan(mean := mean_of(samples := self._noise.samples(search.leader, draws))):
                raise RunError("the cost of a solution is NaN on some draw")
            if mean == inf:
                cause = "the best solution has an infinite cost on some new draws; use a penalty"
                return Finding(None, None, details, [], self._maximise, cause)
            found = {"standard_error": stdev(samples) / sqrt(len(draws)), "draws": len(draws)}
        sign = -1 if self._maximise else 1
        steps = [step for step in search.trace[:-1] if mean < step.objective < inf]
        steps = [
            s for n, s in enumerate(steps) if all(s.objective < e.objective for e in steps[:n])
        ]
        steps.append(Improvement(self._budget.evaluations, self._budget.seconds, mean))
        trace = [step._replace(objective=sign * step.objective + 0.0) for step in steps]
        return Finding(sign * mean + 0.0, data, found | details, trace, self._maximise)
