"""The path from the defaults to the tuned setting, after Fawcett and Hoos (2016).

The model picks each step, where they race all the steps that are open.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from experiments.tuning.config import Case, Tuning
from experiments.tuning.dimensions import same
from experiments.tuning.model import Model
from experiments.tuning.race import Estimate
from experiments.tuning.run_cache import RunCache
from experiments.tuning.space import Space, Values


class Step(NamedTuple):
    changes: Values
    """One parameter, unless none may change alone."""
    own: Estimate
    """Its score less that of the step before."""
    total: Estimate


def ablate(
    tuning: Tuning, cache: RunCache, model: Model, tuned: Values, cases: list[Case]
) -> list[Step]:
    path = list(_path(tuning.space, model, tuned))
    entrants = [tuning.entrant(point) for _, point in path]
    cache.compare(entrants, cases)
    return [
        Step(
            changes,
            Estimate.of([cache.lag(entrant, before, case) for case in cases]),
            Estimate.of([cache.score(entrant, case) for case in cases]),
        )
        for (changes, _), entrant, before in zip(
            path, entrants, [cache.defaults, *entrants], strict=False
        )
    ]


def _path(space: Space, model: Model, tuned: Values) -> Iterator[tuple[Values, Values]]:
    """Each step's changes, and the point that it leads to."""
    left = {k: value for k, value in tuned.items() if not same(value, space.defaults[k])}
    made: Values = {}
    while left:
        steps = _steps(space, made, left, 1) or _steps(space, made, left, 2) or [left]
        step = steps[int(model.expected([space.completed(made | each) for each in steps]).argmin())]
        made, left = made | step, {k: value for k, value in left.items() if k not in step}
        yield step, space.completed(made) if left else tuned


def _steps(space: Space, made: Values, left: Values, size: int) -> list[Values]:
    """Those whose parameters count, and that lead to a setting which may be run."""
    steps = map(dict, combinations(left.items(), size))
    points = ((step, space.completed(made | step)) for step in steps)
    return [step for step, to in points if step.keys() <= to.keys() and not space.refusal(to)]
