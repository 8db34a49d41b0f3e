"""The rest of a day, from the clock, the buffer and the last batch that its past has left."""

from collections.abc import Mapping
from functools import cached_property
from math import inf
from random import Random
from typing import Any, ClassVar, Literal

import numpy as np

from problems.compiled import Array
from problems.interface import DEFAULT_EVALUATIONS, Budget, Evaluation, Method, Problem, Scored
from problems.paint_shop import moves
from problems.paint_shop.exact import bounds
from problems.paint_shop.exact.methods import anneal_best
from problems.paint_shop.guided.method import GuidedParams, guided, prepare
from problems.paint_shop.instance import Batch, Plan
from problems.paint_shop.paper.constructions import construct
from problems.paint_shop.past import Past
from problems.paint_shop.problem import GtEddParams, PaintShop, gt_edd
from problems.paint_shop.shop import BATCH, DEED, END, Shop, pack
from problems.paint_shop.view import PlanView
from problems.published.compiled_model import CompiledModel

AFRESH_SHARE, POLISH_MOVES = 0.85, 2_000


def afresh(problem: "Replanning", params: GuidedParams, budget: Budget[Array], rng: Random) -> None:
    """The guided search on what is left, as if that were a new day; then annealing."""
    prepare(problem, budget)
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    problem.begin(budget, rng)
    with budget.share(AFRESH_SHARE):
        if not budget.exhausted and (day := problem.as_new_day()).spans and not day.infeasibility():
            own = Budget(day.cost)
            own.max_evaluations = budget.max_evaluations - budget.evaluations - 2
            own.time_limit = budget.time_limit - budget.seconds
            if own.max_evaluations > 0 and own.time_limit > 0:
                guided(day, params, own, rng)
            budget.evaluations += own.evaluations
            for solution in problem.taken_over(own.best.solution) if own.best else ():
                budget.evaluate(solution)
    while not budget.exhausted:
        budget.evaluate(problem.random_solution(rng))
        anneal_best(problem, POLISH_MOVES, budget, rng)


class OwnRule(GtEddParams):
    rule: Literal["deferring"] = "deferring"
    """The paper's rule knows no past."""


class Replanning(PaintShop):
    """A solution holds the rest, and its data the whole day."""

    methods: ClassVar = {
        **{name: PaintShop.methods[name] for name in ("feas", "exact")},
        "gt-edd": Method(gt_edd, OwnRule),
        "guided": Method(afresh, GuidedParams),
    }
    neighbours = Problem.neighbours  # type: ignore[assignment]

    def __init__(self, past: Past) -> None:
        super().__init__(past.instance)
        self.past, self._audit, self._clock = past, None, past.precision
        self.shop = _resumed(pack(past.instance, past.precision), past)
        self.data = self.shop, self.state

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.past,)

    @classmethod
    def sample(cls) -> Any:
        return PaintShop.sample()

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        return self.past.follow(plan, timeline)[0].close()

    def view(self) -> PlanView:
        return PlanView(self.instance, self.past)

    def to_data(self, solution: Array) -> dict[str, Any]:
        rest, last = super().to_data(solution)["batches"], self.past.last
        goes_on = self.shop.opened and last and rest and rest[0]["product"] == last.product
        return self.past.whole_day(rest.pop(0)["operations"] if goes_on else "", rest)

    def from_data(self, data: Any) -> Array:
        (more, later), last = self.past.rest_of(Plan.model_validate(data)), self.past.last
        if not (last and self.shop.opened):
            return self._decoded(later, last.product if last else None)
        going_on = Batch(product=last.product, operations=more)
        return self._decoded([going_on, *later], None, self.past.defects_ahead())

    def construction(self, style: int) -> Scored[Array]:
        """The better of the rule's order, and of that with the last batch's product first."""
        if style not in self._constructions:
            by_date, last = self.shop.by_due_date, self.shop.past["product"][-1:]
            orders = by_date, by_date[np.argsort(~np.isin(by_date, last), stable=True)]
            built = [construct(self.shop, self.state, each, self.limits, style) for each in orders]
            scored = (Scored(each, self.cost(each)) for each in built)
            self._constructions[style] = min(scored, key=lambda each: each.cost)
        return self._constructions[style]

    def as_new_day(self) -> PaintShop:
        """The buffer's items count as new ones, and the last batch as ended."""
        line, left = self.past.line(), self.shop.products["planned"].tolist()
        names = {name for name, items in zip(self._names, left, strict=True) if items}
        products = tuple(
            product.model_copy(
                update={
                    "demand": items,
                    "due_date": product.due_date - line.time,
                    "defects_first": product.defects_following(line.previous),
                    "defects_after": {k: v for k, v in product.defects_after.items() if k in names},
                }
            )
            for product, items in zip(self.instance.products, left, strict=True)
            if items
        )
        return PaintShop(self.instance.model_copy(update={"products": products}))

    def taken_over(self, solution: Array) -> list[Array]:
        """A solution of the new day: as it is, and after an end of the last batch."""
        own = solution.copy()
        own["product"] = np.flatnonzero(self.shop.products["planned"])[solution["product"]]
        ended = np.array([(last, 0, 0, 0) for last in self.shop.past["product"][-1:]], BATCH)
        return [own, np.concatenate([ended, own])]

    def destroy(self, solution: Array, count: int, rng: Random) -> Array:
        return np.delete(solution, rng.sample(range(len(solution)), min(count, len(solution))))

    def repair(self, rest: Array, rng: Random) -> Array:
        return moves.repair(self.shop, rest)

    _compiled_landscape = CompiledModel._compiled_landscape

    @cached_property
    def _paper_bound(self) -> float:
        """The batch that goes on needs no setup, and may be free of defects."""
        times = self.drying_times.copy()
        if self.shop.opened:
            own = self.shop.products[self.shop.past[-1]["product"]]
            items = np.arange(own["demand"] + 1)
            times[own["offset"] + items] = (items * own["processing_time"])[:, None]
        return bounds.edd_bound(self.shop, self.state, times)

    def lower_bound(self) -> float:
        return self._paper_bound

    def infeasibility(self) -> str | None:
        return "no batch can make what is left" if self._paper_bound == inf else None

    def defaults(self, method: str, given: Mapping[str, Any]) -> Mapping[str, Any]:
        return {}

    @property
    def _worth_counting(self) -> bool:
        return False


def _resumed(shop: Shop, past: Past) -> Shop:
    """Its row for the line's start holds the patterns after the past."""
    if not past.last:
        return shop._replace(now=past.now)
    places = {product.name: place for place, product in enumerate(past.instance.products)}
    deeds = [
        (*periods[at], places[batch.product], letter == "R", at in batch.defective)
        for batch, periods in zip(past.batches, past.periods, strict=True)
        for at, letter in enumerate(batch.operations, 1)
    ]
    line, last, size = past.line(), places[past.last.product], len(past.last.operations)
    products, patterns = shop.products.copy(), shop.patterns.copy()
    products["planned"] = list(map(line.left, places))
    patterns[-1] = patterns[last]
    opened = size if size < products[last]["max_batch"] and products[last]["planned"] else 0
    if opened:
        patterns[-1, last] = len(shop.defects)
    return shop._replace(
        products=products,
        defects=np.append(shop.defects, [*past.defects_ahead(), END]),
        patterns=patterns,
        past=np.array(deeds, DEED),
        opened=opened,
        now=past.now,
    )
