"""The paint shop behind the problem interface."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from math import inf, isfinite
from random import Random
from typing import Any, ClassVar, Literal, Self

import numpy as np

from problems.compiled import Array, direct, kernel
from problems.interface import Budget, Evaluation, Method, Params, Scored
from problems.interface.evaluation import BrokenRuleError
from problems.interface.landscape import Landscape
from problems.interface.rounding import EPSILON
from problems.paint_shop import moves, schedule
from problems.paint_shop.audit import Audit
from problems.paint_shop.drawing import draw_products
from problems.paint_shop.exact import bounds
from problems.paint_shop.exact import methods as exact
from problems.paint_shop.exact.counting import load_solver
from problems.paint_shop.exact.explorer import Explorable
from problems.paint_shop.exact.start import find_any
from problems.paint_shop.generate import Factors, generate, numbered
from problems.paint_shop.guided.landscape import PENALTY, ScoredPlans
from problems.paint_shop.guided.method import GuidedParams, guided
from problems.paint_shop.instance import Batch, Instance, Plan, Precision, precision
from problems.paint_shop.line import State, new_state, simulate, spell
from problems.paint_shop.paper import moves as paper_moves
from problems.paint_shop.paper.constructions import (
    CAUTIOUS,
    NEW_ITEMS_FIRST,
    PATIENT,
    REWORK_FIRST,
    construct,
)
from problems.paint_shop.paper.landscape import PaperMoves
from problems.paint_shop.paper.rule import paper_batches
from problems.paint_shop.shop import BATCH, NEW_FIRST, Shop, pack
from problems.published.compiled_model import ModelKernels
from problems.published.landscape import WholeSolutions
from problems.published.model import Model

PAPER_SETTINGS: dict[str, dict[str, Any]] = {
    "hill-climbing": {"neighbourhood": "listed", "restarts": 0},
    "tabu": {"neighbourhood": "listed", "tenure": 5, "patience": 10, "restarts": 0},
}
FEW_ITEMS = 20
EXACT_TIME = 1_000_000
"""With whole times up to this, no sum of the test set is rounded."""
LNS_SETTINGS = {"patience": 50, **PENALTY}

_construct_by, _simulate = direct(construct), direct(simulate)
_spell = direct(spell)
_paper_times, _edd_bound = direct(bounds.paper_times), direct(bounds.edd_bound)


class GtEddParams(Params):
    rule: Literal["deferring", "paper"] = "deferring"
    """Ours puts off a product whose items are all wet; the paper's may then be infeasible."""


def gt_edd(problem: "PaintShop", params: GtEddParams, budget: Budget[Array], rng: Random) -> None:
    """Generalized GT-EDD: products in due-date order, rework first."""
    if params.rule != "paper":
        _construct(problem, REWORK_FIRST, budget, rng)
        return
    batches = []
    try:
        for batch in paper_batches(problem.instance):
            if budget.exhausted:
                return
            batches.append(batch)
    except BrokenRuleError as broken:
        budget.message = f"the paper's rule is infeasible on this instance: {broken}"
    else:
        plan = problem.from_data({"batches": batches})
        plan["reworks"] = 0
        budget.evaluate(plan)


def feas(problem: "PaintShop", params: Params, budget: Budget[Array], rng: Random) -> None:
    """FeaS: all new items in due-date order, then the rework."""
    _construct(problem, NEW_ITEMS_FIRST, budget, rng)


class PipelineParams(Params):
    until: Literal["gt-edd", "hill-climbing", "tabu"] = "tabu"
    """The last stage to run."""


def paper_pipeline(
    problem: "PaintShop", params: PipelineParams, budget: Budget[Array], rng: Random
) -> None:
    """The paper's GT-EDD, or FeaS where that is infeasible, then hill climbing and tabu search."""
    gt_edd(problem, GtEddParams(rule="paper"), budget, rng)
    if budget.best is None:
        budget.message = "the paper's GT-EDD gives no plan, so the start is FeaS"
        if built := problem._fallback(NEW_ITEMS_FIRST):
            budget.record(*built)
        else:
            budget.message = "neither the paper's GT-EDD nor FeaS gives a plan; use auto"
            return
    if params.until != "gt-edd":
        budget.run("hill-climbing")
    if params.until == "tabu":
        budget.run("tabu")


def _construct(problem: "PaintShop", style: int, budget: Budget[Array], rng: Random) -> None:
    built = problem.construction(style)
    if built.cost < inf:
        budget.record(*built)
    elif problem.begin(budget, rng).cost < inf:
        budget.message = "the rule gets stuck on this instance, so the plan is a fallback's"


@kernel
def _cost(data: tuple[Shop, State], batches: Array) -> float:
    return simulate(data[0], data[1], batches)


