"""Late acceptance hill climbing, after Burke and Bykov (2017).

    fill a list of `memory` costs with the cost of the start
    repeat:
        try a random move
        accept it if it is no worse than the current solution, or than the list's next cost
        if the current cost is below that one, put it in its place

A longer list converges more slowly and to better solutions. So whenever the search has settled, it
begins again with a longer one, as Bazargani and Lobo (2017) propose, and suits any budget.
"""

from math import inf
from typing import Annotated

from pydantic import Field

from heuristics.engine.moves import MoveParams
from heuristics.engine.penalty import STEP, StepPenaltyParams
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Count, Positive, Tune

LONGEST = 1_000_000
FEWEST_IDLE, IDLE_SHARE = 1_000, 0.1
"""It has settled once so many moves in a row, and this share of all, leave the list as it is."""


class LateAcceptanceParams(StepPenaltyParams, MoveParams):
    """The parameters of `late_acceptance`."""

    memory: Annotated[Count, Field(le=LONGEST), Tune(1, 5_000, log=True)] = 10
    """The length of the first list: the number of steps for which a cost is remembered."""
    growth: Annotated[Positive, Field(ge=1, le=100), Tune(1, 10, log=True)] = 3.0
    """How many times as long each list is as the one before."""


@search
def late_acceptance(walk: Walk, params: LateAcceptanceParams) -> None:
    """Take a random move that is no worse than now, or than some steps ago."""
    memory = float(params.memory)
    while walk.has_budget():
        history, step, idle, place = walk.array(int(memory), walk.cost()), 0, 0, 0
        while idle < max(FEWEST_IDLE, IDLE_SHARE * step) and walk.has_budget():
            most = max(walk.cost(), history[place])
            trial = walk.try_move(walk.random_move(), most)
            if trial.cost <= most:
                walk.accept(trial)
            idle = 0 if walk.cost() < history[place] or most == inf else idle + 1
            history[place] = min(history[place], walk.cost())
            step, place = step + 1, place + 1 if place + 1 < len(history) else 0
            if step % STEP == 0:
                walk.adapt_penalty(params.penalty)
        memory = min(memory * params.growth, LONGEST)
        walk.go_to_best()
        walk.kick(int(memory**0.5) + 3)
