"""One run of one method on one problem: the single path behind the API, commands and studies."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from math import inf, isfinite
from random import Random
from typing import Any, Literal, NamedTuple

from experiments.inputs.plugins import METHODS, Reference, UsersCode, installed, users_method
from experiments.inputs.start import Start, read_start
from experiments.user_code import generators
from heuristics.engine.search import Search
from heuristics.methods import FOR_FRONTS, SEARCHES, defaults_of, run_method
from problems.interface import (
    Budget,
    Evaluation,
    InputError,
    Method,
    Params,
    Problem,
    RunError,
    rounding,
    validate,
)
from problems.interface.budget import Improvement
from problems.interface.evaluation import plain
from problems.interface.fields import Count, Finite, Positive, Record
from problems.interface.sense import maximises, minimised, negated
from problems.interface.stand_in import Noisy, declares_several, has_several, noise_of
from problems.interface.stepwise import Stepwise
from problems.published.model import Model

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Watch = Callable[[Budget[Any]], AbstractContextManager[None] | None]
"""It is shown the budget of a run. If it gives a context, the method runs within that."""

LATER_SEARCHES = "late-acceptance", "vns", "pareto", "nsga2"
"""An installed method may have had one of these names before we did, and keeps it."""


class Limits(Record):
    max_evaluations: Count | None = None
    """Solutions that one run may evaluate."""
    time_limit: Positive | None = None
    """Seconds that one run may take."""
    bound: Literal["best", "paper"] | None = None
    """The lower bound at which a run stops: the best that we have, or the one of the paper."""
    target: Finite | None = None
    """An objective that is good enough for a run to stop."""
    stall: Count | None = None
    """Evaluations without gain after which a run stops."""

    def describe(self) -> dict[str, Any]:
        """As a manifest holds them, where a target or a stall stands only if it is given."""
        always = "max_evaluations", "time_limit", "bound"
        limits = {name: getattr(self, name) for name in Limits.model_fields}
        return {k: limit for k, limit in limits.items() if k in always or limit is not None}


class Capped(Limits):
    """With a cap, at which a run ends although it paces itself by the limits."""

    cap_evaluations: float = inf
    cap_seconds: float = inf


class Solver(NamedTuple):
    """A method with its checked parameters."""

    method: Method
    params: Params
    built_in: bool = False


@dataclass(frozen=True)
class Result:
    """The outcome of one run of a method: its best solution, and what it spent."""

    status: Status
    """`optimal` or `infeasible` if proved; else `feasible`, or `unknown` without a solution."""
    objective: float | None
    """The value of the solution, re-checked after the run; None if there is no solution."""
    lower_bound: float | None
    """A value that no solution's objective is below, if one is known."""
    solution: Any
    """The best solution found, as plain data that JSON can hold; None if there is none."""
    evaluations: int
    """How many solutions or moves the run costed."""
    seconds: float
    """The time of the run, without compiling."""
    message: str | None = None
    """Why the run stopped early, or a remark from the method."""
    details: dict[str, Any] = field(default_factory=dict)
    """Further findings of the method, by name."""
    trace: list[Improvement] = field(default_factory=list, repr=False)
    """Each improvement of the best objective, with the evaluations and seconds until then."""
    maximise: bool = False
    """Whether a higher objective is better."""
    upper_bound: float | None = None
    """On a maximised problem, a value that no objective is above. It has no `lower_bound`."""
    interrupted: bool = False
    """Ctrl-C ended the run, and this is the best solution until then."""
    parts: dict[str, float] = field(default_factory=dict, repr=False)
    """The parts of the cost, where the problem's evaluation has any."""
    compiled: bool = field(default=False, repr=False, compare=False)
    """Most evaluations were made in a compiled search."""
    front: list[dict[str, Any]] | None = field(default=None, repr=False)
    """With several objectives: each non-dominated `solution` with its `objectives`.

    `objective` is then the front's hypervolume, and `solution` the one nearest to the ideal point.
    """

    @property
    def bound(self) -> float | None:
        """No solution is better than this."""
        return self.upper_bound if self.maximise else self.lower_bound

    @property
    def gap(self) -> float | None:
        """How far the objective lies from the bound, as a share of the larger in size."""
        if self.objective is None or self.bound is None:
            return None
        excess = self.bound - self.objective if self.maximise else self.objective - self.bound
        return excess and excess / max(abs(self.objective), abs(self.bound))

    def to_dict(self) -> dict[str, Any]:
        """The result as a dict that JSON can hold."""
        fields = {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            **({"maximise": True, "upper_bound": self.upper_bound} if self.maximise else {}),
            "gap": self.gap,
            "solution": self.solution,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            **({"interrupted": True} if self.interrupted else {}),
            "message": self.message,
            "details": self.details,
            **({} if self.front is None else {"front": self.front}),
        }
        return dict(plain(fields))


