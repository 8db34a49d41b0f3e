"""Iterated local search, after Lourenço, Martin and Stützle (2003).

descend to a local optimum, and keep it
repeat:
    kick the solution by a few random moves, and descend again
    keep the new local optimum if the acceptance rule says so, and else go back
"""

from typing import Annotated

from heuristics.engine.acceptance import AcceptanceParams, accept_or_restore
from heuristics.engine.moves import MoveParams
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Count, Tune


class IlsParams(AcceptanceParams, MoveParams):
    """The parameters of `ils`, which is iterated local search."""

    kick: Annotated[Count, Tune(1, 30, log=True)] = 3
    """Random moves that lead out of a local optimum."""
    patience: Annotated[Count, Tune(10, 10_000, log=True)] = 100
    """A descent by random moves ends after this many without gain."""


@search
def ils(walk: Walk, params: IlsParams) -> None:
    """Iterated local search: kick a local optimum, descend, and accept or go back."""
    walk.descend(params.patience)
    walk.keep()
    typical_rise = 0.0
    while walk.has_budget():
        walk.kick(params.kick)
        walk.descend(params.patience)
        typical_rise = accept_or_restore(walk, params.acceptance, typical_rise)
        walk.adapt_penalty(params.penalty)
