"""Which settings to try next. One that is forbidden, or that the method refuses, costs no trial."""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from experiments.tuning.model import Model
from experiments.tuning.space import Space, Values
from problems.interface import InputError

FEWEST_TO_MODEL, MOST_TO_MODEL = 4, 150
GOOD = 5
"""Candidates are drawn near so many of the best settings."""
CANDIDATES, MOST_DRAWS = 100, 20_000
REFINEMENTS = 3
"""Further rounds of candidates, each near the most promising so far."""
ANYWHERE = 0.25
"""The share of the first candidates that are drawn from the whole space."""
STEPS = 0.05, 0.15, 0.35


def proposal(
    space: Space, model: Model | None, good: Sequence[Values], tried: Sequence[Values], rng: Random
) -> Values:
    """The most promising of some candidates; without a model, the furthest from those tried."""
    allowed = list(islice(_candidates(space, good if model else (), ANYWHERE, rng), CANDIDATES))
    if not allowed:
        refusal = space.refusal(space.point_at([rng.random() for _ in space.dimensions]))
        raise InputError(f"space: none of {MOST_DRAWS:,} drawn settings may be run; one {refusal}")
    if not (new := [point for point in allowed if point not in tried]):
        return allowed[0]
    if model is None:
        return max(new[:4], key=lambda point: min(_distance(space, point, t) for t in tried))
    for rounds_left in range(REFINEMENTS, -1, -1):
        new = [new[index] for index in (-model.promise(new)).argsort(stable=True)[:GOOD]]
        nearby = islice(_candidates(space, new[:], 0, rng), CANDIDATES if rounds_left else 0)
        new += [point for point in nearby if point not in tried]
    return new[0]


def _candidates(
    space: Space, good: Sequence[Values], anywhere: float, rng: Random
) -> Iterator[Values]:
    centres = list(map(space.places_of, good))
    for _ in range(MOST_DRAWS):
        if centres and rng.random() >= anywhere:
            places = _near(space, list(rng.choice(centres)), rng)
        else:
            places = [rng.random() for _ in space.dimensions]
        if space.refusal(point := space.point_at(places)) is None:
            yield point


def _near(space: Space, places: list[float], rng: Random) -> list[float]:
    """Small numbers of changed parameters are the likelier."""
    step, count = rng.choice(STEPS), int((len(places) + 1) ** rng.random())
    for index in rng.sample(range(len(places)), count):
        if space.dimensions[index].ordered:
            places[index] = max(0.0, min(rng.gauss(places[index], step), 1.0))
        elif count == 1 or rng.random() < 2 * step:
            places[index] = rng.random()
    return places


def _distance(space: Space, one: Values, other: Values) -> float:
    return sum(abs(a - b) for a, b in zip(*map(space.places_of, (one, other)), strict=True))
