"""Which settings to try next. One that is forbidden, or that the method refuses, costs no trial."""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from experiments.tuning.model import Model
from experiments.tuning.space import Space, Values
from problems.interface import InputError

CANDIDATES, MOST_DRAWS = 300, 20_000
ANYWHERE = 0.25
"""The share of the candidates that are drawn from the whole space, and not near a good setting."""
STEPS = 0.05, 0.15, 0.35


def proposal(
    space: Space, model: Model | None, good: Sequence[Values], tried: Sequence[Values], rng: Random
) -> Values:
    """The most promising of some candidates; without a model, the furthest from those tried."""
    allowed = list(islice(_candidates(space, good if model else (), rng), CANDIDATES))
    if not allowed:
        refusal = space.refusal(space.point_at([rng.random() for _ in space.dimensions]))
        raise InputError(f"space: none of {MOST_DRAWS:,} drawn settings may be run; one {refusal}")
    if not (new := [point for point in allowed if point not in tried]):
        return allowed[0]
    if model is None:
        return max(new[:4], key=lambda point: min(_distance(space, point, t) for t in tried))
    return new[int(model.promise(new).argmax())]


def _candidates(space: Space, good: Sequence[Values], rng: Random) -> Iterator[Values]:
    for _ in range(MOST_DRAWS):
        if good and rng.random() > ANYWHERE:
            places = _near(space, space.places_of(rng.choice(good)), rng)
        else:
            places = [rng.random() for _ in space.dimensions]
        if space.refusal(point := space.point_at(places)) is None:
            yield point


def _near(space: Space, places: list[float], rng: Random) -> list[float]:
    step = rng.choice(STEPS)
    for index in rng.sample(range(len(places)), rng.randint(1, len(places))):
        if space.dimensions[index].ordered:
            places[index] = max(0.0, min(rng.gauss(places[index], step), 1.0))
        elif rng.random() < 2 * step:
            places[index] = rng.random()
    return places


def _distance(space: Space, one: Values, other: Values) -> float:
    return sum(abs(a - b) for a, b in zip(*map(space.places_of, (one, other)), strict=True))
