"""Random search, the baseline that any method should beat.

repeat:
    cost a random solution
"""

from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Params


@search(random_start=True)
def random_search(walk: Walk, params: Params) -> None:
    """Draw random solutions and keep the best: the baseline."""
    while walk.has_budget():
        walk.restart()
