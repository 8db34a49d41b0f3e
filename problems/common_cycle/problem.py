"""The common cycle behind the problem interface."""

from math import inf, isfinite
from random import Random
from typing import Any, ClassVar

import numpy as np

from problems.common_cycle import moves, schedule
from problems.common_cycle.exact import cost_curve
from problems.common_cycle.generate import Factors, generate
from problems.common_cycle.instance import Instance, Plan
from problems.compiled import Array
from problems.interface import Budget, Evaluation, Method, Params
from problems.interface.rounding import SUM_ERROR
from problems.published.compiled_model import CompiledModel, ModelKernels


def exact(problem: "CommonCycle", params: Params, budget: Budget[Array], rng: Random) -> None:
    """The closed form with its capacity limit: T* = max(T0, Tmin)."""
    curve = problem.curve
    budget.evaluate(np.array([curve.best]))
    budget.details |= {"unconstrained_cycle": curve.unconstrained, "shortest_cycle": curve.shortest}


class CommonCycle(CompiledModel[Instance]):
    """One batch of each product a cycle, reworked at once; minimise the cost per time."""

    name = "common-cycle"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    methods: ClassVar = {"exact": Method(exact)}
    generate = staticmethod(generate)
    kernels = ModelKernels(moves.cost, moves.neighbour)

    def __init__(self, instance: Instance) -> None:
        self.curve = cost_curve(instance)
        super().__init__(instance, self.curve, np.float64, 1)

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        return schedule.evaluate(self.instance, plan, timeline)

    def to_data(self, solution: Array) -> dict[str, float]:
        return {"cycle_time": float(solution[0])}

    def from_data(self, data: Any) -> Array:
        """A plan may fall short of the shortest cycle by rounding."""
        return np.array([max(Plan.model_validate(data).cycle_time, self.curve.shortest)])

    def random_solution(self, rng: Random) -> Array:
        """The shortest cycle plus a time within three orders of magnitude of the best one."""
        cycle = self.curve.shortest + self.curve.best * 10 ** rng.uniform(-3, 3)
        return np.array([min(cycle, moves.LONGEST)])

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        between: Array = mother + rng.random() * (father - mother)
        return between

    def lower_bound(self) -> float:
        return inf if self.infeasibility() else moves.cost(self.curve, np.array([self.curve.best]))

    def slack(self, cost: float) -> float:
        """The cost that no cycle changes counts only with its rounding."""
        if not isfinite(cost):
            return 0.0
        return schedule.FITS_WITHIN * abs(cost - self.curve.constant) + SUM_ERROR * abs(cost)

    def infeasibility(self) -> str | None:
        return schedule.overload(self.instance)

    def exact_seconds(self) -> float:
        return 0.0

    def features(self) -> dict[str, float]:
        return {"products": len(self.instance.products)}
