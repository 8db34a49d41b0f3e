"""The step of hill climbing and tabu search: to the best neighbour that is admitted."""

from collections.abc import Callable, Collection, Hashable, Iterable
from math import inf
from typing import Any, NamedTuple

from problems.interface.budget import Budget, S, Scored
from problems.interface.loops import steps


class Taboo(NamedTuple):
    """Which neighbours a step may not take, unless they cost less than `aspiration`."""

    keys: Collection[object] = ()
    attributes: Collection[Hashable] = ()
    aspiration: float = -inf


def best_sampled(walk: Any, sample: int, below: float, taboo: Any) -> Any:
    """The trial of the first of the cheapest admitted moves below `below`; else one costing inf."""
    best = steps.stay(walk)
    for _ in range(sample):
        if not steps.going(walk):
            break
        trial = steps.attempt(walk, steps.draw(walk), below)
        if trial.cost < below and steps.admits(walk, trial, taboo):
            best, below = trial, trial.cost
            if steps.meets_target(walk, best):
                break
    return best


def step_to_best(walk: Any, sample: int, below: float, taboo: Any) -> bool:
    best = best_sampled(walk, sample, below, taboo)
    if best.cost < inf:
        steps.take(walk, best)
    return bool(best.cost < inf)


def best_of(
    neighbours: Iterable[S], admits: Callable[[Scored[S]], bool], budget: Budget[S], below: float
) -> Scored[S] | None:
    """The same among whole neighbours."""
    best = None
    for neighbour in neighbours:
        if budget.exhausted:
            break
        scored = budget.evaluate(neighbour)
        if scored.cost < below and admits(scored):
            best, below = scored, scored.cost
    return best
