from typing import Annotated

from pydantic import Field

import reworklab


class Params(reworklab.Params):
    memory: Annotated[int, Field(ge=1), reworklab.Tune(1, 500, log=True)] = 50
    """Steps for which a cost is remembered."""
    stride: Annotated[int, Field(ge=1), reworklab.Tune(1, 3)] = 1
    """Random moves in a step."""


def late_acceptance(problem, params: Params, budget, rng):
    """Take a step that is no worse than now, or than `memory` steps ago."""
    budget.default_to(evaluations=20_000)
    current = budget.evaluate(problem.start(rng))
    history = [current.cost] * params.memory
    while not budget.exhausted:
        solution = current.solution
        for _ in range(params.stride):
            solution = problem.random_neighbour(solution, rng)
        candidate = budget.evaluate(solution)
        if candidate.cost <= max(current.cost, history.pop(0)):
            current = candidate
        history.append(current.cost)
