"""A walk on the score of scoring.py, by the moves of reordering.py and rebuilding.py."""

from functools import cache
from math import inf
from random import Random
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from problems.compiled import Array, warm_up
from problems.compiled.cache import digest_of, folder_of
from problems.compiled.program import Program, apart
from problems.compiled.steps import SHARED, Ground, arrive, keep
from problems.compiled.walk import CompiledWalk
from problems.interface import Budget, InputError, Params, Scored, Tune
from problems.interface.fields import Positive
from problems.interface.loops.annealing import cool
from problems.interface.penalty import Pace
from problems.interface.walk import Trial
from problems.paint_shop.exact.counting import MANY_COLUMNS, count, load_solver
from problems.paint_shop.exact.explorer import Explorable
from problems.paint_shop.guided import rebuilding, reordering, scoring
from problems.paint_shop.guided.draft import Draft, TimedPlan, carry, lay_out, link
from problems.paint_shop.guided.prices import TOLERANCE, Prices, prices_of, time_unit
from problems.paint_shop.guided.reordering import Move
from problems.paint_shop.line import State, simulate
from problems.paint_shop.paper.constructions import PATIENT, construct
from problems.paint_shop.shop import BATCH, Shop

DEFAULT_EVALUATIONS = 200_000
PROBES = 60
COUNTING_SHARE = 0.25
"""For a larger counting bound than `lower_bound` has time for."""


class GuidedParams(Params):
    heat: Annotated[Positive, Tune(0.1, 3, log=True)] = 0.5
    """The first temperature, in units between an operation's time and a small batch's."""
    cooling: Annotated[Positive, Field(le=1), Tune(0.02, 1, log=True)] = 0.15
    """The last temperature, as a share of the first."""
    tolerance: Annotated[Positive, Tune(0.1, 10, log=True)] = TOLERANCE
    """How much waste by changes of colour a move may add on average, in the same units."""


def guided(problem: Explorable, params: GuidedParams, budget: Budget[Array], rng: Random) -> None:
    """Annealing among the changes of colour and the sizes that the counting bound shows."""
    prepare(problem, budget)
    budget.default_to(evaluations=DEFAULT_EVALUATIONS)
    _search(problem, params, budget, rng)


def prepare(problem: Explorable, budget: Budget[Array]) -> None:
    with budget.paused():
        load_solver()
        _compile(type(problem))


def _search(problem: Explorable, params: GuidedParams, budget: Budget[Array], rng: Random) -> None:
    if budget.best is None:
        problem.begin(budget, rng)
    walk = GuidedWalk(problem, budget, params.tolerance)
    while budget.best is None and not budget.exhausted:
        problem.anneal(budget.evaluate(problem.random_solution(rng)), budget, rng, PROBES, 0.0)
    if budget.best and not budget.exhausted:
        walk.go_to(budget.best)
        walk.run(cool, rng, params.heat * time_unit(problem.shop), float(params.cooling))


@cache
def _compile(model: type[Explorable]) -> None:
    def exercise() -> None:
        problem = model.sample()
        _search(problem, GuidedParams(), Budget(problem.cost, 2), Random(0))

    warm_up("paint-shop guided search", exercise, simulate)


class Bench(NamedTuple):
    shop: Shop
    prices: Prices
    plan: TimedPlan
    draft: Draft
    line: State


LEDGER = np.dtype([(name, "f8") for name in ("kept", "fine", "least_fine")])
"""The kept plan's score, and what the score charges for each batch with a forbidden wait."""
FINE_RISE, FINE_RANGE = 1.005, 30


class Ledger(NamedTuple):
    figures: Any
    shop: Shop
    """With its own rule on waiting."""


def _draw(walk: Ground) -> Move:
    return reordering.draw(walk.data.shop, walk.data.prices, walk.data.plan, walk.draws)


def _attempt(walk: Ground, move: Move, most: float) -> Trial:
    shop, prices, plan, draft, _ = walk.data
    walk.tally.evaluations += 1
    return _rated(walk, reordering.make(shop, prices, plan, move, draft, walk.draws), most)


