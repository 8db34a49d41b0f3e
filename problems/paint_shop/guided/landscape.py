"""A landscape on the score of scoring.py, with the moves of reordering.py and rebuilding.py."""

from math import inf
from random import Random
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array, structs
from problems.compiled.draws import scramble
from problems.compiled.landscape import CURRENT
from problems.interface import Budget, InputError, Scored
from problems.interface.landscape import Judged, in_python, no_inline
from problems.paint_shop.exact.counting import MANY_COLUMNS, count
from problems.paint_shop.exact.explorer import Explorable
from problems.paint_shop.guided import rebuilding, reordering, scoring
from problems.paint_shop.guided.draft import Draft, TimedPlan, carry, lay_out, link
from problems.paint_shop.guided.prices import TOLERANCE, Prices, prices_of, time_unit
from problems.paint_shop.line import State, simulate
from problems.paint_shop.paper.constructions import PATIENT, construct
from problems.paint_shop.shop import Shop
from problems.published.landscape import WholeSolutions

COUNTING_SHARE = 0.25
"""Of the time left, for a larger counting bound than `lower_bound` has time for."""
WEIGHT_RANGE = 30
PENALTY = {"penalty_rise": 1.005, "penalty_fall": 1.005, "penalty_haste": 1.005}
"""How searches adapt the weight of a wait that "at-end" forbids, which counts as a violation."""


class SeededMove(NamedTuple):
    """The seed decides the sizes of the batches. It is 0 for the move that changes nothing."""

    reordering: reordering.Move
    seed: int


class ScoredPlans(WholeSolutions):
    """Searches minimise the score, and the budget is told the lateness."""

    allocates, constrained = False, True
    shop: Shop
    """One in which the line may always wait."""
    prices: Prices
    plan: TimedPlan
    draft: Draft
    line: State
    move_draws: Array
    drafted: int
    """The seed of the move whose plan the draft holds."""
    lateness: float
    """Of the plan that was costed last."""

    def __init__(
        self, problem: Explorable, budget: Budget[Array], tolerance: float = TOLERANCE
    ) -> None:
        if problem.spans is None:
            raise InputError("this instance has too many sizes of batch for guided and lns")
        seconds, counts = COUNTING_SHARE * (budget.time_limit - budget.seconds), problem.counts
        if problem.shop.sequence_dependent and not (counts and counts.complete):
            counts = count(problem.shop, problem.spans, MANY_COLUMNS, seconds) or counts
        floor = max(problem.lower_bound(), counts.bound if counts else -inf)
        if counts:
            budget.raise_bound(counts.bound)
        super().__init__(problem)
        self.prices = prices_of(problem.shop, problem.spans, counts, floor, tolerance)
        self.shop, self.line = problem.shop._replace(at_end=False), problem.data[1]
        self.move_draws, self._budget = np.empty(1, np.uint64), budget
        self.destroy_operators = self.repair_operators = 1

    @in_python
    def lay_out(self, room: int, dtype: Any) -> None:
        super().lay_out(room, dtype)
        self.plan, self.draft = lay_out(self.rows[CURRENT], len(self.problem.shop.products))

    @in_python
    def weights(self) -> tuple[float, float, float]:
        return (unit := time_unit(self.shop)), unit, WEIGHT_RANGE * unit

    @in_python
    def go_to(self, start: Scored[Array], rng: Random) -> Judged:
        """A product that the start puts off is hard to bring forward; a wait is easy to mend."""
        shop, line = self.shop, self.line
        patient = construct(shop, line, shop.by_due_date, self.problem.limits, PATIENT)
        promise = simulate(shop._replace(drying_time=0.0), line, patient)
        if promise < start.cost and simulate(shop, line, patient) < inf:
            start = self._budget.record(patient, self.problem.cost(patient), 0)
        super().go_to(start, rng)
        structs.call(ScoredPlans.refresh, self)
        return float(self.plan.facts["score"]), float(self.plan.facts["barred"])

    @no_inline
    def refresh(self) -> None:
        link(
            self.shop,
            self.prices,
            self.draft,
            carry(self.draft, 0, self.solution(), 0, self.length),
        )
        self.plan.facts.count, self.plan.facts.score, self.plan.facts.lateness = 0, inf, inf
        self.adopt(self.rate(True, inf))

    def evaluate(self) -> Judged:
        self.lateness = self.plan.facts.lateness
        return self.plan.facts.score, float(self.plan.facts.barred)

    def scatter(self) -> None:
        self.draw_solution()
        self.refresh()

    def no_move(self) -> SeededMove:
        return SeededMove(reordering.Move(0, 0, 0, 0, 0), 0)

    def random_move(self, kind: int) -> SeededMove:
        if self.plan.facts.count == 0:
            return self.no_move()
        move = reordering.draw(self.shop, self.prices, self.plan, self.draws)
        return SeededMove(move, int(np.int64(scramble(~self.draws[0]))) | 1)

    def exact_up_to(self, most: float, record: float) -> float:
        return most

    @no_inline
    def evaluate_move(self, move: SeededMove, objective: float, most: float) -> Judged:
        if move.seed == 0:
            return self.evaluate()
        self.drafted = self.move_draws[0] = move.seed
        plan, draft = self.plan, self.draft
        whole = reordering.make(
            self.shop, self.prices, plan, move.reordering, draft, self.move_draws
        )
        return self.rate(whole, most)

    def make(self, move: SeededMove, change: float) -> None:
        if move.seed:
            self.after(move)
            self.adopt((self.lateness, 0.0))

    def after(self, move: SeededMove) -> Array:
        if move.seed == 0:
            return self.rows[CURRENT, : self.length]
        if move.seed != self.drafted:
            self.evaluate_move(move, inf, inf)
        return self.draft.batches[: self.draft.facts.count]

    def confirm(self, move: SeededMove, objective: float) -> Judged:
        self.lateness = self.cost(self.data, self.after(move))
        return objective, 0.0

    def true_objective(self, objective: float) -> float:
        return self.lateness

    def rebuild(self, count: int, destroy: int, repair: int, weight: float) -> int:
        if self.plan.facts.count:
            whole = rebuilding.rebuild(
                self.shop, self.prices, self.plan, self.draft, count, self.draws
            )
            self.adopt(self.rate(whole, inf))
        return 0

    @no_inline
    def rate(self, whole: bool, most: float) -> Judged:
        """Of the draft, if it is `whole`: it meets the demands."""
        self.lateness = inf
        if whole:
            scoring.rate(self.shop, self.prices, self.plan, self.draft, self.line, most)
            self.lateness = self.draft.facts.lateness
        if self.lateness == inf:
            return inf, 0.0
        return self.draft.facts.score, float(self.draft.facts.barred)

    @no_inline
    def adopt(self, rated: Judged) -> None:
        self.drafted = 0
        if rated[0] < inf:
            scoring.adopt(self.shop, self.prices, self.plan, self.draft)
            self.length = self.plan.facts.count
