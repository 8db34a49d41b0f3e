"""Tabu search, after Glover (1989), with restarts.

    for each start:
        until `patience` steps in a row have not improved on the best since this start:
            step to the best neighbour that is not tabu, even if it is worse
            make the way back tabu for `tenure` steps

On the paint shop's listed moves, without restarts, it is the tabu search of Jaehn et al. (2014).
"""

from math import inf
from typing import Annotated, Literal

from heuristics.engine.penalty import StepPenaltyParams
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from heuristics.restarts import NeighbourhoodParams, start_again
from problems.interface import Count, Tune


class TabuParams(StepPenaltyParams, NeighbourhoodParams):
    """The parameters of `tabu`, which is tabu search."""

    tenure: Annotated[Count, Tune(1, 100, log=True)] = 10
    """Steps for which something stays tabu."""
    patience: Annotated[Count, Tune(5, 500, log=True)] = 30
    """Give a start up after this many steps without gain."""
    memory: Annotated[Literal["solutions", "attributes"], Tune()] = "solutions"
    """Forbid the solutions visited, or also any that regains a trait which a step gave up."""
    aspiration: Annotated[bool, Tune(when=("memory", "attributes"))] = True
    """Allow a tabu neighbour that beats the best solution so far."""

    @property
    def by_attributes(self) -> bool:
        """Whether the tabu list holds traits of solutions, such as an element in a place."""
        return self.memory == "attributes"


@search
def tabu(walk: Walk, params: TabuParams) -> None:
    """Step to the best neighbour that is not tabu, even if it is worse."""
    for start in range(params.starts):
        if start:
            start_again(walk, params)
        walk.set_tabu(params.tenure, params.by_attributes, params.aspiration)
        least, idle = walk.cost(), 0
        while idle < params.patience:
            step = walk.best_move(inf, params.sample)
            if step.cost == inf:
                break
            walk.forbid_return(step)
            walk.accept(step)
            walk.adapt_penalty(params.penalty)
            least, idle = (walk.cost(), 0) if walk.cost() < least else (least, idle + 1)
        if not walk.has_budget():
            break
