"""The basic-period model behind the problem interface."""

from math import inf, isfinite
from random import Random
from typing import Any, ClassVar

import numpy as np

from problems.basic_period import bounds, decoder, exact, moves, schedule, start
from problems.basic_period.generate import Factors, generate
from problems.basic_period.instance import MAX_MULTIPLIER, TOLERANCE, Instance, Plan
from problems.basic_period.list_search import TimingParams, common_cycle, list_search
from problems.basic_period.shop import NO_LOT, PLACE, build_shop, unplaced
from problems.basic_period.timing import Timed
from problems.compiled import Array, stream
from problems.interface import Budget, Evaluation, Method, Scored
from problems.published.compiled_model import ModelKernels


class BasicPeriod(Timed):
    """A manufacturing and a rework lot of each product every k periods; minimise cost per time."""

    name = "basic-period"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    methods: ClassVar = {
        "exact": Method(exact.exact),
        "common-cycle": Method(common_cycle, TimingParams),
        "list-search": Method(list_search, TimingParams),
    }
    generate = staticmethod(generate)
    kernels = ModelKernels(decoder.cost, moves.neighbour)

    def __init__(self, instance: Instance) -> None:
        shop = build_shop(instance)
        self._limits = np.ones(len(shop.products), np.int64)
        if not instance.overloaded:
            self._limits = start.max_multipliers(start.own_cycles(shop, bounds.setup_price(shop)))
        largest = min(4 * int(self._limits.max()), MAX_MULTIPLIER)
        super().__init__(instance, shop._replace(largest=largest), PLACE, len(shop.lots))

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        return schedule.evaluate(self.instance, plan, timeline)

    def to_data(self, solution: Array) -> dict[str, Any]:
        period = float(solution["period"][0])
        begins = solution["slot"] + np.maximum(solution["offset"], 0)
        starts = begins * period + self.data.lots["setup_time"]
        starts = np.minimum(starts, np.nextafter(solution["multiplier"] * period, 0)).tolist()
        timings = []
        for lot, product in enumerate(self.instance.products):
            multiplier, rework = int(solution["multiplier"][lot]), self.data.products["rework"][lot]
            timing = {"name": product.name, "multiplier": multiplier, "start": starts[lot]}
            timings.append(timing | ({} if rework == NO_LOT else {"rework_start": starts[rework]}))
        return {"basic_period": period, "products": timings}

    def from_data(self, data: Any) -> Array:
        """Turn a plan, as `result.solution` holds it, into the array that the searches use."""
        plan, shop = Plan.model_validate(data), self.data
        by_name = {timing.name: timing for timing in plan.products}
        timings = [by_name[product.name] for product in self.instance.products]
        solution = unplaced(shop, np.array([timing.multiplier for timing in timings]))
        starts = [timing.start for timing in timings]
        starts += [timing.rework_start for timing in timings if timing.rework_start is not None]
        setups = shop.lots["setup_time"] / plan.basic_period
        begins = np.array(starts) / plan.basic_period - setups
        middles = begins + (setups + shop.lots["load"] * solution["multiplier"]) / 2
        slots = np.floor(middles).astype(np.int64)
        solution["slot"], solution["offset"] = slots % solution["multiplier"], begins - slots
        solution["turn"], solution["period"][0] = np.argsort(middles - slots), plan.basic_period
        return solution

    def start(self, rng: Random) -> Array:
        return start.construct(self.data)

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        first = start.construct(self.data, lambda: budget.seconds >= budget.time_limit)
        return budget.evaluate(first)

    def random_solution(self, rng: Random) -> Array:
        """Random multipliers up to k-max and random times; multipliers halve until the lots fit."""
        exponents = [rng.randrange(limit.bit_length()) for limit in self._limits.tolist()]
        multipliers = 1 << (np.array(exponents) - min(exponents))
        while True:
            solution = unplaced(self.data, multipliers)
            if moves.scatter(self.data, solution, stream(rng)) or multipliers.max() == 1:
                return solution
            multipliers = np.maximum(1, multipliers // 2)

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        return moves.crossover(self.data, mother, father, stream(rng))

    def exercise(self, rng: Random) -> None:
        super().exercise(rng)
        decoder.sort_turns(self.data, self.random_solution(rng))

    def lower_bound(self) -> float:
        return inf if self.instance.overloaded else bounds.lower_bound(self.data)

    def slack(self, cost: float) -> float:
        return TOLERANCE * abs(cost) if isfinite(cost) else 0.0

    def infeasibility(self) -> str | None:
        if not self.instance.overloaded:
            return None
        return (
            f"the load is {self.instance.load:.4g}: work and rework alone fill the machine's time"
        )

    def exact_seconds(self) -> float:
        """It holds the best plan long before it has the proof, which this estimates."""
        if len(self.data.products) > exact.MAX_PRODUCTS:
            return inf
        return float(0.01 * 1.6 ** len(self.data.lots))

    def features(self) -> dict[str, float]:
        return {
            "products": len(self.data.products),
            "lots": len(self.data.lots),
            "machine_load": self.instance.load,
        }
