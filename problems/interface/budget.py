"""The budget of one run: it counts evaluations and time, and keeps the best solution."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from math import inf, isfinite, isnan
from time import perf_counter
from typing import Any, Generic, NamedTuple, TypeVar

from problems.interface import rounding
from problems.interface.errors import RunError
from problems.interface.penalty import Penalty, priced

S = TypeVar("S")

DEFAULT_EVALUATIONS = 20_000
OVERRUN = "overran its limit"
"""These words in a run's message name an overrun, for the report and the tuning to count."""
GRACE_SHARE, GRACE_SECONDS = 0.1, 0.2
"""A run may end this late, by whichever is more, without an overrun."""
TRIAL_SHARE = 0.1
"""An attempt is judged only after this share of its budget."""
LEEWAY = 1.5
"""Work is seldom even, so an attempt goes on unless it seems to need this many times its budget."""


def grace_of(time_limit: float) -> float:
    return max(GRACE_SHARE * time_limit, GRACE_SECONDS)


class Scored(NamedTuple, Generic[S]):
    solution: S
    cost: float

    @property
    def feasible(self) -> bool:
        return self.cost < inf


class Improvement(NamedTuple):
    evaluations: int
    seconds: float
    objective: float


class Budget(Generic[S]):
    """Every method spends one of these, and reports through it alone."""

    def __init__(
        self,
        cost: Callable[[S], float],
        max_evaluations: int | None = None,
        time_limit: float | None = None,
        slack: Callable[[float], float] = rounding.slack,
        target: float | None = None,
        stall: int | None = None,
    ) -> None:
        self._cost, self.slack = cost, slack
        self._started = perf_counter()
        self.pausing = False
        self._meets_bound = -inf
        self.target = -inf if target is None else float(target + slack(target))
        """The cost at which the run stops: the user's target or the bound, rounding allowed for."""
        self.stall: float = inf if stall is None else stall
        self._stalls_at = self.stall
        self.start: S | None = None
        """The solution that the user gave to begin from. If it is feasible, it is also `best`."""
        self.max_evaluations: float = inf if max_evaluations is None else max_evaluations
        self.time_limit = inf if time_limit is None else time_limit
        self._given = self.max_evaluations, self.time_limit
        """What binds, whatever limits a method sets itself."""
        self.evaluations = 0
        self.best: Scored[S] | None = None
        self.best_cost = inf
        self.bound = -inf
        self.answer: Scored[S] | None = None
        self.answer_bound = -inf
        """The best solution and bound from within the given limits: all that counts."""
        self.trace: list[Improvement] = []
        self._attempting = False
        self._first_report: tuple[float, float] | None = None
        self.penalty: Penalty | None = None
        self.walk: Any = None
        """Where the run's inner loops go on from."""
        self.message: str | None = None
        """A remark for the user, such as why the instance is infeasible."""
        self.details: dict[str, Any] = {}
        """JSON-ready findings of the method besides the solution."""

    @property
    def seconds(self) -> float:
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
        return self.evaluations >= self._stalls_at

    @property
    def exhausted(self) -> bool:
        return (
            self.evaluations >= self.max_evaluations
            or self.evaluations >= self._stalls_at
            or self.best_cost <= self.target
            or perf_counter() - self._started >= self.time_limit
        )

    @property
    def progress(self) -> float:
        """The share spent: of the evaluations if they are limited, so that runs repeat exactly."""
        if self.max_evaluations < inf:
            return self.evaluations / self.max_evaluations
        return self.seconds / self.time_limit

    @property
    def overrun(self) -> str | None:
        """How far the run has gone past the given limits, in words."""
        (evaluations, time_limit), seconds = self._given, self.seconds
        if self._within(seconds, grace=True):
            return None
        if self.evaluations > evaluations:
            return f"{OVERRUN} of {evaluations:,} evaluations, with {self.evaluations:,}"
        return f"{OVERRUN} of {time_limit:g} s, with {seconds:.3g} s"

    def _within(self, seconds: float, grace: bool) -> bool:
        evaluations, time_limit = self._given
        in_time = seconds <= time_limit or (grace and seconds <= time_limit + grace_of(time_limit))
        return in_time and self.evaluations <= evaluations

    def default_to(self, *, evaluations: float = inf, seconds: float = inf) -> None:
        """Set limits where the user set none, for a method that would not stop by itself."""
        if self.max_evaluations == self.time_limit == inf:
            self.max_evaluations, self.time_limit = evaluations, seconds

    def allow(self, wanted: int) -> int:
        """How many of `wanted` evaluations are left."""
        last = min(self.max_evaluations, self._stalls_at)
        return int(max(0, min(wanted, last - self.evaluations)))

    def evaluate(self, solution: S) -> Scored[S]:
        """Cost one solution, and keep it if it is the best so far."""
        if self.penalty:
            return self.record_judged(solution, *self.penalty.judge(solution))
        return self.record(solution, self._cost(solution))

    def record_judged(
        self, solution: S, objective: float, violation: float, evaluations: int = 1
    ) -> Scored[S]:
        """As `record`. A solution with a violation gets its penalty, and is never the best."""
        if not (self.penalty and violation):
            return self.record(solution, objective, evaluations)
        if not violation > 0:
            raise RunError(f"the violation of a solution is {violation}; it should be 0 or more")
        self.evaluations += evaluations
        self.penalty.nearest = min(self.penalty.nearest, violation)
        return Scored(solution, priced(objective, violation, self.penalty.weight))

    def record(self, solution: S, cost: float, evaluations: int = 1) -> Scored[S]:
        """Count `evaluations` that were made elsewhere and led to `solution`."""
        self.evaluations += evaluations
        scored = Scored(solution, cost)
        if not cost >= self.best_cost:
            if isnan(cost) or cost == -inf:
                raise RunError(f"the cost of a solution is {'NaN' if isnan(cost) else cost}")
            if self.penalty and (violation := self.penalty.judge(solution)[1]):
                return self.record_judged(solution, cost, violation, 0)
            self.best, self.best_cost = scored, cost
            self._stalls_at = self.evaluations + self.stall
            if self._within(seconds := self.seconds, grace=self.answer is None):
                self.answer = scored
                self.trace.append(Improvement(self.evaluations, seconds, float(cost)))
        return scored

    def record_course(
        self, best: S, gains: Sequence[Sequence[float]], evaluations: int, begun: float
    ) -> None:
        """Count `evaluations` that were made elsewhere since `begun`, at an even pace.

        Each gain is the count until then and a cost. The last is that of `best`.
        """
        before, earlier = self.evaluations, self.best_cost
        if gains:
            self.evaluations = before + int(gains[-1][0])
            if self.record(best, gains[-1][1], 0) is self.answer:
                pace = (self.trace.pop().seconds - begun) / evaluations
                self.trace += [
                    Improvement(before + int(count), begun + pace * count, cost)
                    for count, cost in gains
                    if cost < earlier
                ]
        self.evaluations = before + evaluations

    def raise_bound(self, bound: float) -> None:
        """Note a proof that no solution costs less than `bound`."""
        if bound > self.bound:
            self.bound, self._meets_bound = float(bound), float(bound + self.slack(bound))
            self.target = max(self.target, self._meets_bound)
            if self._within(self.seconds, grace=True):
                self.answer_bound = self.bound

    def prove_infeasible(self, reason: str) -> None:
        self.raise_bound(inf)
        self.message = reason

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock, for one-off work such as compiling."""
        now, self.pausing = perf_counter(), True
        try:
            yield
        finally:
            self._started += perf_counter() - now
            self.pausing = False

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
