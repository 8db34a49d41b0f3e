"""Python's side of a compiled walk: it starts the loops, and passes their finds to the budget."""

from collections.abc import Callable
from math import inf, isnan
from random import Random
from typing import Any

import numpy as np

from problems.compiled.kernels import Array
from problems.compiled.memory import Filter
from problems.compiled.program import Program
from problems.compiled.steps import GAIN, TALLY, Ground
from problems.interface import Budget, Problem, RunError, Scored, Taboo
from problems.interface.budget import Improvement
from problems.interface.walk import R, Walk, require_near

POLL_SECONDS = 1e-3
MOST_STRIDE = 1_000_000
GAINS = 256
_UNLIMITED = 2**62


class CompiledWalk(Walk[Array]):
    def __init__(
        self, problem: Problem[Array], budget: Budget[Array], program: Program, data: Any
    ) -> None:
        super().__init__(problem, budget)
        self.program, self._data = program, data
        self.tally: Any = np.zeros(1, TALLY)[0]
        self.tally["sign"], self.tally["nearest"] = 1, inf
        self._draws, self._gains = np.zeros(1, np.uint64), np.empty(GAINS, GAIN)
        self._shown: Array | None = None
        """A copy of the current solution that a search holds."""
        self._stride, self._polled = 1, (0, 0.0)
        self.batch = 1
        """Solutions that may be costed in one call."""

    def lay(self, room: int, dtype: Any) -> None:
        """Make the ground, for solutions of up to `room` elements."""
        rows = np.empty(room, dtype), np.empty(room, dtype), np.empty(room, dtype)
        self.ground = Ground(self._data, 0, *rows, self._draws, self.tally, self._gains, 0)

    def go_to(self, start: Scored[Array]) -> None:
        if start.solution is not self._shown:
            self._enter(start)
            self._shown = start.solution

    def _enter(self, start: Scored[Array]) -> None:
        self.ground.current[: len(start.solution)] = start.solution
        self.tally["length"], self.tally["objective"] = len(start.solution), start.cost

    def run(self, loop: Callable[..., R], rng: Random, *settings: Any) -> R:
        budget, tally, callback = self.budget, self.tally, self._poll
        self._draws[0], self._shown = rng.getrandbits(64), None
        tally["callback"], tally["evaluations"] = id(callback), budget.evaluations
        tally["pace"], tally["weight"] = 1 / budget.max_evaluations, inf
        if self.penalty:
            tally["weight"], tally["first_weight"] = self.penalty.weight, self.penalty.first_weight
        self._allow(budget.seconds)
        result: R = self.program[loop](self.ground, *settings)
        self._collect(budget.seconds)
        if self.penalty:
            self.penalty.weight = float(tally["weight"])
        return result

    @property
    def position(self) -> Scored[Array]:
        self._shown = self.ground.current[: self.tally["length"]].copy()
        objective, violation = float(self.tally["objective"]), float(self.tally["violation"])
        return Scored(self._shown, self._trial(None, objective, violation).cost)

    def memory(self, taboo: Taboo) -> Filter:
        keys, traits = np.fromiter(taboo.keys, np.int64), np.fromiter(taboo.attributes, np.int64)
        return Filter(keys, traits, float(taboo.aspiration))

    def _poll(self) -> None:
        budget, (evaluations, then), now = self.budget, self._polled, self.budget.seconds
        self._collect(now)
        wait = min(POLL_SECONDS, (budget.time_limit - now) / 2)
        paced = (budget.evaluations - evaluations) * wait / (now - then) if now > then else inf
        self._stride = int(max(1, min(paced, 8 * self._stride, MOST_STRIDE)))
        self._allow(now)

    def _allow(self, now: float) -> None:
        """Tell the kernels how far they may go. When they call back changes no result."""
        budget, tally = self.budget, self.tally
        left = 0 if budget.exhausted else budget.allow(_UNLIMITED)
        tally["limit"] = budget.evaluations + left
        tally["poll_at"] = budget.evaluations + min(left, self._stride) if left else _UNLIMITED
        tally["best"], tally["target"] = budget.best_cost, budget.target
        tally["elapsed"] = 0 if budget.max_evaluations < inf else now / budget.time_limit
        self._polled = budget.evaluations, now

    def _collect(self, now: float) -> None:
        budget, tally = self.budget, self.tally
        if drift := float(tally["drift"]):
            if isnan(drift):
                raise RunError("the cost of a solution is NaN")
            require_near(drift, tally["size"])
        if tally["gains"]:
            self._record(self._gains[: tally["gains"]].tolist(), now)
            tally["gains"] = 0
        budget.evaluations = int(tally["evaluations"])
        if self.penalty:
            if (nearest := float(tally["nearest"])) < 0:
                budget.record_judged(self.ground.current, inf, nearest)
            self.penalty.nearest = min(self.penalty.nearest, nearest)

    def _record(self, gains: list[tuple[int, float]], now: float) -> None:
        """Only the last gain has its solution. The others' times lie between two polls."""
        budget, (before, then) = self.budget, self._polled
        budget.evaluations, cost = gains.pop()
        best = budget.record(self.ground.best[: self.tally["best_length"]].copy(), cost, 0)
        if gains and budget.answer is best:
            pace = (now - then) / max(1, int(self.tally["evaluations"]) - before)
            budget.trace[-1:-1] = [
                Improvement(count, then + pace * (count - before), cost) for count, cost in gains
            ]
