"""One run of one method on one problem: the single path behind the API, commands and studies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import inf, isfinite
from random import Random
from typing import Any, Literal, NamedTuple

from experiments.inputs import generators
from experiments.inputs.code.sources import Code
from experiments.inputs.plugins import Reference, users_method
from heuristics import SEARCHES
from problems.interface import (
    Budget,
    Evaluation,
    Method,
    Params,
    Problem,
    RunError,
    rounding,
    validate,
)
from problems.interface.budget import Improvement
from problems.interface.evaluation import plain
from problems.interface.fields import Count, Positive, Record
from problems.interface.sense import maximises, minimised, negated
from problems.published.model import Model

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Watch = Callable[[Budget[Any]], None]

WARM_START_SHARE = 0.25


class Limits(Record):
    max_evaluations: Count | None = None
    """Solutions that one run may evaluate."""
    time_limit: Positive | None = None
    """Seconds that one run may take."""
    bound: Literal["best", "paper"] | None = None
    """The lower bound at which a run stops: the best that we have, or the one of the paper."""


class Solver(NamedTuple):
    """A method with its checked parameters."""

    method: Method
    params: Params
    built_in: bool = False


@dataclass(frozen=True)
class Result:
    """The outcome of a run. `optimal` and `infeasible` are proved; the objective is re-checked."""

    status: Status
    objective: float | None
    lower_bound: float | None
    solution: Any
    evaluations: int
    seconds: float
    message: str | None = None
    details: dict[str, Any] = field(default_factory=dict)
    trace: list[Improvement] = field(default_factory=list, repr=False)
    maximise: bool = False
    upper_bound: float | None = None
    """Of a maximised problem, which has no `lower_bound`."""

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
        fields = {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            **({"maximise": True, "upper_bound": self.upper_bound} if self.maximise else {}),
            "gap": self.gap,
            "solution": self.solution,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "message": self.message,
            "details": self.details,
        }
        return dict(plain(fields))


def configure(
    problem: Problem[Any], name: str, params: Mapping[str, Any], code: Code | None = None
) -> Solver:
    """Find the method, and lay the user's parameters over the problem's and the method's own."""
    methods = {**SEARCHES, **problem.methods}
    method = methods.get(name) or users_method(Reference(name, code), methods)
    chosen = {**problem.defaults(name, params), **params}
    return Solver(method, validate(method.params, chosen, f"parameters of {name}"), name in methods)


def solve(
    problem: Problem[Any], solver: Solver, seed: int, limits: Limits, watch: Watch | None = None
) -> Result:
    if not is_users(problem, solver):
        problem.warm_up()
        return _solve(problem, solver, seed, limits, watch)
    with generators.seeded(seed):
        problem.warm_up()
        generators.reseed(seed)  # Only the first `warm_up` may have drawn.
        return _solve(problem, solver, seed, limits, watch)


def is_users(problem: Problem[Any], solver: Solver) -> bool:
    """Whether a run has any code of the user's."""
    return not (solver.built_in and isinstance(problem, Model))


def _solve(
    problem: Problem[Any], solver: Solver, seed: int, limits: Limits, watch: Watch | None
) -> Result:
    maximise, problem = maximises(problem), minimised(problem)
    slack = problem.slack if isinstance(problem, Model) else rounding.slack
    budget = Budget(problem.cost, limits.max_evaluations, limits.time_limit, slack)
    if watch:
        watch(budget)
    if reason := problem.infeasibility():
        budget.prove_infeasible(reason)
    else:
        budget.raise_bound(
            problem.paper_bound() if limits.bound == "paper" else problem.lower_bound()
        )
    budget.answer_bound = budget.bound  # The problem's own, which no method has paid for.
    if not reason:
        _run(problem, solver, budget, Random(seed))
    result = _conclude(problem, budget, maximise)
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


def _run(problem: Problem[Any], solver: Solver, budget: Budget[Any], rng: Random) -> None:
    if solver.method.after:
        with budget.share(WARM_START_SHARE):
            _run(problem, configure(problem, solver.method.after, {}), budget, rng)
    solver.method.run(problem, solver.params, budget, rng)


def _conclude(problem: Problem[Any], budget: Budget[Any], maximise: bool) -> Result:
    """Re-check the best solution from within the limits, and claim no more than is proved."""
    seconds, overrun, bound = budget.seconds, budget.overrun, budget.answer_bound
    status: Status = "infeasible" if bound == inf else "unknown"
    objective, data, details = None, None, budget.details
    if budget.answer is not None:
        data = problem.to_data(budget.answer.solution)
        checked = problem.recheck(budget.answer.solution, data)
        objective, details = (
            _confirmed(checked, budget.answer.cost, budget, maximise),
            checked.details | details,
        )
        status = "optimal" if objective <= bound + budget.slack(bound) else "feasible"
        bound = objective if status == "optimal" else bound
    message = budget.message
    if overrun:
        remarks = f"{overrun}, and nothing found past it counts", message
        message = "; ".join(map(str, filter(None, remarks)))
    known = float(bound) if isfinite(bound) else None
    spent = int(budget.evaluations), seconds
    return Result(status, objective, known, data, *spent, message, details, budget.trace)


def _confirmed(checked: Evaluation, cost: float, budget: Budget[Any], maximise: bool) -> float:
    """The objective, if it bears out the method's `cost` and the bound."""
    if (objective := checked.objective) is None:
        raise RunError(f"the method's solution is infeasible: {checked.reason}")

    def confirms(claim: float) -> bool:
        """A cost that a method keeps up to date carries the rounding of its first one."""
        near = abs(claim - objective) <= budget.slack(objective)
        return near or rounding.agree(claim, objective, abs(budget.trace[0].objective))

    if not confirms(cost):
        hint = "; it gets a maximised objective negated, and must report it so" * maximise
        raise RunError(f"the method's cost {cost} re-checks as {objective}{hint}")
    if objective < budget.bound and not confirms(budget.bound):
        if maximise:
            bound, value = negated(budget.bound), negated(objective)
            raise RunError(f"the upper bound {bound} lies below the objective {value}")
        raise RunError(f"the lower bound {budget.bound} lies above the cost {objective}")
    return objective
