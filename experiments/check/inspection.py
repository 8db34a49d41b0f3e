"""The course of a check: watched walks, short searches, and then the problem's claims."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import cycle, islice
from math import inf, isnan
from numbers import Real
from random import Random
from reprlib import repr as brief
from time import perf_counter
from traceback import walk_tb
from typing import Any

from experiments.check.deltas import check_steps
from experiments.check.samples import Sampler
from experiments.check.watch import UnusableError, Watch
from heuristics import SEARCHES
from problems.interface import Budget, InputError, Problem, Scored
from problems.interface.rounding import agree
from problems.interface.sense import minimised, negated
from problems.interface.stepwise import Stepwise

WALKS, STEPS, LISTED = 12, 6, 8
IDLE_MOVES = 2_000
"""Moves that must all change nothing before that counts as a mistake."""
SHORT_SEARCHES = "annealing", "tabu", "evolution"
SOURCES = "random_solution", "start", "random_neighbour", "crossover", "cost", "to_data", "key"
"""The methods that a search calls, each before any whose default calls it."""


class Inspection:
    def __init__(self, problem: Problem[Any], rng: Random) -> None:
        self.problem, self.rng = problem, rng
        self.watch = Watch(problem)
        self.sampler = Sampler(self.watch, rng)

    def run(self, evaluations: int, seconds: float) -> list[str]:
        """The findings, each with its method and its fix."""
        deadline = perf_counter() + seconds / 4
        try:
            if hasattr(self.problem, "_minimised") and self._kernels_fail(seconds / 4):
                return list(self.watch.findings.values())  # Without checks, they could crash.
            self.searched = minimised(self.problem)
        except InputError as error:
            return [f"{error}."]
        if isinstance(self.problem, Stepwise) and not hasattr(self.problem, "_minimised"):
            with suppress(UnusableError):
                check_steps(self.sampler, self.rng, lambda: perf_counter() < deadline)
        reason = self._ask("infeasibility")
        self._ask("warm_up")
        self._check_features()
        unconditional = list(self.watch.findings.values())
        bound = self._bound()
        self._explore(evaluations, seconds)
        lowest = self.sampler.lowest
        if reason and lowest == inf:
            return unconditional  # No search runs on an instance that is proved infeasible.
        if reason:
            fault = f"says {reason!r}, but a solution costs {self.sampler.turned(lowest)}"
            self.watch.note("infeasibility", "claim", fault, "return None unless you have a proof")
        if bound > lowest and not agree(bound, lowest, self.sampler.size):
            if self.sampler.maximise:
                fault = f"is {negated(bound)}, below the objective {negated(lowest)}"
                fix = "return a value that no objective can be above"
                self.watch.note("upper_bound", "claim", fault, fix)
            else:
                fix = "return a value that no cost can be below"
                self.watch.note("lower_bound", "claim", f"is {bound}, above the cost {lowest}", fix)
        return list(self.watch.findings.values())

    def _kernels_fail(self, seconds: float) -> bool:
        from experiments.check.kernels import Kernels

        problem: Any = self.problem
        Kernels(problem, self.watch, self.rng).check(seconds)
        return bool(self.watch.findings)

    def _ask(self, method: str) -> Any:
        """The answer of a method without arguments; the interface's own if it fails."""
        try:
            return self.watch.call(method)
        except UnusableError:
            return getattr(Problem, method)(self.problem)

    def _bound(self) -> float:
        """On the cost as a search sees it."""
        maximise = self.sampler.maximise
        name, none = ("upper_bound", "math.inf") if maximise else ("lower_bound", "-math.inf")
        try:
            bound = self.watch.run(name, self.searched.lower_bound, [])
        except UnusableError:
            return -inf
        if isinstance(bound, Real) and not isnan(bound):
            return float(bound)
        fix = f"return a number, or {none} if there is no bound"
        self.watch.note(name, "number", f"returns {brief(bound)}", fix)
        return -inf

    def _check_features(self) -> None:
        features = self._ask("features")
        if not isinstance(features, Mapping) or not all(
            isinstance(name, str) and isinstance(value, Real) for name, value in features.items()
        ):
            fix = "return a dict from names to numbers"
            self.watch.note("features", "number", f"returns {features!r}", fix)

    def _explore(self, evaluations: int, seconds: float) -> None:
        deadline = perf_counter() + seconds / 2
        for number in range(WALKS):
            with suppress(UnusableError):
                self._walk("start" if number % 4 == 1 else "random_solution", deadline)
            if perf_counter() > deadline:
                break
        with suppress(UnusableError):
            self._check_movement(deadline)
        # Each search would take seconds to compile for a space, whose moves are ours anyway.
        searches = SHORT_SEARCHES[: 1 if hasattr(self.problem, "_minimised") else None]
        share = 1 / len(searches)
        for name in searches if not self.watch.blames("delta", "moved", "violation") else ():
            with suppress(UnusableError):
                self._search(name, max(1, int(share * evaluations)), share * seconds / 2)

    def _walk(self, method: str, deadline: float) -> None:
        """Try each way of making a solution, starting from one that `method` gives."""
        make, defines = self.sampler.make, self.watch.defines
        solution = make(method if defines(method) else "random_solution").solution
        with suppress(UnusableError):
            if defines("crossover"):
                make("crossover", solution, make("random_solution").solution)
        with suppress(UnusableError):
            if defines("neighbours"):
                list(islice(self.sampler.listed(solution), LISTED))
        for _ in range(STEPS):
            solution = make("random_neighbour", solution).solution
            if perf_counter() > deadline:
                break

    def _check_movement(self, deadline: float) -> None:
        """Where random solutions differ, some neighbour must differ from its parent."""
        if self.watch.blames(*SOURCES):
            return
        differ, draw = self.sampler.differ, self.sampler.draw
        parents = [draw("random_solution") for _ in range(WALKS)]
        if not any(differ(parents[0], other) for other in parents):
            return
        for parent in islice(cycle(parents), IDLE_MOVES):
            if differ(parent, draw("random_neighbour", parent)) or perf_counter() > deadline:
                return
        fault = "always returns a solution that equals its parent, by `key` or `to_data`"
        self.watch.note("random_neighbour", "still", fault, "return the changed copy")

    def _search(self, name: str, evaluations: int, seconds: float) -> None:
        """Search without the lower bound, at which a run would stop before it could refute it."""
        method = SEARCHES[name]
        budget = Budget(self._cost, evaluations, seconds)
        if isinstance(self.searched, Stepwise):
            self.searched._equip(budget)
        try:
            method.run(self.searched, method.params(), budget, self.rng)
        except UnusableError:
            raise
        except Exception as error:
            self._blame(name, error)
        if budget.best is not None:
            self._check_best(budget.best, name)

    def _cost(self, solution: Any) -> float:
        return self.sampler.number(self.problem.cost(solution))

    def _blame(self, search: str, error: Exception) -> None:
        """An error that follows from an earlier finding is no finding of its own."""
        if not self.watch.blames(*SOURCES):
            codes = [frame.f_code for frame, _ in walk_tb(error.__traceback__)]
            called = (name for name in SOURCES if self.watch.code_of(name) in codes)
            self.watch.note_error(next(called, search), error)

    def _check_best(self, best: Scored[Any], search: str) -> None:
        cost = self.sampler.inspect(best.solution, search).cost
        if not agree(cost, best.cost) and not self.watch.blames(*SOURCES):
            first, later = map(self.sampler.turned, (best.cost, cost))
            fault = f"gives {first} during `{search}`, and later {later} for that solution"
            fix = "keep no state between calls, and let no method change a solution"
            self.watch.note("cost", "draw", fault, fix)
