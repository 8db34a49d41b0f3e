"""What the searches that step to the best neighbour share: their parameters and restarts."""

from collections.abc import Iterator
from itertools import count
from random import Random
from typing import Annotated, Any, Literal

from heuristics.beginning import first_solution
from problems.interface import DEFAULT_EVALUATIONS, Budget, Params, Problem, S, Scored, Tune
from problems.interface.fields import Count, Whole
from problems.interface.loops import steps
from problems.interface.loops.descent import KICK_TRIES, kick
from problems.interface.loops.neighbourhood import best_sampled
from problems.interface.stepwise import lists_moves, walk_from

LISTED = "listed", "neighbours"


class NeighbourhoodParams(Params):
    neighbourhood: Annotated[Literal["wide", "listed"], Tune(needs=LISTED)] = "wide"
    """A sample of all the problem's moves, or each move it lists (paint-shop: the paper's)."""
    sample_size: Annotated[Count, Tune(5, 300, log=True, when=("neighbourhood", "wide"))] = 40
    """Random neighbours to look at in each step."""
    restarts: Whole | None = None
    """Fresh starts after the first; if left out, as many as the budget allows."""
    restart_from: Annotated[Literal["best", "random"], Tune()] = "best"
    """Start again from the best solution after a kick, or from a random one."""
    kick: Annotated[Count, Tune(1, 30, log=True, when=("restart_from", "best"))] = 4
    """Most random moves in a kick."""

    @property
    def sample(self) -> int | None:
        return self.sample_size if self.neighbourhood == "wide" else None


def starts(
    problem: Problem[S], params: NeighbourhoodParams, budget: Budget[S], rng: Random
) -> Iterator[Scored[S]]:
    """The best solution so far or the problem's own start, then one for each restart."""
    if params.restarts is None:
        budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    yield first_solution(problem, budget, rng)
    for _ in count() if params.restarts is None else range(params.restarts):
        if budget.exhausted:
            return
        if budget.best is None or params.restart_from == "random":
            yield budget.evaluate(problem.random_solution(rng))
        else:
            yield _kicked(problem, budget.best, rng.randint(1, params.kick), budget, rng)


def _kicked(
    problem: Problem[S], current: Scored[S], moves: int, budget: Budget[S], rng: Random
) -> Scored[S]:
    if lists_moves(problem, budget):
        (walk := walk_from(problem, current, budget)).run(kick, rng, moves)
        return walk.position
    for _ in range(KICK_TRIES * moves):
        if moves == 0 or budget.exhausted:
            break
        neighbour = budget.evaluate(problem.random_neighbour(current.solution, rng))
        if neighbour.feasible:
            current, moves = neighbour, moves - 1
    return current


def best_move(walk: Any, sample: int, below: float, taboo: Any) -> Any:
    """In a space: the trial of the best admitted move of a sample, or of all if that is 0."""
    if sample:
        return best_sampled(walk, sample, below, taboo)
    return steps.best_listed(walk, below, taboo)
