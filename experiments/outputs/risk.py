"""Many replays of one plan: the distribution of its lateness, and its risk of deadlock."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from math import isfinite
from statistics import fmean
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import stats

from experiments.analysis.statistics import mean_interval
from experiments.analysis.ties import CLOCK_ERROR
from experiments.outputs.table import Cell, Table
from problems.interface import Evaluation

QUANTILES = {"5%": 0.05, "25%": 0.25, "median": 0.5, "75%": 0.75, "95%": 0.95}


@dataclass(frozen=True)
class Estimate:
    """With its 95% confidence interval; an end is None where the runs are too few to tell."""

    value: float
    low: float | None
    high: float | None

    @classmethod
    def of(cls, value: float, interval: Sequence[float]) -> Self:
        low, high = (float(end) if isfinite(end) else None for end in interval)
        return cls(float(value), low, high)

    def cells(self, scale: float = 1.0) -> list[Cell]:
        return [None if x is None else scale * x for x in (self.value, self.low, self.high)]


class Risk(NamedTuple):
    mean_lateness: Estimate
    late: Estimate
    """The probability of ending after the due date."""


@dataclass(frozen=True, repr=False)
class Simulation:
    """All but `deadlock` is over the runs that finish."""

    runs: int
    deadlock: Estimate
    lateness: list[float]
    """Each finished run's maximum lateness."""
    overall: Risk | None
    quantiles: dict[str, Estimate]
    products: dict[str, Risk]

    def __repr__(self) -> str:
        return f"Simulation(runs={self.runs}, deadlock={self.deadlock}, overall={self.overall})"

    def to_dict(self) -> dict[str, Any]:
        return {
            "runs": self.runs,
            "deadlock": asdict(self.deadlock),
            **(_plain(self.overall) if self.overall else dict.fromkeys(Risk._fields)),
            "quantiles": {name: asdict(each) for name, each in self.quantiles.items()},
            "products": {name: _plain(risk) for name, risk in self.products.items()},
            "lateness": self.lateness,
        }

    def tables(self) -> list[Table]:
        rows: list[list[Cell]] = [["Risk of deadlock, %", *self.deadlock.cells(100)]]
        if self.overall:
            rows += [
                ["Risk of a late product, %", *self.overall.late.cells(100)],
                ["Maximum lateness, mean", *self.overall.mean_lateness.cells()],
                *([f"Maximum lateness, {name}", *q.cells()] for name, q in self.quantiles.items()),
            ]
        note = f"With 95% confidence intervals. Lateness is over the {len(self.lateness):,} runs"
        columns = ["", "Estimate", "From", "To"]
        whole = Table("risk", f"{self.runs:,} runs", columns, rows, f"{note} that finish.", 2, True)
        by_product: list[list[Cell]] = [
            [name, *risk.mean_lateness.cells(), *risk.late.cells(100)]
            for name, risk in self.products.items()
        ]
        columns = ["Product", "Mean lateness", "From", "To", "Late, %", "From", "To"]
        products = Table("products", "By product", columns, by_product, digits=2, shows_tiny=True)
        return [whole, products] if by_product else [whole]


def summarise(days: Iterable[Evaluation | None], runs: int) -> Simulation:
    """A day's details hold each product's lateness; one that ends in a deadlock is None."""
    finished = [_lateness(day) for day in days if day]
    deadlock = _share(runs - len(finished), runs)
    if not finished:
        return Simulation(runs, deadlock, [], None, {}, {})
    by_product = np.array([list(day.values()) for day in finished])
    lateness = by_product.max(axis=1).tolist()
    quantiles = {name: _quantile(lateness, share) for name, share in QUANTILES.items()}
    products = dict(zip(finished[0], map(_risk, by_product.T.tolist()), strict=True))
    return Simulation(runs, deadlock, lateness, _risk(lateness), quantiles, products)


def _lateness(day: Evaluation) -> dict[str, float]:
    """A product is on time if no more than the clock's rounding parts it from its due date."""
    error = min(CLOCK_ERROR * day.details["makespan"], 0.5)
    return {name: by if abs(by) > error else 0.0 for name, by in day.details["lateness"].items()}


def _risk(lateness: list[float]) -> Risk:
    late = sum(value > 0 for value in lateness)
    mean = Estimate.of(fmean(lateness), mean_interval(lateness))
    return Risk(mean, _share(late, len(lateness)))


def _share(count: int, total: int) -> Estimate:
    return Estimate.of(count / total, stats.binomtest(count, total).proportion_ci(method="wilson"))


def _quantile(values: list[float], share: float) -> Estimate:
    interval: Any = stats.quantile_test(np.array(values), p=share).confidence_interval()
    return Estimate.of(float(np.quantile(values, share)), (interval.low, interval.high))


def _plain(risk: Risk) -> dict[str, Any]:
    return {name: asdict(estimate) for name, estimate in risk._asdict().items()}
