"""Planning under chance: the least expected maximum lateness under the repair rule."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from math import ceil, inf, sqrt
from random import Random
from statistics import fmean
from typing import Any

import numpy as np

from problems.compiled import Array, kernel
from problems.interface import Budget, Evaluation, Problem, RunError, Scored, unknown
from problems.interface.evaluation import BrokenRuleError
from problems.interface.rounding import agree
from problems.interface.stand_in import Noisy
from problems.paint_shop.chance.campaigns import CAMPAIGN, neighbour, spelt_out, tidied
from problems.paint_shop.chance.rates import ProductRates, rate_at
from problems.paint_shop.chance.replay import replay
from problems.paint_shop.chance.simulation import Day, chance_of, pack, play_all
from problems.paint_shop.generate import Factors, generate
from problems.paint_shop.instance import Instance, Plan, precision
from problems.paint_shop.past import Past
from problems.paint_shop.view import ChanceView
from problems.published.compiled_model import CompiledModel, ModelKernels

FITTED_ITEMS, FEWEST_DRAWS, MOST_DRAWS = 16_000, 24, 4_000
"""A block of draws, which counts as one evaluation, takes about so many items, within limits."""
FRESH, FRESH_ITEMS = 2**32, 1_000_000
"""The first of the draws that no search meets, and about how many items they take in all."""
CHECKED_ITEMS = 2_000
FINE, CATCHING_UP = 0.003, 8
WHOLE = 2**30
FIRST_PLANS = [
    *product([WHOLE], (3.0, 0.0, 1.0), (2, 0), (2, 1)),
    *product([WHOLE], (3.0, 0.0, 1.5), (1, 3, 6), (1, 3, 5, 99)),
    *product((12, 8, 6, 4, 3, 2), [3.0], [2], [2]),
]
"""The settings of `_campaigns`."""

SUITED: dict[str, dict[str, Any]] = {
    "lns": {"patience": 50},
    "annealing": {"heat": 0.01, "cooling": 0.1},
}

_Data = tuple[Day, Array, float, int]
"""With room for the lateness on each draw, the lateness of a deadlock, and the first draw."""


@kernel
def _cost(data: _Data, plan: Array) -> float:
    """With a small fine for each campaign and R: the line skips idle ones, but people read them."""
    day, lateness, penalty, first = data
    batches, letters = spelt_out(day, plan)
    play_all(day, batches, letters, first, lateness)
    total = fine = 0.0
    for value in lateness:
        total += value if value < inf else penalty
    for each in plan:
        colour = day.start.colours[each.product]
        fine += colour.setup_time + colour.processing_time * (1 + each.reworks / 4)
    return total / len(lateness) + FINE * fine


@kernel
def _neighbour(data: _Data, plan: Array, draws: Array) -> Array:
    return neighbour(data[0], plan, draws)


class _Defects(Noisy):
    problem: "UnderChance"

    def __init__(self, problem: "UnderChance") -> None:
        super().__init__(problem)
        self.block, self.fixed_draws = problem._block, problem._draws

    def samples(self, solution: Any, draws: range) -> list[float]:
        lateness = self.problem._played(solution, draws.start, len(draws))
        return list(np.where(lateness < inf, lateness, self.problem._penalty).tolist())

    def averaged(self, draws: range) -> Problem[Any]:
        vars(own := UnderChance.__new__(UnderChance)).update(vars(self.problem))
        own.data = own.day, np.empty(len(draws)), own._penalty, draws.start
        return own


class UnderChance(CompiledModel[Instance]):
    """Its cost is noisy. `evaluate` judges a plan on draws that no search meets."""

    name = "paint-shop"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    generate = staticmethod(generate)
    kernels = ModelKernels(_cost, _neighbour)

    def __init__(self, past: Past, rates: dict[str, ProductRates], draws: int | None) -> None:
        self.past, self.rates, self.day = past, rates, pack(past, rates)
        instance, line = past.instance, past.line()
        self._names = [each.name for each in instance.products]
        self._items = 1 + sum(line.new.values()) + line.buffered
        self._draws = draws
        self._block = draws or max(FEWEST_DRAWS, min(FITTED_ITEMS // self._items, MOST_DRAWS))
        earliest = min(each.due_date for each in instance.products)
        self._penalty = line.time + precision(instance).horizon - earliest
        """The lateness that a deadlock counts as."""
        data = self.day, np.empty(self._block), self._penalty, 0
        super().__init__(instance, data, CAMPAIGN, 16 + 2 * self._items + len(self._names))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.past, self.rates, self._draws)

    def warm_up(self) -> None:
        """Each kernel is compiled when a run calls it, off its clock."""

    def _noise(self) -> Noisy:
        return _Defects(self)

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
        """The plain replay repeats the first few draws."""
        plan = Plan.model_validate(data)
        lateness = self._played(solution, 0, ceil(CHECKED_ITEMS / self._items))
        for draw, value in enumerate(lateness[: self._block].tolist()):
            day = self._replayed(plan, draw, False)
            if not agree(value, inf if day is None else day.objective or 0, self._penalty):
                raise RunError(f"the lateness {value} on draw {draw} does not re-check")
        return self.judge(plan, False)

    def to_data(self, solution: Array) -> dict[str, Any]:
        batches, letters = spelt_out(self.day, solution)
        text = "".join("WR"[letter] for letter in letters.tolist())
        rest = [
            {"product": self._names[own], "operations": text[first : first + size]}
            for own, size, first in batches.tolist()
        ]
        return self.past.whole_day(rest.pop(0)["operations"] if self.past.last else "", rest)

    def from_data(self, data: Any) -> Array:
        return self._solution_of(Plan.model_validate(data))

    def random_solution(self, rng: Random) -> Array:
        order = rng.sample(range(len(self._names)), len(self._names))
        return self._campaigns(
            order, rng.randint(1, self._items), 3 * rng.random(), *rng.choice(FIRST_PLANS)[2:]
        )

    def start(self, rng: Random) -> Array:
        return self.begin(Budget(self.cost), rng).solution

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        """The best of a few plans in due-date order."""
        order = self.day.by_due_date.tolist()
        for settings in FIRST_PLANS:
            if not (budget.best and budget.exhausted):
                budget.evaluate(self._campaigns(order, *settings))
        assert budget.best
        return budget.best

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        """The mother's first campaigns, and then the father's, as far as items are left."""
        cut = rng.randint(1, max(1, len(mother)))
        return tidied(self.day, np.concatenate([mother[:cut], father[self.day.opened > 0 :]]))

    def destroy(self, solution: Array, count: int, rng: Random) -> tuple[Array, list[Any]]:
        first, solution = int(self.day.opened > 0), tidied(self.day, solution)
        taken = rng.sample(range(first, len(solution)), min(count, len(solution) - first))
        return np.delete(solution, taken), solution[taken].tolist()

    def repair(self, rest: tuple[Array, list[Any]], rng: Random) -> Array:
        """Each campaign goes back beside another of its product, or anywhere if there is none."""
        rows, first = rest[0].tolist(), int(self.day.opened > 0)
        for row in rest[1]:
            beside = [n + 1 for n, other in enumerate(rows) if other[0] == row[0]]
            rows.insert(rng.choice(beside or range(first, len(rows) + 1)), row)
        return tidied(self.day, np.array(rows, CAMPAIGN))

    def _suited(self, method: str) -> Mapping[str, Any]:
        return SUITED.get(method, {})

    def features(self) -> dict[str, float]:
        return {"products": len(self._names), "total_demand": self._items - 1}

    @cached_property
    def _reworks(self) -> list[float]:
        """About how many each product needs."""
        shares = (
            fmean(rate_at(self.rates[name].following(name), n + 1) for n in range(10))
            for name in self._names
        )
        pairs = zip(self.day.start.colours, shares, strict=True)
        return [(e["new"] + e["buffered"]) / max(0.2, 1 - share) - e["new"] for e, share in pairs]

    def _campaigns(
        self, order: list[int], size: int, caution: float, returns: int, parts: int
    ) -> Array:
        """Each product in so many parts, with `caution` times the reworks that it should need.

        After each part, the line `returns` to so many earlier products for what has dried.
        """
        colours, last = self.day.start.colours, self.past.last
        rows = [(self._names.index(last.product), 0, 0, size, 0, 0)] if last else []
        for place, own in enumerate(order):
            new, reworks = int(colours["new"][own]), caution * self._reworks[own]
            drying = ceil(self.day.drying_time / (colours["processing_time"][own] or 1))
            batch = min(size, int(colours["max_batch"][own]), drying + 20)
            step = max(1, ceil(drying / batch)) * batch * new / max(1, new + min(new, reworks))
            ends = dict.fromkeys([*(min(new, int(n * step)) for n in range(parts)), new])
            for before, after in pairwise(ends if new else (0, 0)):
                share = (after - before) / new if new else 1
                lead = min(drying, new) * (before == 0 and not self.day.at_end)
                rows.append((own, after - before, ceil(share * reworks), size, lead, 0))
                earlier = order[max(0, place - returns) : place]
                rows += [(each, 0, CATCHING_UP, size, 0, 0) for each in earlier]
        return tidied(self.day, np.array(rows, CAMPAIGN))

    def _solution_of(self, plan: Plan) -> Array:
        """Each run of W with the R after it is a piece."""
        more, later = self.past.rest_of(plan)
        batches = [(self.past.last.product, more)] if self.past.last else []
        rows = []
        for name, letters in [*batches, *((each.product, each.operations) for each in later)]:
            if name not in self._names:
                raise BrokenRuleError(unknown("product", name, self._names))
            for number, piece in enumerate(re.findall("W+R*|R+", letters) or [""]):
                new = piece.count("W")
                rows.append((self._names.index(name), new, len(piece) - new, 0, new, number > 0))
        return np.array(rows, CAMPAIGN)

    def _played(self, solution: Array, first: int, count: int) -> Array:
        play_all(self.day, *spelt_out(self.day, solution), first, lateness := np.empty(count))
        return lateness

    def _replayed(self, plan: Plan, draw: int, timeline: bool) -> Evaluation | None:
        places, counts = {name: place for place, name in enumerate(self._names)}, Counter[str]()

        def next_draw(name: str) -> float:
            counts[name] += 1
            return chance_of(draw, places[name], counts[name] - 1)

        return replay(self.past, plan, self.rates, next_draw, timeline)
