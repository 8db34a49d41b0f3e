"""WRLD and Multi-WRLD behind the problem interface."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from math import inf
from random import Random
from typing import Any, ClassVar

import numpy as np

from problems.compiled import Array, stream, warm_up
from problems.deterioration import bounds, dp, exact, guided, moves, schedule, wrld1
from problems.deterioration.costs import plan_cost
from problems.deterioration.generate import Factors, generate
from problems.deterioration.instance import Instance, Plan
from problems.deterioration.plant import BATCH, pack, why_infeasible
from problems.deterioration.precision import Precision
from problems.deterioration.start import construct
from problems.interface import Budget, Evaluation, InputError, Method, Params, Scored
from problems.published.compiled_model import CompiledModel, ModelKernels

DEFAULT_SECONDS = 600
GUIDED_SECONDS = 2
STATES_A_MOVE = 200
"""Before its recursion, `exact` makes one descending move for this many states, less the
evaluations of a search that came first."""
MOST_MOVES = 50_000
FEWEST_MOVES = 500


def solve_exactly(
    problem: "Deterioration", params: Params, budget: Budget[Array], rng: Random
) -> None:
    """A proved optimum, by a recursion that adds one block at a time and prunes with bounds."""
    states = exact.count_states(problem.plant)
    if states == inf:
        raise InputError(
            f"this instance is too large for exact, whose limit is {exact.LIMITS}; use guided"
        )
    with budget.paused():
        _compile(_exercise_exact, min(2, len(problem.instance.products)))
    budget.default_to(seconds=DEFAULT_SECONDS)
    descent = min(int(states) // STATES_A_MOVE, MOST_MOVES) - budget.evaluations
    start = problem.begin(budget, rng)
    if descent >= FEWEST_MOVES:
        with budget.share(0.25):
            problem.anneal(start, budget, rng, descent, 0.0)
    exact.solve(problem.plant, problem.floors, budget)
    if not budget.on_target:
        budget.message = "the recursion was stopped before its proof, so a better plan may exist"


def solve_guided(
    problem: "Deterioration", params: guided.GuidedParams, budget: Budget[Array], rng: Random
) -> None:
    """A beam search that prices on the facility's time guide, and the bound that they prove."""
    with budget.paused():
        _compile(_exercise_guided, 1)
    budget.default_to(seconds=GUIDED_SECONDS)
    if not budget.best:
        problem.begin(budget, rng)
    if not budget.exhausted:
        guided.Search(problem, problem.plant, problem.floors, params, budget, rng).run()


def solve_as_printed(
    problem: "Deterioration", params: Params, budget: Budget[Array], rng: Random
) -> None:
    """Algorithm DP as printed, for one product, in O(n^5 N) time."""
    if not dp.fits(problem.plant):
        instead = "exact" if problem.exact_seconds() < inf else "guided"
        raise InputError(
            f"dp takes one product with at most {dp.MAX_ITEMS:,} due dates "
            f"and {dp.MAX_BLOCKS} blocks; use {instead}"
        )
    with budget.paused():
        _compile(_exercise_dp, 1)
    problem.begin(budget, rng)
    dp.solve(problem.plant, budget)


def solve_myopically(
    problem: "Deterioration", params: Params, budget: Budget[Array], rng: Random
) -> None:
    """WRLD1: the batch with the least cost per unit of time, again and again."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    with budget.share(0.5):
        if first := wrld1.best_first_batch(problem.plant, budget):
            index, answer = first
            budget.details["wrld1"] = {"product": problem.instance.products[index].name} | answer
    plan, hurried = wrld1.repeated_plan(problem.plant, problem.floors, budget)
    budget.evaluate(plan)
    if hurried:
        budget.message = "time ran out, so the rule tried only short batches from then on"


class Deterioration(CompiledModel[Instance]):
    """Batches whose defective items deteriorate until reworked; minimise the total cost."""

    name = "deterioration"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    methods: ClassVar = {
        "exact": Method(solve_exactly, gives_up=True),
        "guided": Method(solve_guided, guided.GuidedParams),
        "dp": Method(solve_as_printed),
        "wrld1": Method(solve_myopically),
    }
    generate = staticmethod(generate)
    kernels = ModelKernels(plan_cost, moves.neighbour)

    def __init__(self, instance: Instance) -> None:
        self.plant = pack(instance)
        super().__init__(instance, self.plant, BATCH, 16 + 2 * len(self.plant.due))

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        return schedule.evaluate(self.instance, plan, timeline)

    @cached_property
    def _precision(self) -> Precision:
        return Precision(self.plant)

    def slack(self, cost: float) -> float:
        return self._precision.slack(cost)

    def to_data(self, solution: Array) -> dict[str, Any]:
        products = self.instance.products
        batches = [
            {"product": products[index].name, "blocks": disposed + reworked, "reworked": reworked}
            for index, disposed, reworked in solution.tolist()
        ]
        return {"batches": batches}

    def from_data(self, data: Any) -> Array:
        """Turn a plan, as `result.solution` holds it, into the array that the searches use."""
        places = {product.name: place for place, product in enumerate(self.instance.products)}
        batches = Plan.model_validate(data).batches
        return np.array(
            [(places[b.product], b.blocks - b.reworked, b.reworked) for b in batches], BATCH
        )

    def random_solution(self, rng: Random) -> Array:
        return moves.random_plan(self.plant, stream(rng))

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        return moves.crossover(self.plant, mother, father, stream(rng))

    def start(self, rng: Random) -> Array:
        return construct(self.plant, self.floors, Budget(self.cost))

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        return budget.evaluate(construct(self.plant, self.floors, budget))

    @cached_property
    def floors(self) -> Array:
        """By product and items made, a lower bound on the cost of making the rest."""
        return bounds.fixed_floors(self.plant)

    def lower_bound(self) -> float:
        return self._precision.settled(bounds.plan_floor(self.plant, self.floors))

    def infeasibility(self) -> str | None:
        return next(filter(None, map(why_infeasible, self.instance.products)), None)

    def exact_seconds(self) -> float:
        """A rough estimate of the time that `exact` needs; inf beyond its limit."""
        return exact.estimate_seconds(self.plant)

    def _suited(self, method: str) -> Mapping[str, Any]:
        return {"search": "guided"} if method == "auto" else {}

    def features(self) -> dict[str, float]:
        products = self.plant.products
        return {
            "products": len(products),
            "total_demand": int(products["demand"].sum()),
            "most_reworked": int(products["most_reworked"].max()),
        }


def _exercise_exact(problem: Deterioration) -> None:
    exact.solve(problem.plant, problem.floors, Budget(problem.cost))


def _exercise_guided(problem: Deterioration) -> None:
    budget, rng = Budget(problem.cost, max_evaluations=200), Random(0)
    problem.begin(budget, rng)
    guided.Search(problem, problem.plant, problem.floors, guided.GuidedParams(), budget, rng).run()


def _exercise_dp(problem: Deterioration) -> None:
    dp.solve(problem.plant, Budget(problem.cost))


@cache
def _compile(exercise: Callable[[Deterioration], None], products: int) -> None:
    data = generate(Factors(products=products, items=5), Random(0))
    problem = Deterioration(Instance.model_validate(data))
    method = exercise.__name__.removeprefix("_exercise_")
    label = f"deterioration {method}" + (" multi-product" if products > 1 else "")
    warm_up(label, lambda: exercise(problem), plan_cost)
