"""Variable neighbourhood search, after Mladenović and Hansen (1997).

descend to a local optimum, keep it, and let k = 1
repeat:
    shake: go to a random solution of the k-th neighbourhood, which is k random moves away
    descend
    if the result is better: keep it, and let k = 1
    else: go back unless it is as good, and take the next k, or 1 after the last
"""

from typing import Annotated

from heuristics.engine.moves import MoveParams
from heuristics.engine.penalty import PenaltyParams
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Count, Tune


class VnsParams(PenaltyParams, MoveParams):
    """The parameters of `vns`, which is variable neighbourhood search."""

    neighbourhoods: Annotated[Count, Tune(1, 100, log=True)] = 15
    """The most random moves in a shake."""
    patience: Annotated[Count, Tune(10, 10_000, log=True)] = 100
    """A descent by random moves ends after this many without gain."""


@search
def vns(walk: Walk, params: VnsParams) -> None:
    """Variable neighbourhood search: shake ever harder, until a descent finds something better."""
    walk.descend(params.patience)
    walk.keep()
    k = 1
    while walk.has_budget():
        walk.kick(k)
        walk.descend(params.patience)
        k = 1 if walk.cost() < walk.kept_cost() else k % params.neighbourhoods + 1
        if walk.cost() <= walk.kept_cost():
            walk.keep()
        else:
            walk.restore()
        walk.adapt_penalty(params.penalty)
