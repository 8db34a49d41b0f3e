"""The budget of one run: it counts evaluations and time, and keeps the best solution."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import copy, deepcopy
from math import inf, isfinite, isnan
from random import Random
from time import perf_counter
from typing import Any, ClassVar, Generic, NamedTuple, Protocol

from problems.interface import rounding
from problems.interface.errors import BudgetSpent, RunError, validate
from problems.interface.fields import Count, Positive, Record
from problems.interface.landscape import Landscape
from problems.interface.penalty import PenaltyRule, PenaltyWeight
from problems.interface.scored import S, Scored

DEFAULT_EVALUATIONS = 20_000
OVERRUN = "overran its limit"
"""These words in a run's message name an overrun, for the report and the tuning to count."""
GRACE_SHARE, GRACE_SECONDS = 0.1, 0.2
"""A run may end this late, by whichever is more, without an overrun."""
TRIAL_SHARE = 0.1
"""An attempt is judged only after this share of its budget."""
LEEWAY = 1.5
"""Work is seldom even, so an attempt goes on unless it seems to need this many times its budget."""
INFEASIBLE_PATIENCE = 10
"""A run that has only solutions with a violation may stall for so many times as long."""
LATE_EVALUATIONS = 10_000
"""A method that heeds the budget may finish a generation, say, with so many past the end."""


def grace_of(time_limit: float) -> float:
    return max(GRACE_SHARE * time_limit, GRACE_SECONDS)


class Engine(Protocol):
    """The searches, as a budget and a problem reach them from below. `heuristics` supplies it."""

    def run(
        self,
        problem: Any,
        method: Any,
        params: Mapping[str, Any],
        budget: "Budget[S]",
        rng: Random,
        landscape: Landscape | None = None,
    ) -> Scored[S] | None:
        """Run a method, given by name or as itself. A search gives the solution it ended at."""

    def anneal(
        self, problem: Any, start: Scored[S], budget: "Budget[S]", rng: Random, *settings: Any
    ) -> Scored[S]: ...

    def best_neighbour(
        self, problem: Any, solution: S, budget: "Budget[S]", rng: Random, *settings: Any
    ) -> Scored[S] | None: ...


class _PartLimits(Record):
    evaluations: Count | None
    seconds: Positive | None


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    objective: float


