"""The paint shop with two objectives: the maximum lateness, and the changes of colour."""

from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array
from problems.interface import Evaluation
from problems.paint_shop.generate import Factors, generate
from problems.paint_shop.instance import Instance, Plan, precision
from problems.paint_shop.problem import PaintShop
from problems.published.model import Model
from problems.published.view import View


class LatenessAndChanges(Model[Instance, Array]):
    """A change is a batch whose product is not that of the batch before."""

    name = "paint-shop"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    generate = staticmethod(generate)
    objectives = "maximum lateness", "changes of colour"

    def __init__(self, shop: PaintShop) -> None:
        super().__init__(instance := shop.instance)
        self._first_alone = self._shop = shop
        """The model's own methods give the front its least late plan."""
        past = getattr(shop, "past", None)
        self._done = [batch.product for batch in past.batches] if past else []
        self._names = [product.name for product in instance.products]
        due = min(product.due_date for product in instance.products)
        self._horizon = precision(instance).horizon - due + (past.line().time if past else 0)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._shop,)

    @property
    def reference(self) -> tuple[float, float]:
        """Well beyond the plan by due dates, in both objectives."""
        lateness, changes = self.cost(self.start(Random(0)))
        setups = sum(each.setup_time + each.processing_time for each in self.instance.products)
        demand = sum(product.demand for product in self.instance.products)
        latest = lateness + setups + self.instance.drying_time + abs(lateness)
        return min(latest, self._horizon) + 1, changes + min(demand, 4 * len(self._names)) + 1

    def _has_several(self) -> bool:
        return True

    def cost(self, solution: Array) -> Any:
        products = solution["product"]
        changes = np.count_nonzero(products[1:] != products[:-1])
        if self._done:
            changes += _changes([*self._done, *(self._names[n] for n in products[:1])])
        return self._shop.cost(solution), int(changes)

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        found = self._shop.judge(plan, timeline)
        values = [found.objective, _changes([batch.product for batch in plan.batches])]
        return replace(found, details=found.details | {"objectives": values})

    def view(self) -> View[Instance]:
        return self._shop.view()

    def warm_up(self) -> None:
        self._shop.warm_up()

    def infeasibility(self) -> str | None:
        return self._shop.infeasibility()

    def features(self) -> dict[str, float]:
        return self._shop.features()

    def start(self, rng: Random) -> Array:
        return self._shop.start(rng)

    def random_solution(self, rng: Random) -> Array:
        return self._shop.random_solution(rng)

    def random_neighbour(self, solution: Array, rng: Random) -> Array:
        return self._shop.random_neighbour(solution, rng)

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        return self._shop.crossover(mother, father, rng)

    def to_data(self, solution: Array) -> Any:
        return self._shop.to_data(solution)

    def from_data(self, data: Any) -> Array:
        return self._shop.from_data(data)


def _changes(products: list[str]) -> int:
    return sum(one != other for one, other in pairwise(products))