class PaintShop(Explorable):
    """Batches with buffered rework and drying; minimise the maximum lateness."""

    name = "paint-shop"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    methods: ClassVar = {
        "feas": Method(feas),
        "gt-edd": Method(gt_edd, GtEddParams),
        "paper-pipeline": Method(paper_pipeline, PipelineParams),
        "branch-and-bound": Method(exact.branch_and_bound, after="tabu"),
        "exact": Method(exact.exact, exact.ExactParams),
        "guided": Method(guided, GuidedParams),
    }
    generate = staticmethod(generate)
    kernels = ModelKernels(_cost, moves.neighbour)
    _origin: tuple[Factors, int]

    def __init__(self, instance: Instance) -> None:
        Model.__init__(self, instance)
        clock = precision(instance)
        names = tuple(product.name for product in instance.products)
        self._set_up(pack(instance, clock), clock, names, Audit.of(instance, clock))

    @classmethod
    def _drawn(cls, factors: Factors, seed: int) -> Self | None:
        drying, names = float(factors.drying_time), numbered(factors.products)
        if factors.recipe == "plant" or drying % 1 or drying + factors.mean_setup > EXACT_TIME:
            return None
        line = drying, factors.buffer_capacity, factors.idle == "at-end"
        shop = Shop(*line, False, 0.0, 1.0, 0.5, *draw_products(factors, Random(seed)))
        audit, problem = Audit(names, shop.products, shop.defects, (*line, 1.0)), cls.__new__(cls)
        problem._set_up(shop, Precision(0.0, inf), names, audit)
        problem._origin = factors, seed
        return problem

    @classmethod
    def sample(cls) -> Self:
        """It is not drawn, so that a first `solve` need not compile the generator."""
        product = {"name": "1", "demand": 3, "processing_time": 1, "setup_time": 1, "defects": [1]}
        fields = {"drying_time": 1, "buffer_capacity": 2, "products": [product]}
        return cls(Instance.model_validate(fields))

    @cached_property
    def instance(self) -> Instance:  # type: ignore[override]
        """Of a drawn problem, whose runs seldom ask for it."""
        factors, seed = self._origin
        return Instance.model_validate(generate(factors, Random(seed)))

    def _set_up(
        self, shop: Shop, clock: Precision, names: tuple[str, ...], audit: Audit | None
    ) -> None:
        self.shop, self._clock, self._names, self._audit = shop, clock, names, audit
        self.state = new_state(shop)
        self.limits = shop.products["max_batch"].copy()
        self._demand = len(self.state.dry_times) - len(names)
        self.roomy = shop.capacity >= self._demand
        self._constructions: dict[int, Scored[Array]] = {}
        self.data, self._dtype, self._longest = (shop, self.state), BATCH, 16 + 4 * self._demand

    def _form_of_data(self) -> Any:
        """It is the same for all instances."""
        return Shop

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        batches = ((batch.product, batch.operations) for batch in plan.batches)
        return schedule.evaluate(self.instance, batches, timeline)

    def recheck(self, solution: Array, data: Any) -> Evaluation:
        """`data` is our own, so its form is sound."""
        passed = self._audit and self._audit.evaluate(data["batches"])
        return passed or self.evaluate(data, timeline=False)

    def cost(self, solution: Array) -> float:
        return _simulate(self.shop, self.state, np.ascontiguousarray(solution, BATCH))

    def slack(self, cost: float) -> float:
        """The clock's rounding, and that of taking one due date from it."""
        share, horizon = self._clock
        if not (share and isfinite(cost)):
            return 0.0
        return share * min(abs(cost + self.shop.latest_due_date), horizon) + EPSILON * abs(cost)

    def to_data(self, solution: Array) -> dict[str, Any]:
        text = _spell(self.shop, self.state, np.ascontiguousarray(solution, BATCH))
        batches = zip(
            solution["product"].tolist(), text.tobytes().decode().split(" "), strict=False
        )
        names = self._names
        return {"batches": [{"product": names[p], "operations": letters} for p, letters in batches]}

    def from_data(self, data: Any) -> Array:
        """Turn a plan, as `result.solution` holds it, into the array that the searches use."""
        return self._decoded(Plan.model_validate(data).batches, None)

    def _decoded(
        self, batches: Iterable[Batch], previous: str | None, first: Sequence[int] | None = None
    ) -> Array:
        """The line chooses the letters, by the rule that suits the batches best.

        `first` are the first batch's defects, if they are not those after `previous`.
        """
        places, rows = {name: place for place, name in enumerate(self._names)}, []
        for batch in batches:
            place, size = places[batch.product], len(batch.operations)
            usual = self.instance.products[place].defects_following(previous)
            defects = set(usual if first is None else first)
            goods = [position for position in range(1, size + 1) if position not in defects]
            trailing = size - max(goods, default=0)
            rows.append((place, len(goods), trailing, batch.operations.count("R")))
            previous, first = batch.product, None
        waiting = np.array(rows, BATCH)
        eager, sparing = waiting.copy(), waiting.copy()
        eager["reworks"] = 0
        sparing["reworks"][waiting["reworks"] == 0] = NEW_FIRST
        return min(eager, waiting, sparing, key=self.cost)

    def random_solution(self, rng: Random) -> Array:
        """The GT rule on a random order of the products, with random limits on the batches."""
        products = self.instance.products
        order = np.array(rng.sample(range(len(products)), len(products)), np.int64)
        limits = self.limits.copy()
        for index, product in enumerate(products):
            limits[index] = min(
                limits[index], product.min_batch + rng.randrange(4 * product.demand)
            )
        style = REWORK_FIRST if self.shop.at_end else rng.choice((REWORK_FIRST, PATIENT))
        if self._usual_start is None and rng.random() < 0.9:
            style, limits = CAUTIOUS, self.limits
        return moves.repair(self.shop, _construct_by(self.shop, self.state, order, limits, style))

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        return moves.crossover(self.shop, mother, father, rng.random())

    def construction(self, style: int) -> Scored[Array]:
        """The plan that a construction rule such as GT-EDD builds, with its cost."""
        if style not in self._constructions:
            batches = _construct_by(
                self.shop, self.state, self.shop.by_due_date, self.limits, style
            )
            self._constructions[style] = Scored(batches, self.cost(batches))
        return self._constructions[style]

    def start(self, rng: Random) -> Array:
        return self.begin(Budget(self.cost), rng).solution

    def begin(self, budget: Budget[Array], rng: Random) -> Scored[Array]:
        """GT-EDD; where that gets stuck, the first of several fallbacks that does not."""
        if built := self._usual_start or self._fallback(CAUTIOUS):
            return budget.record(*built)
        if budget.best is None:
            find_any(self, budget)
        stuck = self.construction(REWORK_FIRST).solution
        return budget.best or Scored(moves.repair(self.shop, stuck.copy()), inf)

    @cached_property
    def _usual_start(self) -> Scored[Array] | None:
        built = self.construction(REWORK_FIRST)
        if built.feasible:
            return built
        return self._fallback(NEW_ITEMS_FIRST) or self._fallback(PATIENT)

    def _fallback(self, style: int) -> Scored[Array] | None:
        batches = self.construction(style).solution.copy()
        batches["reworks"] = 0
        return Scored(batches, cost) if (cost := self.cost(batches)) < inf else None

    def neighbours(self, solution: Array) -> Iterator[Array]:
        for first in range(len(solution)):
            own = paper_moves.moves_from(solution, first)
            for index in range(len(own)):
                yield paper_moves.neighbour_by(solution, own, index)

    @cached_property
    def _paper_bound(self) -> float:
        return _edd_bound(self.shop, self.state, _paper_times(self.shop))

    def paper_bound(self) -> float:
        return self._paper_bound

    def lower_bound(self) -> float:
        by_drying = _edd_bound(self.shop, self.state, self.drying_times)
        counts = self._worth_counting and self.counts
        return max(self._paper_bound, by_drying, counts.bound if counts else -inf)

    @property
    def _worth_counting(self) -> bool:
        """`exact` settles a smaller instance before the solver of linear programs is loaded."""
        return self.shop.sequence_dependent and self._demand > FEW_ITEMS

    def exact_seconds(self) -> float:
        """Where defects depend on the predecessor, the bound is weak and the tree grows fast."""
        items_per_tenfold = 8 if self.shop.sequence_dependent else 150
        items = int(self.shop.products["planned"].sum())
        return float(1e-3 * 10 ** min(items / items_per_tenfold, 12))

    def infeasibility(self) -> str | None:
        if self._paper_bound < inf:
            return None
        times = _paper_times(self.shop)[self.shop.products["offset"] + 1, 0]
        name = self._names[int(times.argmax())]
        return f"every position of a batch of {name!r} up to its max_batch is defective"

    def features(self) -> dict[str, float]:
        bound = {} if self._variant else {"paper_bound": self._paper_bound}
        return {"products": len(self._names), "total_demand": self._demand, **bound}

    def defaults(self, method: str, given: Mapping[str, Any]) -> Mapping[str, Any]:
        """The paper's settings belong to the paper's neighbourhood."""
        return {} if given.get("neighbourhood") == "wide" else PAPER_SETTINGS.get(method, {})

    def _suited(self, method: str) -> Mapping[str, Any]:
        if method == "auto" and self.shop.sequence_dependent and self.spans:
            return {"search": "guided"}
        return LNS_SETTINGS if method == "lns" else {}

    def _compiled_landscape(self, budget: Budget[Array], uses: Collection[str]) -> Landscape | None:
        if "rebuild" not in uses:
            return (PaperMoves if "best_move" in uses else WholeSolutions)(self)
        return None if hasattr(self, "destroy") else ScoredPlans(self, budget)

    def exercise_in_fork(self) -> None:
        super().exercise_in_fork()
        moves.repair(self.shop, np.empty(0, BATCH))

    def warm_up(self) -> None:
        super().warm_up()
        if self._worth_counting:
            load_solver()
