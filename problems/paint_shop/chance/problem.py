"""Planning under chance: the least expected maximum lateness under the repair rule."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from math import ceil, inf, sqrt
from random import Random
from statistics import fmean
from typing import Any

import numpy as np

from problems.compiled import Array, kernel
from problems.interface import Budget, Evaluation, RunError, Scored, unknown
from problems.interface.evaluation import BrokenRuleError
from problems.interface.rounding import agree
from problems.paint_shop.chance import moves as orderings
from problems.paint_shop.chance.moves import ALL_REWORK
from problems.paint_shop.chance.rates import ProductRates, rate_at
from problems.paint_shop.chance.replay import replay
from problems.paint_shop.chance.simulation import LAST_BIT, ORDER, Day, chance_of, pack, play_all
from problems.paint_shop.generate import Factors, generate
from problems.paint_shop.instance import Instance, Plan, precision
from problems.paint_shop.past import Past
from problems.paint_shop.view import ChanceView
from problems.published.compiled_model import CompiledModel, ModelKernels

FITTED_ITEMS, FEWEST_DRAWS, MOST_DRAWS = 16_000, 24, 4_000
"""An evaluation takes about so many items, and from so few draws to so many."""
FRESH, FRESH_ITEMS = 2**32, 1_000_000
"""The first of the draws that no search meets, and about how many items they take in all."""
CHECKED_ITEMS = 2_000
FINE = 0.003

SUITED: dict[str, dict[str, Any]] = {
    "lns": {"patience": 50},
    "annealing": {"heat": 0.15, "cooling": 0.01},
}

_Data = tuple[Day, Array, float]


@kernel
def _cost(data: _Data, plan: Array) -> float:
    day, lateness, penalty = data
    play_all(day, plan, 0, lateness)
    total = 0.0
    for value in lateness:
        total += value if value < inf else penalty
    return total / len(lateness) + _untidiness(day, plan)


@kernel
def _untidiness(day: Day, plan: Array) -> float:
    """A small fine for each batch, and for each operation more or fewer than there are items.

    The repair rule passes over idle batches and adds missing ones, but people read the plan.
    """
    colours, fine = day.start.colours, 0.0
    planned = np.zeros(len(colours), np.int64)
    for index in range(len(plan)):
        planned[plan[index].product] += plan[index].size
    for product in range(len(colours)):
        colour = colours[product]
        spare = planned[product] - colour.new - colour.buffered
        count = len(plan) / len(colours) + max(spare / 4, -2.0 * spare)
        fine += FINE * count * (colour.setup_time + colour.processing_time)
    return fine


@kernel
def _neighbour(data: _Data, plan: Array, draws: Array) -> Array:
    return orderings.neighbour(data[0], plan, draws)


class UnderChance(CompiledModel[Instance]):
    """Searches fit a plan to one set of draws. `evaluate` judges it on another."""

    name = "paint-shop"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    generate = staticmethod(generate)
    kernels = ModelKernels(_cost, _neighbour)
    estimated = True

    def __init__(self, past: Past, rates: dict[str, ProductRates], draws: int | None) -> None:
        self.past, self.rates, self.day = past, rates, pack(past, rates)
        instance, line = past.instance, past.line()
        self._names = [product.name for product in instance.products]
        self._items = 1 + sum(line.new.values()) + line.buffered
        self._draws = draws or max(FEWEST_DRAWS, min(FITTED_ITEMS // self._items, MOST_DRAWS))
        earliest = min(product.due_date for product in instance.products)
        self._penalty = line.time + precision(instance).horizon - earliest
        """The lateness that a deadlock counts as."""
        data = self.day, np.empty(self._draws), self._penalty
        super().__init__(instance, data, ORDER, 16 + 3 * self._items + len(self._names))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.past, self.rates, self._draws)

    def warm_up(self) -> None:
        """Each kernel is compiled when a run calls it, off its clock."""

    def view(self) -> ChanceView:
        return ChanceView(self.instance, self.past)

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        """On fresh draws. The timeline is that of the median day among them."""
        solution = self._solution_of(plan)
        lateness = self._played(solution, FRESH, max(200, min(FRESH_ITEMS // self._items, 20_000)))
        finished = np.sort(lateness[lateness < inf])
        risk: dict[str, Any] = {"draws": len(lateness), "deadlocks": len(lateness) - len(finished)}
        objective = float(np.where(lateness < inf, lateness, self._penalty).mean())
        if len(finished) < 2:
            return Evaluation(objective, details={"risk": risk})
        risk |= {
            "mean_lateness": float(finished.mean()),
            "standard_error": float(finished.std(ddof=1)) / sqrt(len(finished)),
            "late": float((finished > self.slack(float(finished[-1]))).mean()),
            "lateness_95": float(np.quantile(finished, 0.95)),
        }
        median = int(np.argmax(lateness == finished[len(finished) // 2]))
        day = self._replayed(plan, FRESH + median, timeline) or Evaluation(None)
        return replace(day, objective=objective, parts={}, details={"risk": risk})

    def recheck(self, solution: Array, data: Any) -> Evaluation:
        """On the fitted draws, of which the plain replay repeats the first."""
        plan, lateness = Plan.model_validate(data), self._played(solution, 0, self._draws)
        for draw, value in enumerate(lateness[: ceil(CHECKED_ITEMS / self._items)].tolist()):
            day = self._replayed(plan, draw, False)
            if not agree(value, inf if day is None else day.objective or 0, self._penalty):
                raise RunError(f"the lateness {value} on draw {draw} does not re-check")
        mean = fmean(np.where(lateness < inf, lateness, self._penalty))
        return Evaluation(mean + _untidiness(self.day, solution))

    def to_data(self, solution: Array) -> dict[str, Any]:
        rest = [
            {
                "product": self._names[product],
                "operations": "".join("WR"[letters >> min(n, LAST_BIT) & 1] for n in range(size)),
            }
            for product, size, letters in solution.tolist()
        ]
        return self.past.whole_day(rest.pop(0)["operations"] if self.past.last else "", rest)

    def from_data(self, data: Any) -> Array:
        return self._solution_of(Plan.model_validate(data))

    def random_solution(self, rng: Random) -> Array:
        order = rng.sample(range(len(self._names)), len(self._names))
        return self._campaigns(order, rng.randint(1, self._items), rng.choice((0, ALL_REWORK)))

    def start(self, rng: Random) -> Array:
        return self.begin(Budget(self.cost), rng).solution

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        """The best of a few plans in due-date order."""
        for size in self._items, 12, 8, 6, 4, 3, 2:
            for letters in ALL_REWORK, 0:
                if not (budget.best and budget.exhausted):
                    budget.evaluate(self._campaigns(self.day.by_due_date.tolist(), size, letters))
        assert budget.best
        return budget.best

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        """The mother's first batches, and then the father's that she has not made up for."""
        cut = rng.randint(1, len(mother))
        made, rows = Counter[int](), mother[:cut].tolist()
        made.update(product for product, _, _ in rows)
        for row in father.tolist():
            made[row[0]] -= 1
            rows += [row] * (made[row[0]] < 0)
        return np.array(rows, ORDER)

    def destroy(self, solution: Array, count: int, rng: Random) -> tuple[Array, list[Any]]:
        first = int(self.day.opened > 0)
        taken = rng.sample(range(first, len(solution)), min(count, len(solution) - first))
        return np.delete(solution, taken), solution[taken].tolist()

    def repair(self, rest: tuple[Array, list[Any]], rng: Random) -> Array:
        """Each batch goes back beside another of its product, or anywhere if there is none."""
        rows, first = rest[0].tolist(), int(self.day.opened > 0)
        for row in rest[1]:
            beside = [n + 1 for n, other in enumerate(rows) if other[0] == row[0]]
            rows.insert(rng.choice(beside or range(first, len(rows) + 1)), row)
        return np.array(rows, ORDER)

    def _suited(self, method: str) -> Mapping[str, Any]:
        return SUITED.get(method, {})

    def features(self) -> dict[str, float]:
        return {"products": len(self._names), "total_demand": self._items - 1}

    @cached_property
    def _operations(self) -> list[float]:
        """About how many each product needs."""
        colours = self.day.start.colours
        shares = (
            fmean(rate_at(self.rates[name].following(name), n + 1) for n in range(10))
            for name in self._names
        )
        left = (colours["new"] + colours["buffered"]).tolist()
        return [items / max(0.2, 1 - share) for items, share in zip(left, shares, strict=True)]

    def _campaigns(self, order: list[int], size: int, letters: int) -> Array:
        """Each product in one stretch of batches of about that size."""
        colours, rows = self.day.start.colours, []
        if self.past.last:
            product = self._names.index(self.past.last.product)
            rows.append((product, max(0, colours[product]["min_batch"] - self.day.opened), letters))
        for product in order:
            own = max(colours[product]["min_batch"], min(size, colours[product]["max_batch"]))
            rows += [(product, own, letters)] * ceil(self._operations[product] / own)
        return np.array(rows, ORDER)

    def _solution_of(self, plan: Plan) -> Array:
        more, later = self.past.rest_of(plan)
        batches = [(self.past.last.product, more)] if self.past.last else []
        rows = []
        for name, letters in [*batches, *((each.product, each.operations) for each in later)]:
            if name not in self._names:
                raise BrokenRuleError(unknown("product", name, self._names))
            bits = sum(1 << n for n, letter in enumerate(letters[: LAST_BIT + 1]) if letter == "R")
            rows.append((self._names.index(name), len(letters), bits))
        return np.array(rows or [(0, 1, 0)], ORDER)

    def _played(self, solution: Array, first: int, count: int) -> Array:
        play_all(self.day, solution, first, lateness := np.empty(count))
        return lateness

    def _replayed(self, plan: Plan, draw: int, timeline: bool) -> Evaluation | None:
        places, counts = {name: place for place, name in enumerate(self._names)}, Counter[str]()

        def next_draw(name: str) -> float:
            counts[name] += 1
            return chance_of(draw, places[name], counts[name] - 1)

        return replay(self.past, plan, self.rates, next_draw, timeline)
