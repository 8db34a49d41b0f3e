"""The API for a paint shop's own data: `estimate`, `sample` and `simulate`."""

from collections.abc import Iterable, Iterator, Mapping
from random import Random
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from experiments.files.documents import Document, PathLike, read_document
from experiments.inputs.load import load
from experiments.studies.seeds import derive_seed
from problems.interface import Count, Evaluation, InputError, Problem, Record, validate
from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.chance import rates as stochastic
from problems.paint_shop.chance.rates import ProductRates, Rates
from problems.paint_shop.chance.replay import paint_shop_of, plan_for, replay
from problems.paint_shop.instance import Instance
from problems.paint_shop.past import Past

if TYPE_CHECKING:
    from experiments.outputs.risk import Simulation

DEFAULT_RUNS = 1_000


class _Settings(Record):
    runs: Annotated[Count, Field(le=1_000_000)]
    seed: int


def estimate(
    log: PathLike,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> dict[str, Any]:
    """Defect probabilities by previous product and position, from an inspection log.

    `columns` holds the log's own headings by field, as in `{"defective": "OK/NOK"}`.
    """
    from experiments.sheets.grid import Reading
    from experiments.sheets.survey import read_sheet
    from problems.paint_shop.chance.defect_log import COLUMNS, tally
    from problems.paint_shop.chance.smoothing import smooth

    settings = {"encoding": encoding, "sheet": sheet, "columns": columns}
    reading = validate(Reading, settings, str(log))
    return smooth(tally(read_sheet(log, COLUMNS, reading))).model_dump(
        mode="json", exclude_none=True
    )


def sample(problem: Problem[Any] | Document, rates: Document, seed: int = 0) -> dict[str, Any]:
    """A paint-shop instance, as a dict, with its defects drawn from `rates`."""
    return next(samples(problem, rates, [seed]))


def samples(
    problem: Problem[Any] | Document, rates: Document, seeds: Iterable[int]
) -> Iterator[dict[str, Any]]:
    """As `sample`, for each seed."""
    instance = _instance(problem)
    known = _rates(instance, rates)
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
    from experiments.outputs import risk

    settings = validate(_Settings, {"runs": runs, "seed": seed}, "simulate")
    loaded = problem if isinstance(problem, Problem) else load(problem, "paint-shop")
    plan = plan_for(instance := _instance(loaded), solution, "solution")
    past = getattr(loaded, "past", None) or Past(instance)
    known = (rates is None and getattr(loaded, "rates", None)) or _rates(instance, rates)

    def day(run: int) -> Evaluation | None:
        rng = Random(derive_seed(settings.seed, run))
        return replay(past, plan, known, lambda _: rng.random())

    try:
        return risk.summarise(map(day, range(settings.runs)), settings.runs)
    except BrokenRuleError as broken:
        raise InputError(f"solution: {broken}") from None


def _instance(problem: Problem[Any] | Document) -> Instance:
    loaded = problem if isinstance(problem, Problem) else load(problem, "paint-shop")
    return paint_shop_of(loaded, "problem")


def _rates(instance: Instance, rates: Document | None) -> dict[str, ProductRates]:
    """By product, in the instance's order. Without `rates`, its own defects are certain."""
    if rates is None:
        return Rates.certain(instance).of(instance, "instance")
    source, data = (
        ("rates", rates) if isinstance(rates, Mapping) else (str(rates), read_document(rates))
    )
    return validate(Rates, data, source).of(instance, source)
