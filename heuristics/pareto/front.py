"""A run's front: the non-dominated solutions among all that it has evaluated."""

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf, isfinite, isnan
from numbers import Real
from random import Random
from typing import Any

import moocore
import numpy as np

from problems.compiled import Array, direct
from problems.compiled.archive import COUNT, IS_OPEN, Archive, offer
from problems.interface import Budget, InputError, Problem, RunError
from problems.interface.budget import Improvement, copied
from problems.interface.stand_in import StandIn, violation_of
from problems.interface.stepwise import Stepwise

MOST_POINTS = 1_000
"""Of a larger front, those that add least to the hypervolume are dropped."""
SAMPLES = 20
"""Random solutions, each with a neighbour, that show the objectives' scales."""
QUICK_VOLUMES = 4
"""With more objectives than this, a hypervolume is too slow to be followed during a run."""

_offer = direct(offer)


class Front:
    """`budget.front`. All its points are minimised: a maximised objective is negated."""

    def __init__(self, problem: Problem[Any], budget: Budget[Any]) -> None:
        self._given, self._budget, self._owner = problem, budget, type(problem).__name__
        self._values = getattr(problem, "_objectives", problem.cost)
        pairs = list(self._samples())
        if not (seen := [each for pair in pairs for each in pair if isinstance(each, tuple)]):
            raise InputError(
                f"{self._owner}: its start and its random solutions have no objectives"
            )
        self.size = len(seen[0])
        self.names = self._stated("objectives", str) or [
            f"objective {n + 1}" for n in range(self.size)
        ]
        self.signs = np.where(
            self._stated("maximise", bool, alone=True) or [False] * self.size, -1.0, 1.0
        )
        points = np.array([[self._point(each) for each in pair] for pair in pairs])
        self.steps = _steps(points)
        self.reference = self._reference(points)
        room, length = 2 * MOST_POINTS, getattr(problem, "_length", 0) * hasattr(problem, "_form")
        arrays = np.zeros((room, self.size)), np.arange(room), np.zeros(2, np.int64)
        rest = np.zeros(self.size), self.signs, 1 / self.steps / self.size
        self._archive = Archive(*arrays, *rest, np.empty((room, length), np.int64))
        self._kept: dict[int, Any] = {}
        self._compiled = problem._weighted(self._archive) if isinstance(problem, Stepwise) else None
        self.problem: Any = self._compiled or StandIn(problem, self._weighted)
        """The stand-in, whose cost is the weighted sum."""
        self.trace: list[Improvement] = []
        self.ends = inf, inf
        """The hypervolume at which the run stops, and its stall."""
        self.stopped: str | None = None
        _offer(self._archive)  # It is compiled here, off the clock.

    @property
    def points(self) -> Array:
        """A row for each solution. The order changes with each evaluation."""
        return self._archive.points[: self._archive.state[COUNT]]

    def solution(self, row: int) -> Any:
        slot = self._archive.slots[row]
        return self._archive.rows[slot].copy() if self._compiled else self._kept[slot]

    def evaluate(self, solution: Any) -> tuple[Array, float]:
        """The objectives and the violation: one evaluation. The front takes it if it is new."""
        violation = self._budget.evaluate(solution).violation
        point = self._archive.values.copy()
        return point, violation if np.isfinite(point).all() else inf

    def aim(self, weights: Array) -> Any:
        """Weigh the objectives, each by its range on the front; give the best solution for that.

        The weights are scaled so that a move always changes the sum by about as much.
        """
        spread = np.ptp(self.points, axis=0) if len(self.points) else self.steps
        scaled = weights / np.where(spread > 0, spread, self.steps)
        self._archive.weights[:] = scaled / (scaled @ self.steps)
        return self.solution(int((self.points @ scaled).argmin())) if len(self.points) else None

    def hypervolume(self) -> float:
        return (
            float(moocore.hypervolume(self.points, ref=self.reference)) if len(self.points) else 0.0
        )

    def take_stock(self, final: bool = False) -> None:
        """Drop what is too much, and note the hypervolume. Call this now and then."""
        self._prune(MOST_POINTS if final else 3 * MOST_POINTS // 2)
        if len(self.points) and (final or self.size <= QUICK_VOLUMES):
            budget, volume = self._budget, self.hypervolume()
            if final or not self.trace or volume > self.trace[-1].objective:
                self.trace = [step for step in self.trace if step.objective < volume]
                self.trace.append(Improvement(budget.evaluations, budget.seconds, volume))
            target, stall = self.ends
            if not final and volume >= target:
                self._stop(f"stopped at the target of {target:.15g}")
            elif not final and budget.evaluations - self.trace[-1].evaluations >= stall:
                self._stop(f"stalled: stopped after {stall:,} evaluations without gain")

    def _stop(self, reason: str) -> None:
        self.stopped = reason
        self._budget.cap(self._budget.evaluations, inf)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        self._archive.state[IS_OPEN] = True
        try:
            yield
        finally:
            self._archive.state[IS_OPEN] = False

    def recounted(self, solution: Any) -> Array:
        """A solution's point, afresh."""
        return np.array(self._point(self._values(solution)))

    def _weighted(self, solution: Any) -> float:
        archive, budget = self._archive, self._budget
        archive.values[:] = point = self._point(self._values(solution))
        if point[0] == inf:
            return inf
        counts = budget.evaluations < budget.given[0] and not violation_of(self._given, solution)
        if counts and (slot := _offer(archive)) >= 0:
            self._kept[slot] = copied(solution)
        return float(archive.values @ archive.weights)

    def _point(self, values: Any) -> list[float]:
        """An infinite value makes all infinite, which means infeasible."""
        if isinstance(values, Real) and not isfinite(values):
            values = (values,) * self.size
        if not (isinstance(values, tuple) and len(values) == self.size):
            raise RunError(f"a cost should be a tuple of {self.size} numbers, not {values!r:.60}")
        if all(map(isfinite, values)):
            return [sign * value for sign, value in zip(self.signs.tolist(), values, strict=True)]
        if any(map(isnan, values)):
            raise RunError(f"the cost of a solution holds NaN: {values}")
        return [inf] * self.size

    def _samples(self) -> Iterator[tuple[Any, Any]]:
        """They belong to the instance, so all methods and seeds get the same, and none pays."""
        problem, rng = self._given, Random(0)
        for number in range(SAMPLES):
            solution = problem.random_solution(rng) if number else problem.start(rng)
            yield self._values(solution), self._values(problem.random_neighbour(solution, rng))
        for solution in (
            getattr(problem, "_plain_solutions", list)() if hasattr(problem, "_form") else ()
        ):
            if not violation_of(problem, solution):
                yield (values := self._values(solution)), values

    def _stated(self, name: str, kind: type, alone: bool = False) -> list[Any]:
        """One of the problem's attributes that have an entry for each objective."""
        if (given := getattr(self._given, name, None)) is None:
            return []
        entries = [given] * self.size if alone and isinstance(given, kind) else given
        entries = entries.tolist() if isinstance(entries, np.ndarray) else entries
        fits = isinstance(entries, list | tuple) and len(entries) == self.size
        if not (fits and all(isinstance(each, kind) for each in entries)):
            what = {str: "names", bool: "truth values"}.get(kind, "numbers")
            cause = f"should be {self.size} {what}, one an objective, not {given!r:.60}"
            raise InputError(f"{self._owner}.{name}: {cause}")
        return list(entries)

    def _reference(self, pairs: Array) -> Array:
        """Unless it is given, it lies beyond the worst of the samples by their range."""
        if given := self._stated("reference", Real):
            if not all(map(isfinite, given)):
                raise InputError(f"{self._owner}.reference: should be finite, not {given}")
            return np.asarray(self.signs * given)
        if not len(points := pairs[np.isfinite(pairs[..., 0])]):
            cause = "its start and its random solutions are infeasible, so it needs a `reference`"
            raise InputError(f"{self._owner}: {cause}")
        return np.asarray(points.max(axis=0) + np.maximum(np.ptp(points, axis=0), self.steps))

    def _prune(self, most: int) -> None:
        """A few at a time, as two neighbours may each add little and together much."""
        archive = self._archive
        while (count := len(points := self.points)) > most:
            if self.size <= QUICK_VOLUMES - 1:
                beyond = points.max(axis=0) + np.ptp(points, axis=0)
                merits = moocore.hv_contributions(points, ref=beyond)
            else:
                merits = np.random.default_rng(count).random(count)
                merits[points.argmin(axis=0)] = 1
            order = np.argsort(-merits, stable=True)
            points[:], archive.slots[:count] = points[order], archive.slots[order]
            archive.state[COUNT] = max(most, count - count // 40)


def _steps(pairs: Array) -> Array:
    """The typical change that a move makes to each objective."""
    finite = pairs[np.isfinite(pairs).all(axis=(1, 2))]
    changes = np.abs(finite[:, 0] - finite[:, 1]).sum(axis=0) / max(1, len(finite))
    return np.where(changes > 0, changes, 1.0)
