"""One run of one method on one problem: the single path behind the API, commands and studies."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf, isclose, isfinite
from random import Random
from typing import Any, Literal, NamedTuple

from experiments.inputs.plugins import Reference, users_method
from experiments.inputs.user_code import Code
from heuristics import SEARCHES
from problems.interface import Budget, Method, Params, Problem, RunError, validate
from problems.interface.budget import Improvement, slack
from problems.interface.fields import Count, Positive, Record

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

RECHECK_TOLERANCE = 1e-7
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

    @property
    def gap(self) -> float | None:
        """How far the objective lies above the bound, as a share of the larger in size."""
        if self.objective is None or self.lower_bound is None:
            return None
        excess = self.objective - self.lower_bound
        return excess and excess / max(abs(self.objective), abs(self.lower_bound))

    def to_dict(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "objective": self.objective,
            "lower_bound": self.lower_bound,
            "gap": self.gap,
            "solution": self.solution,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "message": self.message,
            "details": self.details,
        }


def configure(
    problem: Problem[Any], name: str, params: Mapping[str, Any], code: Code | None = None
) -> Solver:
    """Find the method, and lay the user's parameters over the problem's and the method's own."""
    methods = {**SEARCHES, **problem.methods}
    method = methods.get(name) or users_method(Reference(name, code), methods)
    chosen = {**problem.defaults(name, params), **params}
    return Solver(method, validate(method.params, chosen, f"parameters of {name}"))


def solve(
    problem: Problem[Any],
    solver: Solver,
    seed: int,
    limits: Limits,
    watch: Callable[[Budget[Any]], None] | None = None,
) -> Result:
    problem.warm_up()
    budget = Budget(problem.cost, limits.max_evaluations, limits.time_limit)
    if watch:
        watch(budget)
    if reason := problem.infeasibility():
        budget.prove_infeasible(reason)
    else:
        budget.raise_bound(
            problem.paper_bound() if limits.bound == "paper" else problem.lower_bound()
        )
        _run(problem, solver, budget, Random(seed))
    return _conclude(problem, budget)


def _run(problem: Problem[Any], solver: Solver, budget: Budget[Any], rng: Random) -> None:
    if solver.method.after:
        with budget.share(WARM_START_SHARE):
            _run(problem, configure(problem, solver.method.after, {}), budget, rng)
    solver.method.run(problem, solver.params, budget, rng)


def _conclude(problem: Problem[Any], budget: Budget[Any]) -> Result:
    """Re-check the best solution, and claim no more than the bound proves."""
    status: Status = "infeasible" if budget.bound == inf else "unknown"
    bound = float(budget.bound) if isfinite(budget.bound) else None
    objective, data, details = None, None, budget.details
    if budget.best is not None:
        data = problem.to_data(budget.best.solution)
        checked = problem.recheck(budget.best.solution, data)
        objective, details = checked.objective, checked.details | details
        if objective is None:
            raise RunError(f"the method's solution is infeasible: {checked.reason}")
        if not agree(objective, budget.best_cost):
            raise RunError(f"the method's cost {budget.best_cost} re-checks as {objective}")
        if objective < budget.bound and not agree(objective, budget.bound):
            raise RunError(f"the lower bound {budget.bound} lies above the cost {objective}")
        if budget.proved or objective <= budget.bound + slack(budget.bound):
            status, bound = "optimal", objective
        else:
            status = "feasible"
    return Result(
        status,
        objective,
        bound,
        data,
        budget.evaluations,
        budget.seconds,
        budget.message,
        details,
        budget.trace,
    )


def agree(one: float, other: float) -> bool:
    return isclose(one, other, rel_tol=RECHECK_TOLERANCE, abs_tol=RECHECK_TOLERANCE)