def configure(
    problem: Problem[Any], name: str, params: Mapping[str, Any], code: UsersCode | None = None
) -> Solver:
    """Find the method, and lay the user's parameters over the problem's and the method's own."""
    method = find_method(problem, name, code)
    built_in = method is (SEARCHES | FOR_FRONTS).get(name) or name in problem.methods
    chosen = {**defaults_of(problem, name, params), **params}
    return Solver(method, validate(method.params, chosen, f"parameters of {name}"), built_in)


def find_method(problem: Problem[Any], name: str, code: UsersCode | None) -> Method:
    if isinstance(problem, Model):
        problem._require_offered(name)
    taken = name in LATER_SEARCHES and name in installed(METHODS)
    known = problem.methods.get(name) or (
        None if taken else SEARCHES.get(name) or FOR_FRONTS.get(name)
    )
    return known or users_method(
        Reference(name, code), {**SEARCHES, **FOR_FRONTS, **problem.methods}
    )


def solve(
    problem: Problem[Any],
    solver: Solver,
    seed: int,
    limits: Limits,
    start: Any = None,
    watch: Watch | None = None,
) -> Result:
    """`start` is a solution as data, to begin from."""
    with generators.kept() if is_users(problem, solver) else nullcontext():
        return run_once(problem, solver, seed, limits, watch, start)


def run_once(
    problem: Problem[Any],
    solver: Solver,
    seed: int,
    limits: Limits,
    watch: Watch | None,
    start: Any,
) -> Result:
    """As `solve`, for a caller that makes many runs and then puts the global generators back."""
    if users := is_users(problem, solver):
        generators.reseed(seed)
    problem.warm_up()
    if users:
        generators.reseed(seed)  # Only the first `warm_up` may have drawn.
    given = problem, solver, seed, limits, watch, start, users
    if noise := noise_of(problem):
        return _pursue(noise, *given)
    if not (solver.method.several_objectives or declares_several(problem)):
        try:
            return _solve(*given)
        except Exception:  # A plain problem shows only by its first cost that it has several.
            if not (users and has_several(problem)):
                raise
        generators.reseed(seed)
    elif not has_several(problem):
        cause = "is for several objectives, but this problem's cost is no tuple"
        raise InputError(f"the method {solver.method.run.__name__} {cause}")
    return _pursue(None, *given)


def _pursue(
    noise: Noisy | None,
    problem: Problem[Any],
    solver: Solver,
    seed: int,
    limits: Limits,
    watch: Watch | None,
    start: Any,
    supervised: bool,
) -> Result:
    """A run with a noisy cost, or else with several objectives. Neither proves an optimum."""
    goal = "a noisy cost" if noise else "several objectives"
    if limits.bound == "paper":
        raise InputError(f"bound: has no meaning with {goal}")
    if noise and solver.method.several_objectives:
        raise InputError(f"the method {solver.method.run.__name__} has no meaning with {goal}")
    if noise:
        from experiments.goals.noise import NoisyRun as Run
    else:
        from experiments.goals.front import FrontRun as Run  # type: ignore[assignment]
    budget = _budget(problem, limits.model_copy(update={"stall": None}), None, supervised)
    budget.stall = limits.stall or inf  # It counts within a stage.
    run = Run(noise or problem, budget, start)  # type: ignore[arg-type]
    with (watch and watch(budget)) or nullcontext():
        if reason := problem.infeasibility():
            return Result("infeasible", None, None, None, 0, budget.seconds, reason)
        try:
            run.run(solver.method, solver.params, Random(seed), limits.target)
        finally:
            budget.workspace.clear()
    spent, overrun = (int(budget.evaluations), budget.seconds), budget.overrun
    with budget.paused():
        objective, data, details, trace, maximise, message, front = run.finding()
    message = joined(overrun, message or budget.message)
    found = objective, None, data, *spent, message, budget.details | details, trace
    compiled = isinstance(problem, Stepwise) and budget.compiled > 0
    status: Status = "unknown" if objective is None else "feasible"
    return Result(status, *found, maximise, compiled=compiled, front=front)


