"""Hill climbing by steepest descent, with restarts.

    for each start:
        while some neighbour is better than the current solution:
            step to the best neighbour

On the paint shop's listed moves, without restarts, it is the hill climbing of Jaehn et al. (2014).
"""

from math import inf

from heuristics.engine.penalty import Factor
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from heuristics.restarts import NeighbourhoodParams, start_again


class HillClimbingParams(NeighbourhoodParams):
    """The parameters of `hill_climbing`."""

    penalty_haste: Factor = 4.0
    """The least factor of a rise, while nothing feasible is seen. A run has few climbs."""


@search
def hill_climbing(walk: Walk, params: HillClimbingParams) -> None:
    """Step to the best neighbour until none is better, then start again."""
    for start in range(params.starts):
        if start:
            start_again(walk, params)
        while True:
            step = walk.best_move(walk.cost(), params.sample)
            if step.cost == inf:
                break
            walk.accept(step)
        walk.adapt_penalty(params.penalty)
        if not walk.has_budget():
            break
