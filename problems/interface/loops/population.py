"""Costing a generation of evolution."""

from collections.abc import Iterable
from typing import Any

from problems.interface.budget import Budget, S
from problems.interface.loops import steps


def costs(solutions: Iterable[S], budget: Budget[S]) -> list[float]:
    return [budget.evaluate(solution).cost for solution in solutions if not budget.exhausted]


def judge_all(walk: Any, joined: Any, ends: Any, judged: Any) -> None:
    """Compiled only: the objective and violation of solutions that lie one after another."""
    for index in range(len(ends)):
        solution = joined[ends[index - 1] if index else 0 : ends[index]]
        judged[index, 0], judged[index, 1] = steps.judge(walk, solution)