def _budget(
    problem: Problem[Any], limits: Limits, target: float | None, supervised: bool
) -> Budget[Any]:
    given = limits.max_evaluations, limits.time_limit, slack_of(problem), target, limits.stall
    budget = Budget(problem.cost, *given)
    budget.supervises = supervised
    if type(limits) is Capped:
        budget.cap(limits.cap_evaluations, limits.cap_seconds)
    return budget


def is_users(problem: Problem[Any], solver: Solver | None) -> bool:
    """Whether a run has any code of the user's."""
    ours = isinstance(problem, Model) and not problem._is_users
    return not (ours and (solver is None or solver.built_in))


def slack_of(problem: Problem[Any]) -> Callable[[float], float]:
    return problem.slack if isinstance(problem, Model) else rounding.slack


def _solve(
    problem: Problem[Any],
    solver: Solver,
    seed: int,
    limits: Limits,
    watch: Watch | None,
    data: Any,
    supervised: bool,
) -> Result:
    model = problem if isinstance(problem, Model) else None
    maximise, problem = (False, model) if model else (maximises(problem), minimised(problem))
    start = None if data is None else read_start(problem, data)
    target = negated(limits.target) if maximise else limits.target
    budget = _budget(problem, limits, target, supervised)
    if isinstance(problem, Stepwise):
        problem._equip(budget)
    if start:
        start.enter(budget)
    with (watch and watch(budget)) or nullcontext():
        if reason := problem.infeasibility():
            budget.prove_infeasible(reason)
        else:
            budget.raise_bound(
                problem.paper_bound() if limits.bound == "paper" else problem.lower_bound()
            )
        budget.answer_bound = budget.bound  # The problem's own, which no method has paid for.
        if not (reason or (start and budget.exhausted)):
            _run(problem, solver, budget, Random(seed), limits)
    budget.message = joined(
        _why_stopped(problem, budget, limits), start and start.remark, budget.message
    )
    result = _conclude(problem, budget, start, maximise)
    return _turned(result) if maximise else result


def _turned(result: Result) -> Result:
    """In the values of the maximised problem whose view was solved."""
    return replace(
        result,
        objective=negated(result.objective),
        lower_bound=None,
        upper_bound=negated(result.lower_bound),
        trace=[step._replace(objective=negated(step.objective)) for step in result.trace],
        maximise=True,
    )


def _run(
    problem: Problem[Any], solver: Solver, budget: Budget[Any], rng: Random, limits: Limits
) -> None:
    """A search paces itself by a limit. To reach a stall, its default one is doubled as needed."""
    method, budget.context = solver.method, (problem, rng)
    try:
        run_method(problem, method, solver.params, budget, rng)
        if limits.stall and not (limits.max_evaluations or limits.time_limit):
            searches = isinstance(method, Search) or method in SEARCHES.values()
            while searches and budget.exhausted and not (budget.stalled or budget.on_target):
                budget.max_evaluations *= 2
                budget.time_limit *= 2
                if budget.penalty and budget.penalty.least_infeasible is not None:
                    budget.start = budget.penalty.least_infeasible
                run_method(problem, method, solver.params, budget, rng)
    finally:
        budget.workspace.clear()  # Its walks refer to the budget, and would keep the problem alive.


