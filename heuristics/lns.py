"""Adaptive large neighbourhood search, after Ropke and Pisinger (2006).

    repeat:
        draw a pair of a destroy and a repair operator, by their weights
        take `remove` parts out of the solution, put them back, and descend
        keep the result if the acceptance rule says so, and else go back
        move the pair's weight towards the reward that it has just earned

With a best insertion as its repair, it is the iterated greedy of Ruiz and Stützle (2007).
"""

from collections.abc import Sequence
from typing import Annotated

from heuristics.engine.acceptance import AcceptanceParams, accept_or_restore
from heuristics.engine.moves import MoveParams
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Count, Share, Tune, Whole

NEW_BEST, BETTER, ACCEPTED = 10.0, 3.0, 1.0
"""The rewards for a new best solution, one better than the kept one, and another that is kept."""
LEAST_SHARE = 0.02
"""No weight counts for less than this share of the greatest, so that each pair is tried again."""


class LnsParams(AcceptanceParams, MoveParams):
    """The parameters of `lns`, which is large neighbourhood search."""

    remove: Annotated[Count, Tune(1, 30, log=True)] = 4
    """Parts that are taken out of a solution."""
    patience: Annotated[Whole, Tune(0, 1_000)] = 0
    """A descent follows each repair, unless this is 0. By random moves, it ends as in `ils`."""
    reaction: Annotated[Share, Tune(0, 0.5)] = 0.02
    """How far a weight moves towards the latest reward; 0 keeps the first weights."""


@search
def lns(walk: Walk, params: LnsParams) -> None:
    """Large neighbourhood search: destroy, repair, descend, and accept or go back."""
    destroyers, typical_rise = walk.destroy_operators(), 0.0
    weights = walk.array(destroyers * walk.repair_operators(), 0.0)
    for pair in range(len(weights)):  # A problem lists its most promising operators first.
        weights[pair] = 1 / (1 + pair) ** 2
    while walk.has_budget():
        pair, best, kept = draw_by_weight(walk, weights), walk.best_cost(), walk.kept_cost()
        walk.rebuild(params.remove, pair % destroyers, pair // destroyers)
        if params.patience:
            walk.descend(params.patience)
        typical_rise = accept_or_restore(walk, params.acceptance, typical_rise)
        reward = BETTER if walk.cost() < kept else ACCEPTED if walk.cost() > kept else 0.0
        reward = NEW_BEST if walk.best_cost() < best else reward
        weights[pair] += params.reaction * (reward - weights[pair])
        walk.adapt_penalty(params.penalty)


def draw_by_weight(walk: Walk, weights: Sequence[float]) -> int:
    greatest = total = 0.0
    for weight in weights:
        greatest = max(greatest, weight)
    chosen = 0
    for index in range(len(weights)):
        weight = max(weights[index], LEAST_SHARE * greatest, 1e-300)
        total += weight
        if index and walk.random() * total < weight:
            chosen = index
    return chosen
