"""The method `guided`: growing rounds of pricing, a proof, a beam and a descent."""

from math import ceil, log2
from operator import attrgetter
from random import Random
from typing import Annotated

import numpy as np
from pydantic import Field

from problems.compiled import Array
from problems.deterioration import beam, prices, work
from problems.deterioration.costs import plan_cost
from problems.deterioration.plant import Plant, step_reach
from problems.deterioration.prices import Band, Priced, Span
from problems.interface import Budget, Params, Problem, Tune
from problems.interface.fields import Count, Positive

FEWEST_NODES, MOST_NODES = 16, 4_000
FINEST_PRICES, FINEST_PROOF = 0.5, 0.125
"""Steps of the grid, in the time of one item."""
PROOF_NODES = 6
"""With fewer nodes in a cycle, a proof is too weak to be worth its work."""
FEWEST_ITERATIONS = 4
PROOF_SHARE, DESCENT_SHARE = 0.15, 0.05
FIRST_SHARE = 0.05
"""The most of the budget for the first round, unless the fewest iterations need more."""
LONGEST_DESCENT = 2_000
NARROWING = 0.1
"""On a long plan the band begins wider than its reach, and each round leaves this share of it."""
STALL = 0.15
"""A span is halved after a round that closes less than this share of its gap."""
NARROWEST = 0.05
"""The shortest span that is halved, in cycles."""


class GuidedParams(Params):
    iterations: Annotated[Count, Field(le=10_000), Tune(15, 150, log=True)] = 85
    """Changes of the prices in a round. With fewer, the grid of times is finer."""
    beam_share: Annotated[Positive, Field(le=0.75), Tune(0.1, 0.7)] = 0.3
    """The share of a round for the beam. Proof and descent take 0.2, and pricing the rest."""
    reach: Annotated[Positive, Field(ge=0.1, le=1000), Tune(1, 6, log=True)] = 1.25
    """How far pricing moves an item from its time in the best plan, in cycles of the products."""
    growth: Annotated[Positive, Field(ge=1, le=100), Tune(1.1, 2.5)] = 1.5
    """How many times as much work a round gets as the one before."""
    grain: Annotated[Positive, Field(ge=0.001), Tune(0.25, 16, log=True)] = 2.0
    """The beam keeps one of the states that differ only in time, and by less than about this."""