def _why_stopped(problem: Problem[Any], budget: Budget[Any], limits: Limits) -> str | None:
    if budget.proved or budget.interrupted:
        return None
    if budget.capped and not budget.on_target:
        return "capped: it could no longer win its race"
    if budget.best is None and budget.evaluations and not budget.message:
        return joined(_why_infeasible(problem, budget), "it stalled" * budget.stalled)
    if budget.on_target and budget.answer and budget.answer.cost <= budget.target:
        return f"stopped at the target of {limits.target:.15g}"
    if budget.stalled:
        return f"stalled: stopped after {limits.stall:,} evaluations without gain"
    return None


def _why_infeasible(problem: Problem[Any], budget: Budget[Any]) -> str:
    if not (penalty := budget.penalty) or penalty.least_violation == inf:
        cause = "found nothing feasible: each solution that was tried has an infinite cost"
        if isinstance(problem, Model):
            return f"{cause}; try a longer run, or a feasible start"
        return f"{cause}; give a feasible start, or a `violation` that shows searches the way"
    budget.details["least_violation"] = nearest = float(penalty.least_violation)
    budget.details["least_infeasible"] = plain(problem.to_data(penalty.least_infeasible))
    return (
        f"found nothing feasible; the least violation was {nearest:.10g}, and that solution is in "
        "the details as `least_infeasible`; try a longer run or another method, or relax the rules"
    )


def joined(*remarks: str | None) -> str | None:
    if not any(remarks):
        return None
    first, *rest = filter(None, remarks)
    return "; ".join(map(str, (first, *rest))) if rest else first


def _conclude(
    problem: Problem[Any], budget: Budget[Any], start: Start | None, maximise: bool
) -> Result:
    """Re-check the best solution from within the limits, and claim no more than is proved."""
    seconds, overrun, bound = budget.seconds, budget.overrun, budget.answer_bound
    status: Status = "infeasible" if bound == inf else "unknown"
    objective, data, details, parts = None, None, budget.details, {}
    if budget.answer is not None:
        model = problem if isinstance(problem, Model) else None
        if start and start.given and len(budget.trace) == 1:
            data, checked = start.data, start.given
        else:
            data = problem.to_data(budget.answer.solution)
            # A user's kernel may take so long as plain Python that a watchdog would see a hang.
            is_slow = not model and isinstance(problem, Stepwise) and problem._is_compiled
            with budget.paused() if is_slow else nullcontext():
                checked = problem.recheck(budget.answer.solution, data)
        objective, details = (
            _confirmed(checked, budget.answer.cost, budget, maximise),
            checked.details | details,
        )
        parts = checked.parts
        status = "optimal" if objective <= bound + budget.slack(bound) else "feasible"
        bound = objective if status == "optimal" else bound
    message = joined(overrun and f"{overrun}, and nothing found past it counts", budget.message)
    known = float(bound) if isfinite(bound) else None
    spent = int(budget.evaluations), seconds
    found = status, objective, known, data, *spent, message, details, budget.trace
    return Result(*found, parts=parts, compiled=2 * budget.compiled > budget.evaluations)


def _confirmed(checked: Evaluation, cost: float, budget: Budget[Any], maximise: bool) -> float:
    """The objective, if it bears out the method's `cost` and the bound."""
    if (objective := checked.objective) is None:
        raise RunError(f"the method's solution is infeasible: {checked.reason}")
    if budget.bound <= objective == cost:
        return objective

    def confirms(claim: float) -> bool:
        """A cost that a method keeps up to date carries the rounding of its first one."""
        near = abs(claim - objective) <= budget.slack(objective)
        return near or rounding.agree(claim, objective, abs(budget.trace[0].objective))

    if not confirms(cost):
        hint = "; it gets a maximised objective negated, and must report it so" * maximise
        hint += "; was the solution changed in place after it was evaluated?" * budget.supervises
        raise RunError(f"the method's cost {cost} re-checks as {objective}{hint}")
    if objective < budget.bound and not confirms(budget.bound):
        if maximise:
            bound, value = negated(budget.bound), negated(objective)
            raise RunError(f"the upper bound {bound} lies below the objective {value}")
        raise RunError(f"the lower bound {budget.bound} lies above the cost {objective}")
    return objective
