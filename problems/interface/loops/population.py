"""Costing a generation of evolution."""

from collections.abc import Iterable
from typing import Any

from problems.interface.budget import Budget, S
from problems.interface.loops import kernels


def costs(solutions: Iterable[S], budget: Budget[S]) -> list[float]:
    return [budget.evaluate(solution).cost for solution in solutions if not budget.exhausted]


def compiled_costs(data: Any, joined: Any, ends: Any, costs: Any) -> None:
    """The solutions lie one after another."""
    for index, end in enumerate(ends):
        costs[index] = kernels.cost(data, joined[ends[index - 1] if index else 0 : end])
