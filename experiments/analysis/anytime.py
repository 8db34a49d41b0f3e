"""Curves over the effort spent: one column a method, on a grid of fixed size."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from experiments.analysis.scores import Runs, Scores, gap_to_best, joined, require_columns, score
from experiments.analysis.ties import Floats
from problems.interface import InputError, unknown
from problems.interface.rounding import DRIFT

Clock = Literal["evaluations", "seconds"]

POINTS, SLICE = 200, 20_000
TARGETS = np.array([0.0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1])
"""The gaps to the best found that `ecdf` counts."""
NEAR_BEST = 0.01
"""The gap that `time_profile` asks for."""

_FIRST_TICK = {"evaluations": 1.0, "seconds": 1e-6}


class _Steps(NamedTuple):
    """The improvements of all runs, end to end."""

    run: NDArray[np.intp]
    effort: Floats
    gap: Floats


def convergence(runs: Runs, clock: Clock = "evaluations") -> pd.DataFrame:
    """Each method's mean gap to the best solution found, as its runs go on.

    A run has a gap of 1 until it has a solution, and keeps its last gap after it ends.
    """
    return (1 - _progress(score(runs), clock, lambda gap: 1 - gap)).clip(0, 1)


def ecdf(runs: Runs, clock: Clock = "evaluations") -> pd.DataFrame:
    """The share of targets that each method's runs have met, as they go on.

    The targets are eight gaps to the best solution found, from 10% down to 0.
    """

    def met(gap: Floats) -> Floats:
        return 1 - np.searchsorted(TARGETS * (1 + DRIFT), gap) / len(TARGETS)

    return _progress(score(runs), clock, met)


def quality_profile(runs: Runs) -> pd.DataFrame:
    """The share of instances on which a method's gap to the best found is at most the index."""
    scores = score(runs)
    gap = scores.gap.where(scores.unsolved < 1, np.inf)
    return _shares(gap, np.linspace(0, _largest(gap) or NEAR_BEST, POINTS), "gap")


def time_profile(runs: Runs) -> pd.DataFrame:
    """Dolan and Moré's performance profile of the time to come within 1% of the best found.

    A method's time on an instance is its mean, and counts only if every repeat came that near.
    """
    scores = score(runs)
    steps = _steps(scores, "seconds")
    near = steps.gap <= NEAR_BEST * (1 + DRIFT)
    reached = np.full(len(scores.runs), np.inf)
    np.minimum.at(reached, steps.run[near], steps.effort[near])
    rows, columns = scores.cells
    times = np.zeros(scores.gap.shape)
    np.add.at(times, (rows, columns), reached / _repeats(scores, rows, columns))
    table = pd.DataFrame(times, columns=scores.gap.columns)
    ratios = table.div(table.min(axis="columns"), axis="index").fillna(np.inf)
    return _shares(ratios, np.geomspace(1, max(2.0, _largest(ratios)), POINTS), "ratio")


def _progress(scores: Scores, clock: Clock, worth: Callable[[Floats], Floats]) -> pd.DataFrame:
    """The mean `worth` of the runs' gaps, which is 0 before a run's first solution."""
    steps = _steps(scores, clock)
    if not len(steps.run):
        return pd.DataFrame(columns=scores.gap.columns, index=pd.Index([], name=clock), dtype=float)
    values = worth(steps.gap)
    gains = np.where(np.diff(steps.run, prepend=-1), values, np.diff(values, prepend=0))
    rows, columns = scores.cells
    weights = 1 / (_repeats(scores, rows, columns) * len(scores.gap))
    grid = np.geomspace(steps.effort.min(), 2 * steps.effort.max(), POINTS)
    curves = np.zeros((POINTS, len(scores.methods)))
    places = np.searchsorted(grid, steps.effort), columns[steps.run]
    np.add.at(curves, places, gains * weights[steps.run])
    return pd.DataFrame(curves.cumsum(axis=0), pd.Index(grid, name=clock), scores.gap.columns)


def _steps(scores: Scores, clock: Clock) -> _Steps:
    if clock not in _FIRST_TICK:
        raise InputError(unknown("clock", clock, _FIRST_TICK))
    names = f"trace_{clock}", "trace_objective"
    require_columns(scores.runs, names)
    (lengths, effort), (_, objective) = (joined(scores.runs[name]) for name in names)
    run = np.repeat(np.arange(len(lengths)), lengths)
    rows, _ = scores.cells
    signs, (best, worst) = scores.signs.to_numpy(), scores.costs[["best", "worst"]].to_numpy().T
    last = np.diff(run, append=-1) != 0
    for start in range(0, len(run), SLICE):  # In place, and with little more memory.
        part = slice(start, start + SLICE)
        own, final = rows[run[part]], scores.objectives[run[part]]
        # A trace holds a method's own costs, which drift from the re-checked objective.
        cost = np.where(last[part], final, np.maximum(signs[own] * objective[part], final))
        objective[part] = gap_to_best(cost, best[own], worst[own])
    return _Steps(run, np.maximum(effort, _FIRST_TICK[clock], out=effort), objective)


def _repeats(scores: Scores, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> NDArray[np.intp]:
    """For each run, how many runs its method has on its instance."""
    cells = rows * len(scores.methods) + columns
    return np.asarray(np.bincount(cells)[cells])


def _largest(table: pd.DataFrame) -> float:
    values = table.to_numpy(float)
    return float(values[np.isfinite(values)].max(initial=0))


def _shares(table: pd.DataFrame, grid: Floats, name: str) -> pd.DataFrame:
    shares = {
        method: np.searchsorted(np.sort(values), grid, side="right") / len(table)
        for method, values in table.items()
    }
    return pd.DataFrame(shares, pd.Index(grid, name=name), table.columns)
