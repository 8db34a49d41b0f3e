"""Find the usual mistakes in a user's problem."""

from os import PathLike
from random import Random
from typing import Any

from experiments.check.inspection import Inspection
from experiments.check.twins import differences
from experiments.files.documents import Document
from experiments.inputs.load import load
from experiments.solve import Limits
from experiments.user_code import generators
from problems.interface import InputError, Problem, RunError, validate
from problems.interface.stand_in import Noisy, StandIn, has_several, mean_of, noise_of


class CheckError(RunError, AssertionError):
    """A problem breaks the interface's rules. Each finding is a line of the message."""


def check_problem(
    problem: Problem[Any] | Document,
    seed: int = 0,
    *,
    max_evaluations: int = 10_000,
    time_limit: float = 10.0,
) -> None:
    """Try a problem's methods, and raise one error that lists each mistake with its fix.

    Watched calls come first, then short searches that share `max_evaluations`. On a slow problem,
    `time_limit` cuts both short.
    """
    if isinstance(problem, str | PathLike | dict):
        problem = load(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"check_problem takes an instance of a Problem subclass, not {problem!r}")
    owner = type(problem).__name__
    limits = {"max_evaluations": max_evaluations, "time_limit": time_limit}
    validate(Limits, limits, "check_problem")
    with generators.seeded(seed):
        problem = _with_one_cost(problem)
        findings = Inspection(problem, Random(seed)).run(max_evaluations, time_limit)
    if not (findings or isinstance(problem, StandIn)):
        findings = differences(problem, seed, time_limit)
    if findings:
        raise CheckError("\n- ".join([f"{owner} fails its check:", *findings]))


def _with_one_cost(problem: Problem[Any]) -> Problem[Any]:
    """The mean of a few draws, or of several objectives, stands in for the cost."""
    if noise := noise_of(problem):
        return Noisy.averaged(noise, range(3))
    if has_several(problem):
        return StandIn(problem, lambda each: mean_of([*_as_tuple(problem.cost(each))]))
    return problem


def _as_tuple(cost: Any) -> tuple[float, ...]:
    return cost if isinstance(cost, tuple) else (abs(cost),)
