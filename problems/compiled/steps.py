"""The steps of `Walk`, as they are compiled for every problem.

A problem adds `judge`, `draw`, `weigh`, `make`, `admits` and `stay`, and `refresh` for what it
derives from the current solution.
"""

from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from problems.compiled.draws import uniform
from problems.compiled.kernels import Array
from problems.compiled.python import call_back
from problems.interface.loops import descent, steps
from problems.interface.penalty import Pace, adapted, priced
from problems.interface.walk import Trial

_COUNTS = "evaluations poll_at limit callback length kept_length best_length gains"
_COUNTS += " waiting drawn steps"
_VALUES = "objective violation kept_objective kept_violation best target sign pace elapsed"
_VALUES += " weight first_weight nearest drift size"
TALLY = np.dtype([(n, "i8") for n in _COUNTS.split()] + [(n, "f8") for n in _VALUES.split()])
GAIN = np.dtype([("evaluations", "i8"), ("cost", "f8")])


class Ground(NamedTuple):
    """A walk as kernels see it. A solution fills the start of its array."""

    data: Any
    state: Any
    current: Array
    kept: Array
    best: Array
    draws: Array
    tally: Any
    gains: Array
    """The new best costs since Python last looked."""
    space: Any


def going(walk: Ground) -> bool:
    """Python gets its turn about once a millisecond, to read the clock and to see Ctrl-C."""
    if walk.tally.evaluations >= walk.tally.poll_at:
        call_back(walk.tally.callback)
    return bool(walk.tally.evaluations < walk.tally.limit)


def pays(walk: Ground, count: int) -> bool:
    """Count so many evaluations at once, if they are left."""
    tally = walk.tally
    wanted = tally.evaluations + count
    if wanted > tally.poll_at:
        call_back(tally.callback)
    tally.evaluations = min(wanted, tally.limit)
    return bool(wanted <= tally.limit)


def progress(walk: Ground) -> float:
    return float(walk.tally.evaluations * walk.tally.pace + walk.tally.elapsed)


def allowance(walk: Ground) -> float:
    return -log(1 - uniform(walk.draws))


def cost(walk: Ground) -> float:
    return priced(walk.tally.objective, walk.tally.violation, walk.tally.weight)


def kept_cost(walk: Ground) -> float:
    return priced(walk.tally.kept_objective, walk.tally.kept_violation, walk.tally.weight)


def attempt(walk: Ground, move: Any, most: float) -> Trial:
    walk.tally.evaluations += 1
    return tried(walk, move, most)


def tried(walk: Ground, move: Any, most: float) -> Trial:
    tally, crossing = walk.tally, walk.tally.violation > 0
    objective, violation = steps.weigh(walk, move, max(most, tally.best) if crossing else most)
    if not objective + violation >= -inf:
        tally.drift, tally.poll_at = np.nan, 0
    record = crossing and violation == 0 and objective < tally.best
    return Trial(
        move, objective, violation, -inf if record else priced(objective, violation, tally.weight)
    )


def meets_target(walk: Ground, trial: Trial) -> bool:
    return bool(trial.violation == 0 and trial.objective <= walk.tally.target)


def take(walk: Ground, trial: Trial) -> None:
    steps.make(walk, trial)
    arrive(walk, trial.objective, trial.violation)


def arrive(walk: Ground, objective: float, violation: float) -> None:
    """The current solution has changed, and now has these values."""
    tally = walk.tally
    tally.objective, tally.violation = objective, violation
    if violation != 0:
        tally.nearest = min(tally.nearest, violation)
    elif objective < tally.best:
        steps.confirm(walk)
        if tally.objective < tally.best and tally.violation == 0:
            tally.best, tally.best_length = tally.objective, tally.length
            copy(walk.best, walk.current, tally.length)
            gain = walk.gains[tally.gains]
            gain.evaluations, gain.cost = tally.evaluations, tally.best
            tally.gains += 1
            if tally.gains == len(walk.gains) or tally.best <= tally.target:
                call_back(tally.callback)


def keep(walk: Ground) -> None:
    tally = walk.tally
    tally.kept_objective, tally.kept_violation = tally.objective, tally.violation
    tally.kept_length = tally.length
    copy(walk.kept, walk.current, steps.extent(walk))


def restore(walk: Ground) -> None:
    tally = walk.tally
    tally.objective, tally.violation = tally.kept_objective, tally.kept_violation
    tally.length = tally.kept_length
    copy(walk.current, walk.kept, steps.extent(walk))
    steps.refresh(walk)


def adapt(walk: Ground, pace: Pace) -> None:
    tally = walk.tally
    if tally.weight < inf:
        tally.weight = adapted(tally.weight, tally.first_weight, tally.violation, tally.best, pace)


def copy(into: Array, source: Array, count: int) -> None:
    """Assigning to a slice takes a second to compile."""
    for index in range(count):
        into[index] = source[index]


def nothing(walk: Ground) -> None:
    pass


def _length(walk: Ground) -> int:
    return int(walk.tally.length)


SHARED: dict[str, Any] = {
    **{step.__name__: step for step in (going, progress, allowance, cost, kept_cost, attempt)},
    **{step.__name__: step for step in (meets_target, take, keep, restore, adapt)},
    "kick": descent.kick,
    "descend": descent.descend,
    "extent": _length,
    "confirm": nothing,
    "refresh": nothing,
}
"""`confirm` recounts a cost that came of deltas; `extent` is how much of `current` is in use."""