class Search:
    """It needs a plan in the budget to begin from."""

    def __init__(
        self,
        problem: Problem[Array],
        plant: Plant,
        floors: Array,
        params: GuidedParams,
        budget: Budget[Array],
        rng: Random,
    ) -> None:
        self.problem, self.plant, self.floors = problem, plant, floors
        self.params, self.budget, self.rng = params, budget, rng
        self.pricing_share = 1 - params.beam_share - PROOF_SHARE - DESCENT_SHARE
        self.credit = 0.0
        """Work that is saved up for a proof."""
        self.rounds = 0
        self.begun = budget.evaluations, budget.seconds
        whole, far = prices.all_plans(plant, budget.bound), 2 * self._ends()[-1]
        self.spans = whole.split(far) if far < whole.latest else [whole]

    def run(self) -> None:
        """Rounds take turns: for the span of the best plan, and for that of the least bound."""
        effort, most_at_first = 0.0, FIRST_SHARE * self._work_left()
        while not self.budget.exhausted:
            plant, left = self._narrowed(), 0.9 * self._work_left()
            if left < (least := self._least_effort(plant, FEWEST_ITERATIONS)):
                self._descend(LONGEST_DESCENT)
                continue
            first = min(most_at_first, self._least_effort(plant, self.params.iterations))
            effort = max(least, first, self.params.growth * effort)
            effort = effort if 1.5 * effort < left else left
            spans = len(self.spans)
            self._round(plant, self._weakest() if self.rounds % 2 else self._home(), effort)
            effort /= self.params.growth if len(self.spans) > spans else 1
            self.rounds += 1

    def _round(self, plant: Plant, span: Span, effort: float) -> None:
        band = self._band(span)
        step, iterations = self._grid(plant, span, band, self.pricing_share * effort)
        priced = prices.improve(plant, self.floors, span, band, step, iterations, self.budget)
        if priced:
            self.credit += PROOF_SHARE * effort
            if self._prove(span, band):
                self._split(span, priced, band)
            width = beam.width_for(plant, self.params.beam_share * effort)
            grain = self.params.grain
            plan = beam.search(
                plant, self.floors, priced.values, width, grain, self.budget, self.rng
            )
            if plan is not None:
                self.budget.record(plan, plan_cost(plant, plan))
        self._descend(min(LONGEST_DESCENT, ceil(DESCENT_SHARE * effort / work.AN_EVALUATION)))

    def _descend(self, moves: int) -> None:
        if self.budget.best and not self.budget.exhausted:
            self.problem.anneal(self.budget.best, self.budget, self.rng, moves, 0.0)

    def _prove(self, span: Span, band: Band) -> bool:
        """On the finest grid that the credit allows. Steps that are powers of 2 round least."""
        nodes = (self.credit - work.of_a_recursion(self.plant, 0)) / work.of_a_node(self.plant)
        nodes = min(nodes, work.MAX_BYTES / 8 / (step_reach(self.plant) + 16))
        step = max(FINEST_PROOF, 2.0 ** ceil(log2(span.latest / max(1, nodes))))
        if step > band.cycle / PROOF_NODES or span.bound >= self.budget.best_cost:
            return False
        prices.prove(self.plant, self.floors, span, step, self.budget)
        self.budget.raise_bound(min(self._weakest().bound, self.budget.best_cost))
        self.credit = 0.0
        return True

    def _split(self, span: Span, priced: Priced, band: Band) -> None:
        """Halve it, if prices alone no longer close the gap."""
        length, gap = span.latest - span.earliest, self.budget.best_cost - priced.estimate
        if priced.gain < STALL * gap and length > NARROWEST * band.cycle:
            halves = span.split(span.earliest + length / 2)
            self.spans = [other for other in self.spans if other is not span] + halves

    def _weakest(self) -> Span:
        return min(self.spans, key=attrgetter("bound"))

    def _home(self) -> Span:
        end = self._ends()[-1]
        return min(self.spans, key=lambda span: max(span.earliest - end, end - span.latest))

    def _plan(self) -> Array:
        assert self.budget.best
        return self.budget.best.solution

    def _ends(self) -> Array:
        """Of the best plan's batches."""
        plan = self._plan()
        products, reworked = self.plant.products[plan["product"]], plan["reworked"]
        times = products["setup_time"] + products["block_size"] * (plan["disposed"] + reworked)
        times += (reworked > 0) * (products["rework_setup_time"] + products["rework_fixed"])
        ends: Array = (times + products["rework_slope"] * reworked).cumsum()
        return ends

    def _band(self, span: Span) -> Band:
        """Around the best plan, stretched so that it ends within the span."""
        plan, ends, products = self._plan(), self._ends(), self.plant.products
        ends *= min(max(ends[-1], span.earliest), span.latest) / ends[-1]
        order = plan["product"].argsort(kind="stable")
        owners, sizes = plan["product"][order], products["block_size"][plan["product"]]
        items = (sizes * (plan["disposed"] + plan["reworked"]) - plan["disposed"])[order]
        last_rows = items.cumsum() + owners
        rows = np.column_stack([last_rows - items, last_rows - 0.5]).ravel()
        times = np.column_stack([np.append(0, ends[:-1])[order], ends[order]]).ravel()
        middles = np.interp(np.arange(len(self.plant.due)), rows, times)
        cycle, part = (
            float(ends[-1] * len(products) / len(plan)),
            float(ends[-1] / prices.MOST_CYCLES),
        )
        reach = self.params.reach * max(cycle, part * NARROWING**self.rounds)
        return Band(middles - reach, min(2 * reach, span.latest), cycle)

    def _grid(self, plant: Plant, span: Span, band: Band, effort: float) -> tuple[float, int]:
        """The step and the iterations that the effort allows."""
        each = effort / self.params.iterations - work.of_a_recursion(plant, 0)
        nodes = min(each / work.of_a_node(plant), work.MAX_BYTES / 8 / len(plant.due))
        nodes = max(FEWEST_NODES, nodes)
        step = max(FINEST_PRICES, band.length / nodes, span.latest / MOST_NODES)
        iterations = effort / work.of_a_recursion(plant, int(band.length / step))
        return step, max(1, min(int(iterations), 4 * self.params.iterations))

    def _narrowed(self) -> Plant:
        """The plant for pricing and the beam, which try no more reworks than seem of use."""
        products, plan = self.plant.products.copy(), self._plan()
        used = np.zeros(len(products), np.int64)
        np.maximum.at(used, plan["product"], plan["reworked"])
        products["most_reworked"] = products["most_reworked"].clip(0, 3 + used + used // 2)
        return self.plant._replace(products=products)

    def _least_effort(self, plant: Plant, iterations: int) -> float:
        pricing = iterations * work.of_a_recursion(plant, FEWEST_NODES) / self.pricing_share
        return max(pricing, beam.least_work(plant) / self.params.beam_share)

    def _work_left(self) -> float:
        budget = self.budget
        done = work.AN_EVALUATION * (budget.evaluations - self.begun[0])
        pace = (done + 0.05 * work.A_SECOND) / (budget.seconds - self.begun[1] + 0.05)
        by_time = pace * (budget.time_limit - budget.seconds)
        return min(by_time, work.AN_EVALUATION * (budget.max_evaluations - budget.evaluations))
