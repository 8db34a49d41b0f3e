"""Simulated annealing, after Kirkpatrick, Gelatt and Vecchi (1983).

for each round:
    go to the best solution, and measure the typical change that a move makes
    while the temperature T falls geometrically from heat * that change:
        try a random move, and accept it with probability min(1, exp(-rise / T))

Where most moves meet a huge penalty, changes have two scales. The last round then cools on the
smaller one, and the rounds before it, which cool on the larger, are short.
"""

from math import inf
from typing import Annotated, Any

from pydantic import Field

from heuristics.engine.moves import MoveParams
from heuristics.engine.penalty import STEP, StepPenaltyParams
from heuristics.engine.python import unless_own_anneal
from heuristics.engine.search import search
from heuristics.engine.walk import Walk
from problems.interface import Count, Params, Positive, Problem, Tune
from problems.interface.fields import NonNegative
from problems.interface.rounding import SUM_ERROR
from problems.interface.stepwise import suited

PROBES, PROBING_SHARE = 60, 0.1
LEAST_GAP, RARITY = 8.0, 1_000.0
"""A factor between two changes that parts two scales, unless chance gives it once in so often."""
SHORT_ROUND = 0.2


class AnnealingParams(StepPenaltyParams, MoveParams):
    """The parameters of `annealing`, which is simulated annealing."""

    heat: Annotated[Positive, Tune(0.01, 10, log=True)] = 0.3
    """The first temperature of a round, in units of the median change that a move makes."""
    cooling: Annotated[Positive, Field(le=1), Tune(1e-5, 0.5, log=True)] = 0.003
    """The last temperature of a round, as a share of its first."""
    rounds: Annotated[Count, Field(le=10_000), Tune(1, 10, log=True)] = 2
    """Times to cool; each round after the first reheats the best solution."""
    temperature: NonNegative = 0.0
    """The first temperature in units of the cost. Unless it is 0, it takes the place of `heat`."""


@search
def annealing(walk: Walk, params: AnnealingParams) -> None:
    """Take random moves, uphill ones less and less often as the budget runs out."""
    first_evaluation = walk.evaluations()
    for rounds_left in range(params.rounds, 0, -1):
        walk.go_to_best()
        end = walk.progress() + (1 - walk.progress()) / rounds_left
        first, begun = 0.0, 0.0
        while walk.has_budget() and (walk.progress() < end or rounds_left == 1):
            if first == 0 and walk.cost() < inf:
                first = params.temperature
                if first == 0:
                    median, small = typical_changes(walk, end)
                    first = params.heat * (median if rounds_left > 1 else small)
                    if small < median and rounds_left > 1:
                        end -= (1 - SHORT_ROUND) * (end - walk.progress())
                begun = walk.progress()
            spent = min(1.0, (walk.progress() - begun) / max(end - begun, 1e-9))
            # A sweep at one temperature is short beside the run so far.
            moves = min(10 + (walk.evaluations() - first_evaluation) // 40, STEP)
            metropolis(walk, moves if first else PROBES, first * params.cooling**spent)
            walk.adapt_penalty(params.penalty)
            if walk.cost() == inf:
                walk.restart()


@unless_own_anneal
def metropolis(walk: Walk, moves: int, temperature: float) -> None:
    """Try so many random moves at one temperature."""
    for _ in range(moves):
        if not walk.has_budget():
            break
        move = walk.random_move()
        most = walk.cost() + temperature * walk.random_exponential()
        trial = walk.try_move(move, most)
        if trial.cost <= most:
            walk.accept(trial)


def typical_changes(walk: Walk, end: float) -> tuple[float, float]:
    """The median of a few changes in cost; and that of the smaller scale, if there are two.

    The moves take a small share of the budget up to `end`.
    """
    changes, count, cost = walk.array(PROBES, 0.0), 0, walk.cost()
    stop = walk.progress() + PROBING_SHARE * (end - walk.progress())
    for _ in range(PROBES):
        change = abs(walk.try_move(walk.random_move()).cost - cost)
        if SUM_ERROR * abs(cost) < change < inf:
            place, count = count, count + 1
            while place and changes[place - 1] > change:  # Numba is slow to compile a sort.
                changes[place], place = changes[place - 1], place - 1
            changes[place] = change
        if walk.progress() >= stop:
            break
    median = float(changes[count // 2]) if count else 0.01 * abs(cost) or 1e-300
    for below in range(count // 2, 0, -1):
        if changes[below] > max(LEAST_GAP, RARITY ** (1 / below)) * changes[below - 1]:
            return median, float(changes[below // 2])
    return median, median


def refining(problem: Problem[Any]) -> dict[str, Any]:
    """The parameters for going on from a solution that is good already."""
    usual = {**suited(problem, "annealing"), **problem.defaults("annealing", {})}
    return {"rounds": 1, "heat": usual.get("heat", 0.2) / 4, "cooling": 0.1}


class Sweep(Params):
    moves: int
    temperature: float


@search
def sweep(walk: Walk, params: Sweep) -> None:
    """Moves at one temperature, with which the models' own methods anneal and descend."""
    metropolis(walk, params.moves, params.temperature)