def _rebuild(walk: Ground, remove: int) -> None:
    shop, prices, plan, draft, _ = walk.data
    walk.tally.evaluations += 1
    if plan.facts.count:
        whole = rebuilding.rebuild(shop, prices, plan, draft, remove, walk.draws)
        _take(walk, _rated(walk, whole, inf))


@apart
def _rated(walk: Ground, whole: bool, most: float) -> Trial:
    shop, prices, plan, draft, line = walk.data
    if not whole:
        return Trial(0, inf, 0.0, inf)
    scoring.rate(shop, prices, plan, draft, line, most)
    lateness, barred = draft.facts.lateness, float(draft.facts.barred)
    record = not barred and lateness < walk.tally.best - shop.rounding
    cost = -inf if record else draft.facts.score + barred * walk.state.figures.fine
    return Trial(0, lateness, barred, cost)


@apart
def _take(walk: Ground, trial: Trial) -> None:
    shop, prices, plan, draft, _ = walk.data
    if trial.objective < inf:
        scoring.adopt(shop, prices, plan, draft)
        walk.tally.length = plan.facts.count
        arrive(walk, trial.objective, trial.violation)


def _confirm(walk: Ground) -> None:
    batches = walk.current[: walk.tally.length]
    walk.tally.objective = simulate(walk.state.shop, walk.data.line, batches)


def _refresh(walk: Ground) -> None:
    shop, prices, plan, draft, _ = walk.data
    link(shop, prices, draft, carry(draft, 0, walk.current, 0, walk.tally.length))
    plan.facts.count, plan.facts.score = 0, inf
    _take(walk, _rated(walk, True, inf))


def _cost(walk: Ground) -> float:
    facts = walk.data.plan.facts
    return float(facts.score + facts.barred * walk.state.figures.fine)


def _kept_cost(walk: Ground) -> float:
    figures = walk.state.figures
    return float(figures.kept + walk.tally.kept_violation * figures.fine)


def _keep(walk: Ground) -> None:
    walk.state.figures.kept = walk.data.plan.facts.score
    keep(walk)


def _adapt(walk: Ground, pace: Pace) -> None:
    figures = walk.state.figures
    fine = figures.fine * FINE_RISE if walk.tally.violation else figures.fine / FINE_RISE
    figures.fine = max(figures.least_fine, min(fine, FINE_RANGE * figures.least_fine))


_OWN = _draw, _attempt, _rebuild, _take, _confirm, _refresh, _cost, _kept_cost, _keep, _adapt
_STEPS = SHARED | {step.__name__[1:]: step for step in _OWN}
PROGRAM = Program("paint_shop", digest_of(folder_of(_draw)), {}, _STEPS, counts_references=False)


class GuidedWalk(CompiledWalk):
    """Its `cost` is the score. Its objective, which the budget sees, is the lateness."""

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
        self._prices = prices_of(problem.shop, problem.spans, counts, floor, tolerance)
        super().__init__(problem, budget, PROGRAM, None)

    def _enter(self, start: Scored[Array]) -> None:
        """A product that the start puts off is hard to bring forward; a wait is easy to mend."""
        problem: Any = self.problem
        shop, state = problem.shop._replace(at_end=False), problem.state
        patient = construct(shop, state, shop.by_due_date, problem.limits, PATIENT)
        promise = simulate(shop._replace(drying_time=0.0), state, patient)
        if promise < start.cost and (lateness := simulate(shop, state, patient)) < inf:
            start = Scored(patient, lateness)
        self.lay(16 + 4 * len(start.solution), BATCH)
        bench = Bench(shop, self._prices, *lay_out(self.ground.current, len(shop.products)), state)
        figures = np.array([(inf, time_unit(shop), time_unit(shop))], LEDGER)[0]
        self.ground = self.ground._replace(data=bench, state=Ledger(figures, problem.shop))
        super()._enter(start)
        self.run(_refresh, Random(0))
