"""Making a walk, and beginning and ending a search on it, as both back ends do."""

from math import inf

from heuristics.engine.descents import DESCENTS
from heuristics.engine.tabu_list import TabuList
from heuristics.engine.walk import Walk
from problems.interface.landscape import Judged, Landscape
from problems.interface.penalty import RANGE, PenaltyWeight


def equip(walk: Walk, landscape: Landscape, tabu: TabuList) -> None:
    walk._landscape, walk._tabu, walk._number = landscape, tabu, 0
    walk._descend, walk._best_listed = DESCENTS[landscape.descent()], Walk._best_in_rows
    if landscape.has_candidates:
        walk._best_listed = Walk._best_candidate


def begin(walk: Walk, start: Judged, record: float, penalty: PenaltyWeight | None) -> None:
    """Ready the walk for a search from its landscape's current solution."""
    walk._stand_at(*start)
    walk._kept_objective, walk._kept_violation = start
    walk._record, walk._best_objective = record, inf if start[1] else start[0]
    walk._least_violation = penalty.least_violation if penalty and record == inf else 0.0
    walk._refusals = walk._tabu.tenure = 0
    weights = walk._landscape.weights()
    if penalty:
        weights = penalty.weight, penalty.first / RANGE, penalty.first * RANGE
    walk._weight, walk._least_weight, walk._greatest_weight = weights
    walk._adapted_at, walk._feasible_at = walk.evaluations(), 0.0


def end(walk: Walk, penalty: PenaltyWeight | None) -> None:
    if penalty:
        penalty.weight = walk._weight
