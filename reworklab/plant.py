"""The API for a paint shop's own data: `estimate`, `sample` and `simulate`."""

from collections.abc import Iterable, Iterator
from random import Random
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from experiments.files import Document, PathLike
from experiments.load import load
from experiments.plant.inputs import paint_shop_of, plan_for, rates_for
from experiments.seeds import derive_seed
from problems.base import Problem
from problems.errors import validate
from problems.fields import Count, Record
from problems.paint_shop import rates as stochastic
from problems.paint_shop.instance import Instance

if TYPE_CHECKING:
    from experiments.plant.simulation import Simulation

DEFAULT_RUNS = 1_000


class _Settings(Record):
    runs: Annotated[Count, Field(le=1_000_000)]
    seed: int


def estimate(
    log: PathLike, encoding: str | None = None, sheet: str | None = None
) -> dict[str, Any]:
    """Defect probabilities by previous product and position, from an inspection log."""
    from experiments.plant.log import read_log
    from experiments.plant.smoothing import smooth
    from experiments.tabular import Reading

    reading = validate(Reading, {"encoding": encoding, "sheet": sheet}, str(log))
    return smooth(read_log(log, reading)).model_dump(mode="json", exclude_none=True)


def sample(problem: Problem[Any] | Document, rates: Document, seed: int = 0) -> dict[str, Any]:
    """A paint-shop instance, as a dict, with its defects drawn from `rates`."""
    return next(samples(problem, rates, [seed]))


def samples(
    problem: Problem[Any] | Document, rates: Document, seeds: Iterable[int]
) -> Iterator[dict[str, Any]]:
    """As `sample`, for each seed."""
    instance = _instance(problem)
    known = rates_for(instance, rates)
    for seed in seeds:
        rng = Random(derive_seed(seed, "sample"))
        yield {"problem": "paint-shop", **stochastic.sample(instance, known, rng)}


def simulate(
    problem: Problem[Any] | Document,
    solution: Any,
    rates: Document | None = None,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
) -> "Simulation":
    """Replay a paint-shop plan under defects drawn from `rates`, repairing it on the way."""
    from experiments.plant import simulation

    settings = validate(_Settings, {"runs": runs, "seed": seed}, "simulate")
    instance = _instance(problem)
    plan, known = plan_for(instance, solution, "solution"), rates_for(instance, rates)
    return simulation.simulate(instance, plan, known, settings.runs, settings.seed)


def _instance(problem: Problem[Any] | Document) -> Instance:
    loaded = problem if isinstance(problem, Problem) else load(problem, "paint-shop")
    return paint_shop_of(loaded, "problem")
