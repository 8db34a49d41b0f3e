from typing import Annotated

import numpy as np
from pydantic import Field

import reworklab


class Params(reworklab.Params):
    memory: Annotated[int, Field(ge=1), reworklab.Tune(1, 500, log=True)] = 50
    """Steps for which a cost is remembered."""


@reworklab.search
def late_acceptance(walk: reworklab.Walk, params: Params) -> None:
    """Take a move that is no worse than now, or than `memory` steps ago."""
    history, step = np.full(params.memory, walk.cost()), 0
    while walk.has_budget():
        most = max(walk.cost(), history[step % params.memory])
        trial = walk.try_move(walk.random_move(), most)
        if trial.cost <= most:
            walk.accept(trial)
        history[step % params.memory] = walk.cost()
        step += 1
