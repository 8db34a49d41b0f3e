"""What the searches that step to the best neighbour share: their parameters and their restarts."""

from math import inf
from typing import Annotated, Literal

from heuristics.engine.moves import MoveParams
from heuristics.engine.penalty import PenaltyParams
from heuristics.engine.walk import NEVER, Walk
from problems.interface import DEFAULT_EVALUATIONS, Count, Tune, Whole

LISTED = "listed", "neighbours"


class NeighbourhoodParams(PenaltyParams, MoveParams):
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
    def sample(self) -> int:
        """The number of random neighbours in a step, as the `sample` of `Walk.best_move`."""
        return self.sample_size if self.neighbourhood == "wide" else 0

    @property
    def starts(self) -> int:
        """How many times the search may start, the first time included."""
        return NEVER if self.restarts is None else 1 + self.restarts

    @property
    def restarts_at_random(self) -> bool:
        """Whether a fresh start is from a random solution."""
        return self.restart_from == "random"

    @property
    def default_evaluations(self) -> float:
        """With a number of restarts, the search ends by itself."""
        return DEFAULT_EVALUATIONS if self.restarts is None else inf


def start_again(walk: Walk, params: NeighbourhoodParams) -> None:
    if params.restarts_at_random or walk.best_cost() == inf:
        walk.restart()
    else:
        walk.go_to_best()
        walk.kick(1 + walk.random_below(params.kick))
