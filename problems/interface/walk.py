"""A search's way from solution to solution, by the steps that its loop is written with."""

from collections.abc import Callable
from functools import cache
from math import inf, isnan, log
from random import Random
from types import FunctionType
from typing import Any, Generic, NamedTuple, TypeVar

from problems.interface.budget import Budget, S, Scored
from problems.interface.errors import InputError, RunError
from problems.interface.loops import descent, rebound
from problems.interface.loops.neighbourhood import Taboo
from problems.interface.penalty import Pace, priced
from problems.interface.problem import Problem

R = TypeVar("R")

WRONG = 1e-2
"""No rounding, not even in single precision, moves a cost by this share of its size."""


class Trial(NamedTuple):
    """Where a move would lead. `cost` is the objective with the penalty for the violation.

    It is -inf for a move from infeasible ground to a new best, which no search should pass by.
    """

    move: Any
    objective: float
    violation: float
    cost: float


class Walk(Generic[S]):
    """A move is the neighbour itself."""

    lists_moves = False
    """Whether it has the steps of a space: `best_listed` and those of tabu search."""
    scatters = False
    """Whether its step `scatter` draws as the problem's `random_solution` does."""

    def __init__(self, problem: Problem[S], budget: Budget[S]) -> None:
        self.problem, self.budget, self.penalty = problem, budget, budget.penalty
        self._here = self._kept = self.stay()
        self._size = 0.0

    # For searches.

    def go_to(self, start: Scored[S]) -> None:
        if start.solution is not self._here.move or start.cost < self._here.objective == inf:
            known = self.penalty.judge(start.solution) if self.penalty else (start.cost, 0.0)
            self._here = self._trial(start.solution, *known)

    def run(self, loop: Callable[..., R], rng: Random, *settings: Any) -> R:
        self.rng = rng
        kind: Any = type(self)
        result: R = _with_steps(loop, kind)(self, *settings)
        return result

    @property
    def position(self) -> Scored[S]:
        return Scored(self._here.move, self.cost())

    def memory(self, taboo: Taboo) -> Any:
        """The taboo as `admits` takes it."""
        return taboo

    def require_rebuild(self) -> None:
        lacking = [name for name in ("destroy", "repair") if not hasattr(self.problem, name)]
        if lacking:
            raise InputError(f"this problem has no {' and no '.join(lacking)}, which lns needs")

    # For loops.

    def going(self) -> bool:
        return not self.budget.exhausted

    def progress(self) -> float:
        return self.budget.progress

    def allowance(self) -> float:
        """The rise that is taken at a temperature of 1: an exponential draw."""
        return -log(1 - self.rng.random())

    def stay(self) -> Trial:
        """The trial of no move, which nothing is worse than."""
        return Trial(None, inf, 0.0, inf)

    def cost(self) -> float:
        return self._trial(*self._here[:3]).cost if self.penalty else self._here.cost

    def kept_cost(self) -> float:
        return self._trial(*self._kept[:3]).cost

    def draw(self) -> Any:
        return self.problem.random_neighbour(self._here.move, self.rng)

    def attempt(self, move: Any, most: float) -> Trial:
        """One evaluation. Above `most`, the cost need not be exact."""
        if self.penalty is None:
            return self._trial(move, self.budget.evaluate(move).cost, 0.0)
        known = self.penalty.judge(move)
        self.budget.record_judged(move, *known)
        return self._trial(move, *known)

    def admits(self, trial: Trial, taboo: Any) -> bool:
        return self.problem._admits(taboo, Scored(trial.move, trial.cost))

    def meets_target(self, trial: Trial) -> bool:
        return not trial.violation and trial.objective <= self.budget.target

    def take(self, trial: Trial) -> None:
        self._here = trial

    def keep(self) -> None:
        self._kept = self._here

    def restore(self) -> None:
        """Go back to the solution that was kept."""
        self._here = self._kept

    def adapt(self, pace: Pace) -> None:
        """Move the penalty towards the edge of the feasible ground."""
        if self.penalty:
            self.penalty.adapt(self._here.violation, self.budget.best_cost, pace)

    def kick(self, moves: int) -> None:
        self.run(descent.kick, self.rng, moves)

    def descend(self, patience: int) -> None:
        self.run(descent.descend, self.rng, patience)

    def rebuild(self, count: int) -> None:
        """Destroy about `count` parts of the solution, and repair it."""
        problem: Any = self.problem
        rebuilt = problem.repair(problem.destroy(self._here.move, count, self.rng), self.rng)
        Walk.take(self, Walk.attempt(self, rebuilt, inf))

    def _trial(self, move: Any, objective: float, violation: float) -> Trial:
        if isnan(objective + violation):
            raise RunError("the cost of a solution is NaN")
        weight = self.penalty.weight if self.penalty else inf
        return Trial(move, objective, violation, priced(objective, violation, weight))


class DeltaWalk(Walk[S]):
    """A move is the problem's own, which is costed without being made."""

    problem: Any

    def go_to(self, start: Scored[S]) -> None:
        super().go_to(start)
        if self._here.objective == inf:  # The caller may not know it.
            self._here = self._trial(
                start.solution, self.problem.cost(start.solution), self._here[2]
            )

    def draw(self) -> Any:
        return self.problem.random_move(self._here.move, self.rng)

    def attempt(self, move: Any, most: float) -> Trial:
        solution, objective, _, _ = self._here
        if objective == inf:
            return super().attempt(self.problem.moved(solution, move), most)._replace(move=move)
        self.budget.evaluations += 1
        best = self.budget.best_cost if self._here.violation else -inf
        found = self.problem._delta(solution, move, max(most, best) - objective)
        change, violation = found if self.penalty else (found, 0.0)
        trial = self._trial(move, objective + change, violation)
        return trial._replace(cost=-inf) if trial.objective < best and not violation else trial

    def admits(self, trial: Trial, taboo: Any) -> bool:
        return not (taboo.keys or taboo.attributes) or super().admits(self._made(trial), taboo)

    def take(self, trial: Trial) -> None:
        self._size = max(self._size, abs(self._here.objective) if self._here.objective < inf else 0)
        self._here = made = self._made(trial)
        if made.violation:
            self.budget.record_judged(*made[:3], evaluations=0)
        elif made.objective < self.budget.best_cost:
            recount = self.problem.cost(made.move)
            size = max(self._size, abs(made.objective))
            require_near(abs(recount - made.objective), size)
            self._here = self._trial(made.move, recount, 0.0)
            self.budget.record(made.move, recount, 0)

    def _made(self, trial: Trial) -> Trial:
        return self._trial(self.problem.moved(self._here.move, trial.move), *trial[1:3])


def require_near(drift: float, size: float) -> None:
    """Refuse deltas whose sum lies further from a recount than rounding could take it."""
    if drift > WRONG * size:
        raise RunError(f"the deltas add up to {drift:.6g} off a recount; check_problem says where")


@cache
def _with_steps(loop: Callable[..., Any], kind: type) -> Callable[..., Any]:
    def replace(name: str, value: Any) -> Any:
        if name == "steps":
            return kind
        return _with_steps(value, kind) if isinstance(value, FunctionType) else value

    return rebound(loop, replace)