class Budget(Generic[S]):
    """The limits of a run, and its record of the best solution so far.

    A method in plain Python costs its solutions with `evaluate` until the budget is `exhausted`. It
    returns nothing, since the budget's best solution is the result of the run.
    """

    engine: ClassVar[Engine]
    """The built-in searches, which `run` calls."""

    def __init__(
        self,
        cost: Callable[[S], float],
        max_evaluations: int | None = None,
        time_limit: float | None = None,
        slack: Callable[[float], float] = rounding.slack,
        target: float | None = None,
        stall: int | None = None,
    ) -> None:
        self.cost, self.slack = cost, slack
        self._started = perf_counter()
        self.pausing = self.interrupted = False
        self._meets_bound = -inf
        self.target = -inf if target is None else float(target + slack(target))
        """The cost at which the run stops: the user's target or the bound, rounding allowed for."""
        self.stall: float = inf if stall is None else stall
        self._stalls_at = self.stall
        self._evaluation_cap = self._time_cap = inf
        self.start: S | None = None
        """The solution that the user gave to begin from. If it is feasible, it is also `best`."""
        self.max_evaluations: float = inf if max_evaluations is None else max_evaluations
        self.time_limit = inf if time_limit is None else time_limit
        self.given = self.max_evaluations, self.time_limit
        """What binds, whatever limits a method sets itself."""
        self.evaluations = self.compiled = 0
        """All that were made, and those of them that compiled searches made."""
        self.best: Scored[S] | None = None
        self.best_cost = inf
        self.bound = -inf
        self.answer: Scored[S] | None = None
        self.answer_bound = -inf
        """The best solution and bound from within the given limits: all that counts."""
        self.trace: list[Improvement] = []
        self._attempting = False
        self._first_report: tuple[float, float] | None = None
        self._record_cost = inf
        """The least cost of the whole run. Within `run`, `best_cost` is that of the part alone."""
        self._origin = 0, 0.0
        """The evaluations and seconds that were spent when the present part began."""
        self.penalty: PenaltyWeight | None = None
        self.context: tuple[Any, Random] | None = None
        """The run's problem and its source of random numbers."""
        self.workspace: dict[Any, Any] = {}
        """What the engine keeps from one search of the run to the next."""
        self.is_staged = False
        self.front: Any = None
        """With several objectives: the run's `Front`."""
        self.supervises = False
        """Users' code takes part, which may change solutions in place or never ask `exhausted`."""
        self._asked, self._late = False, 0
        self.message: str | None = None
        """A remark for the user, such as why the instance is infeasible."""
        self.details: dict[str, Any] = {}
        """JSON-ready findings of the method besides the solution."""

    @property
    def seconds(self) -> float:
        """The time that the run has taken so far."""
        return perf_counter() - self._started

    @property
    def proved(self) -> bool:
        """The best solution meets the bound, or the bound shows that there is no solution."""
        return self.best_cost <= self._meets_bound

    @property
    def on_target(self) -> bool:
        """No better solution is wanted, or none exists."""
        return self.best_cost <= self.target

    @property
    def stalled(self) -> bool:
        """Whether the run has gone its `stall` evaluations without a better solution."""
        return self.evaluations >= self._stalls_at

    @property
    def capped(self) -> bool:
        """Whether the run has reached a limit that `cap` has set."""
        return self.evaluations >= self._evaluation_cap or self.seconds >= self._time_cap

    def cap(self, evaluations: float, seconds: float) -> None:
        """End the run there, and leave its limits and its `progress` as they are."""
        self._evaluation_cap, self._time_cap = evaluations, seconds

    @property
    def exhausted(self) -> bool:
        """True once the method should stop: at a limit, the target, the bound or the stall."""
        self._asked = True
        return self._is_spent()

    def _is_spent(self) -> bool:
        return (
            self.evaluations >= self.max_evaluations
            or self.evaluations >= self._stalls_at
            or self.best_cost <= self.target
            or (seconds := perf_counter() - self._started) >= self.time_limit
            or seconds >= self._time_cap
            or self.evaluations >= self._evaluation_cap
        )

    @property
    def progress(self) -> float:
        """The share spent: of the evaluations if they are limited, so that runs repeat exactly."""
        evaluations, seconds = self._origin
        if self.max_evaluations < inf:
            return (self.evaluations - evaluations) / max(1, self.max_evaluations - evaluations)
        return (self.seconds - seconds) / (self.time_limit - seconds)

    @property
    def overrun(self) -> str | None:
        """How far the run has gone past the given limits, in words."""
        (evaluations, time_limit), seconds = self.given, self.seconds
        if self._within(seconds, grace=True):
            return None
        if self.evaluations > evaluations:
            return f"{OVERRUN} of {evaluations:,} evaluations, with {self.evaluations:,}"
        return f"{OVERRUN} of {time_limit:g} s, with {seconds:.3g} s"

    def _within(self, seconds: float, grace: bool) -> bool:
        evaluations, time_limit = self.given
        in_time = seconds <= time_limit or (grace and seconds <= time_limit + grace_of(time_limit))
        return in_time and self.evaluations <= evaluations

    def default_to(self, *, evaluations: float = inf, seconds: float = inf) -> None:
        """Set limits where the user set none, for a method that would not stop by itself."""
        if self.max_evaluations == self.time_limit == inf:
            self.max_evaluations = self._origin[0] + evaluations
            self.time_limit = self._origin[1] + seconds

    def allow(self, wanted: int) -> int:
        """How many of `wanted` evaluations are left."""
        last = min(self.max_evaluations, self._stalls_at, self._evaluation_cap)
        return int(max(0, min(wanted, last - self.evaluations)))

    def evaluate(self, solution: S) -> Scored[S]:
        """Cost one solution, and keep it if it is the best so far.

        A method that goes on evaluating when the budget is spent is ended here, with its best.
        """
        if self.supervises and self._is_spent() and self.evaluations > self._origin[0]:
            self._late += 1
            at_limit = self.evaluations >= self.max_evaluations or self.seconds >= self.time_limit
            at_limit |= self.interrupted or self.capped
            if self._late > LATE_EVALUATIONS or (at_limit and not self._asked):
                raise BudgetSpent
        if self.penalty:
            return self._record_judged(solution, *self.penalty.judge(solution), 1)
        return self._record(solution, self.cost(solution), 1)

    def record(self, solution: S, cost: float, evaluations: int = 1) -> Scored[S]:
        """Count `evaluations` that were made elsewhere and led to `solution`."""
        if self.penalty and cost < self.best_cost and (judged := self.penalty.judge(solution))[1]:
            return self._record_judged(solution, *judged, evaluations)
        return self._record(solution, cost, evaluations)

    def _record_judged(
        self, solution: S, objective: float, violation: float, evaluations: int
    ) -> Scored[S]:
        if not (self.penalty and violation):
            return self._record(solution, objective, evaluations)
        if not violation > 0:
            raise RunError(f"the violation of a solution is {violation}; it should be 0 or more")
        self.evaluations += evaluations
        self.record_violation(solution, violation, self.evaluations)
        return self.penalty.scored(solution, objective, violation)

    def record_violation(self, solution: S, violation: float, evaluations: int) -> None:
        """Until a solution is feasible, one that comes nearer to that is a gain."""
        if self.penalty and violation < self.penalty.least_violation and self._record_cost == inf:
            self.penalty.least_violation = violation
            self._stalls_at = evaluations + INFEASIBLE_PATIENCE * self.stall
            self.penalty.least_infeasible = copied(solution)

    def _record(self, solution: S, cost: float, evaluations: int) -> Scored[S]:
        self.evaluations += evaluations
        scored = Scored(solution, cost)
        if not cost >= self.best_cost:
            if isnan(cost) or cost == -inf:
                raise RunError(f"the cost of a solution is {'NaN' if isnan(cost) else cost}")
            self.best, self.best_cost = scored, cost
            if cost < self._record_cost:
                self._record_cost, self._stalls_at = cost, self.evaluations + self.stall
                if self._within(seconds := self.seconds, grace=self.answer is None):
                    step = Improvement(self.evaluations, seconds, float(cost))
                    self.answer = Scored(copied(solution), cost) if self.supervises else scored
                    self.trace.append(step)  # No call, and so no Ctrl-C, comes between these two.
        return scored

    def record_gains(self, best: S, gains: Sequence[tuple[int, float]], since: float) -> None:
        """Note improvements that were made elsewhere, at an even pace from the second `since` on.

        Each is the run's count of evaluations until then, and a cost. The last is that of `best`.
        """
        before, earlier, steps = self.evaluations, self._record_cost, len(self.trace)
        self.evaluations, cost = gains[-1]
        self._record(best, cost, 0)
        if len(gains) > 1 and len(self.trace) > steps:
            pace = (self.trace[-1].seconds - since) / max(1, self.evaluations - before)
            self.trace[-1:-1] = [
                Improvement(count, since + pace * (count - before), cost)
                for count, cost in gains[:-1]
                if cost < earlier
            ]

    def adapt_penalty(self, current: Scored[S], rule: PenaltyRule) -> None:
        """Let `rule` move the weight of a violation, by whether `current` has one."""
        if self.penalty:
            self.penalty.adapt(current.violation, self._record_cost < inf, rule)

    def repriced(self, scored: Scored[S]) -> Scored[S]:
        """The same solution, with its cost at the present weight of a violation."""
        if self.penalty is None:
            return scored
        return self.penalty.scored(scored.solution, scored.objective, scored.violation)

    def run(
        self,
        method: Any,
        /,
        start: S | Scored[S] | None = None,
        evaluations: int | None = None,
        seconds: float | None = None,
        **params: Any,
    ) -> Scored[S]:
        """Run another method as a part of this one, and return the best solution that it found.

        It begins at `start`, or else at the best so far, and may spend `evaluations` and `seconds`
        of this budget, or else all that is left. `params` are the method's.
        """
        if self.context is None:
            raise RunError("budget.run needs a budget that solve, a study or a tuning has made")
        if not (seconds is None and type(evaluations) is int and evaluations > 0):
            validate(_PartLimits, {"evaluations": evaluations, "seconds": seconds}, "budget.run")
        problem, rng = self.context
        first = start if start is None or isinstance(start, Scored) else self.evaluate(start)
        if self.exhausted and (known := first or self.best):
            return known
        spent = int(first is not start)
        with self._part(first, (evaluations or inf) - spent, seconds or inf):
            last = self.engine.run(problem, method, params, self, rng)
            return self.best or last or first or self.evaluate(problem.start(rng))

    @contextmanager
    def _part(self, start: Scored[S] | None, evaluations: float, seconds: float) -> Iterator[None]:
        """Within it, `best` and `progress` are those of the part."""
        outer = self.max_evaluations, self.time_limit, self._origin, self.start
        best, best_cost, adaptive = (
            self.best,
            self.best_cost,
            self.penalty and self.penalty.adaptive,
        )
        self._origin, self._asked = (self.evaluations, self.seconds), False
        self.max_evaluations = min(self.max_evaluations, self.evaluations + evaluations)
        self.time_limit = min(self.time_limit, self._origin[1] + seconds)
        if start:
            self.start, self.best, self.best_cost = start.solution, None, inf
            if start.feasible:
                self._record(*start, 0)
        try:
            yield
        finally:
            self.max_evaluations, self.time_limit, self._origin, self.start = outer
            self._asked, self._late = True, 0
            if best_cost <= self.best_cost:
                self.best, self.best_cost = best, best_cost
            if self.penalty:
                self.penalty.adaptive = bool(adaptive)

    @contextmanager
    def stage(
        self, problem: Any, evaluations: float, seconds: float, start: S | None = None
    ) -> Iterator[None]:
        """A part on a stand-in whose costs, and so its best and its bound, are its own."""
        assert self.context
        self.context, self.cost, self.start = (problem, self.context[1]), problem.cost, start
        self.best, self.answer, self.is_staged = None, None, True
        self.best_cost = self._record_cost = inf
        self.trace, self._stalls_at = [], self.evaluations + self.stall
        try:
            with self._part(None, evaluations, seconds):
                if start is not None and not self._is_spent():
                    self.evaluate(start)
                yield
        finally:
            self.bound = self.answer_bound = self._meets_bound = -inf
            self.target, self._stalls_at = inf if self.interrupted else -inf, inf

    def part_of(self, share: float) -> tuple[float, float]:
        """The evaluations and the seconds that make up this share of the limits."""
        evaluations = self.max_evaluations
        return max(
            1, int(share * evaluations)
        ) if evaluations < inf else inf, share * self.time_limit

    def raise_bound(self, bound: float) -> None:
        """Note a proof that no solution costs less than `bound`."""
        if bound > self.bound:
            self.bound, self._meets_bound = float(bound), float(bound + self.slack(bound))
            if self._meets_bound > self.target:
                self.target = self._meets_bound
            if self._within(self.seconds, grace=True):
                self.answer_bound = self.bound

    def interrupt(self) -> None:
        """From now on the budget is exhausted, in every part. Any thread may call this."""
        self.interrupted, self.target = True, inf

    def prove_infeasible(self, reason: str) -> None:
        """Note a proof that the problem has no feasible solution, with its reason."""
        self.raise_bound(inf)
        self.message = reason

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, for one-off work such as compiling."""
        now, is_inner, self.pausing = perf_counter(), self.pausing, True
        try:
            yield
        finally:
            self._started += 0 if is_inner else perf_counter() - now
            self.pausing = is_inner

    @contextmanager
    def share(self, fraction: float, evaluations: float = inf) -> Iterator[None]:
        """Let one stage of a method spend `fraction` of what is left, and `evaluations` at most."""
        limits = self.max_evaluations, self.time_limit
        left = min(evaluations, fraction * (self.max_evaluations - self.evaluations))
        now = self.seconds
        self.max_evaluations = min(limits[0], self.evaluations + max(1.0, left))
        if isfinite(self.max_evaluations):
            self.max_evaluations = int(self.max_evaluations)
        self.time_limit = now + fraction * (self.time_limit - now)
        try:
            yield
        finally:
            self.max_evaluations, self.time_limit = limits

    @contextmanager
    def attempt(self, fraction: float) -> Iterator[None]:
        """A share for a stage that is of little use unless it ends. See `out_of_reach`."""
        self._attempting, self._first_report = True, None
        try:
            with self.share(fraction):
                yield
        finally:
            self._attempting = False

    def out_of_reach(self, done: float) -> bool:
        """Whether an attempt that has `done` this share of its work should give up.

        Its pace is measured from the first call. Outside an attempt the answer is always no.
        """
        if not self._attempting:
            return False
        now = self.progress
        begun, done_then = self._first_report = self._first_report or (now, done)
        if now - begun <= TRIAL_SHARE * (1 - begun):
            return False
        return (now - begun) * (1 - done) > LEEWAY * (1 - now) * (done - done_then)


def copied(solution: S) -> S:
    """A copy of a list, set, dict or array, and of those within it; anything else as it is."""
    if isinstance(solution, list | tuple) and any(
        map(_is_mutable, (*solution[:1], *solution[-1:]))
    ):
        return deepcopy(solution)
    if isinstance(solution, dict):
        return deepcopy(solution)
    return copy(solution) if _is_mutable(solution) else solution


def _is_mutable(value: object) -> bool:
    return isinstance(value, list | set | dict | bytearray) or hasattr(value, "tobytes")
