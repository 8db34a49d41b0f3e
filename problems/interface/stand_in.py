"""A problem with several objectives or a noisy cost, as searches get it: with one exact cost."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from inspect import Parameter
from math import fsum, inf, isfinite
from random import Random
from typing import Any

from problems.interface.errors import InputError
from problems.interface.evaluation import Evaluation
from problems.interface.method import signature_of
from problems.interface.problem import Problem, is_ours
from problems.interface.sense import as_cost, maximises
from problems.interface.stepwise import Stepwise

TRIES = 20
SHARED = "start", "neighbours", "crossover", "key", "attributes", "defaults", "features"


class StandIn(Stepwise[Any]):
    """It has the problem's solutions and moves. Deltas and bounds are for another cost."""

    maximise = False

    def __init__(self, problem: Problem[Any], cost: Callable[[Any], float]) -> None:
        self._viewed, self._cost = problem, cost
        vars(self).update({name: getattr(problem, name) for name in SHARED})

    def __getattr__(self, name: str) -> Any:
        """A user's method may want what their problem holds."""
        if name in ("_minimised", "_compiled_kernels", "delta", "_viewed"):
            raise AttributeError(name)
        return getattr(self._viewed, name)

    def random_solution(self, rng: Random) -> Any:
        return self._viewed.random_solution(rng)

    def random_neighbour(self, solution: Any, rng: Random) -> Any:
        return self._viewed.random_neighbour(solution, rng)

    def to_data(self, solution: Any) -> Any:
        return self._viewed.to_data(solution)

    def cost(self, solution: Any) -> float:
        return self._cost(solution)

    def recheck(self, solution: Any, data: Any) -> Evaluation:
        return Evaluation(self._cost(solution))

    def _offers(self, step: str) -> bool:
        return step != "delta" and offers(self._viewed, step)

    def _judge(self, solution: Any) -> tuple[float, float]:
        return self._cost(solution), violation_of(self._viewed, solution)


class Noisy:
    """What a run needs of a noisy problem. Draws are numbered, and costs minimised."""

    block = 1
    """The draws that count as one evaluation."""
    fixed_draws: int | None = None
    """Those on which solutions are compared, if the user has set their number."""

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    def samples(self, solution: Any, draws: range) -> list[float]:
        """The solution's cost on each draw."""
        values = [self._on_draw(solution, draw) for draw in draws]
        if values and isinstance(values[0], tuple):
            owner = type(self.problem).__name__
            raise InputError(f"{owner}: a noisy cost cannot have several objectives")
        return list(map(as_cost if maximises(self.problem) else float, values))

    def averaged(self, draws: range) -> Problem[Any]:
        """The problem whose cost is the mean over these draws."""
        return StandIn(self.problem, lambda each: mean_of(self.samples(each, draws)))

    def _on_draw(self, solution: Any, draw: int) -> Any:
        return self.problem.cost(solution, Random(draw))


def mean_of(costs: list[float]) -> float:
    return inf if inf in costs else fsum(costs) / len(costs)


def noise_of(problem: Problem[Any]) -> Noisy | None:
    """None for a problem whose cost is exact."""
    if own := getattr(type(problem), "_noise", None):
        noise: Noisy | None = own(problem)
        return noise
    is_noisy = requires(type(problem).cost, 3) and "cost" not in getattr(problem, "__dict__", ())
    return Noisy(problem) if is_noisy else None


def declares_several(problem: Any) -> bool:
    """A model or a compiled space knows beforehand that it has several objectives."""
    return hasattr(type(problem), "_has_several") and bool(problem._has_several())


def has_several(problem: Problem[Any]) -> bool:
    """Whether its cost is a tuple. That of an infeasible solution may be infinity."""
    rng = Random(0)
    with suppress(Exception):
        for number in range(0 if is_ours(problem.cost) else TRIES):
            cost = problem.cost(problem.random_solution(rng) if number else problem.start(rng))
            if isinstance(cost, tuple) or isfinite(cost):
                return isinstance(cost, tuple) and len(cost) > 1
    return declares_several(problem)


@lru_cache(maxsize=256)
def requires(function: Any, arguments: int) -> bool:
    """Whether the function has just so many parameters without a default."""
    try:
        declared = signature_of(function).parameters.values()
    except (TypeError, ValueError):
        return False
    plain = (each for each in declared if each.kind <= Parameter.POSITIONAL_OR_KEYWORD)
    return sum(each.default is Parameter.empty for each in plain) == arguments


def offers(problem: Problem[Any], step: str) -> bool:
    return isinstance(problem, Stepwise) and problem._offers(step)


def violation_of(problem: Any, solution: Any) -> float:
    return float(problem._violation(solution)) if offers(problem, "violation") else 0.0
