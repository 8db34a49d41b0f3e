"""Any method on a noisy cost, by sample average approximation (Kleywegt et al. 2002).

the candidates are the user's start and the problem's own
for each of a few stages:
    measure how large the noise is, beside the difference that a move makes
    run the method on the mean over common draws: more with more noise, budget and stages behind
    compare its best with the leader on new draws, and let the better one lead
compare all candidates on new draws once more

No draw is used twice, so whatever a search has fitted to its own does not sway a comparison.
"""

from math import inf, sqrt
from random import Random
from statistics import fmean, variance
from typing import Any

from heuristics.annealing import refining
from heuristics.auto import DEFAULT_SECONDS, auto
from heuristics.methods import run_method
from problems.interface import DEFAULT_EVALUATIONS, Budget, Method
from problems.interface.budget import Improvement
from problems.interface.stand_in import Noisy, mean_of, violation_of

STAGES = (0.16, 0.1), (0.18, 0.25), (0.2, 0.5), (0.22, 1.0)
"""For each: its share of the budget, and of the usual number of draws."""
PROBING, COMPARING = 0.005, 0.025
"""Shares of the budget: for each measure of the noise, and each comparison."""
PROBES, LEAST_NOISE, MOST_NOISE = 5, 0.3, 3.0
FEWER_DRAWS, LEAST_SOLUTIONS = 8, 100
"""Solutions are compared on noise * sqrt(all draws) / 8 draws, if that leaves 100 to be tried."""


class NoisySearch:
    """An evaluation is one solution on one draw, or on one of the problem's blocks of draws."""

    def __init__(self, noise: Noisy, budget: Budget[Any], rng: Random, start: Any) -> None:
        self._noise, self._budget, self._rng = noise, budget, rng
        self._next_draw = rng.getrandbits(30)
        self._start = start
        self.leader: Any = start
        self.trace: list[Improvement] = []
        """The leader's mean in each comparison."""
        self.draws_used = 0
        """On how many draws the last stage compared its solutions."""
        self._candidates = [] if start is None else [start]

    def new_draws(self, count: int) -> range:
        self._next_draw += count
        return range(self._next_draw - count, self._next_draw)

    def run(self, method: Method, params: Any, target: float) -> None:
        budget = self._budget
        if is_auto := method.run is auto:
            budget.default_to(seconds=DEFAULT_SECONDS)
        budget.default_to(evaluations=DEFAULT_EVALUATIONS)
        anneals = is_auto and params.search in ("annealing", "race")

        def search(stand_in: Any) -> None:
            if anneals:
                settings: dict[str, Any] = {"rounds": 1}
                if share != STAGES[0][0]:
                    settings |= refining(stand_in)
                budget.engine.run(stand_in, "annealing", settings, budget, self._rng)
            else:
                run_method(stand_in, method, params, budget, self._rng)

        self._stage(lambda each: each.begin(budget, self._rng), 1.0, self._blocks(0.2), None)
        for share, factor in STAGES:
            if budget.exhausted or (self.trace and self.trace[-1].objective <= target):
                return
            leader = self.leader
            if self._stage(search, share, self._blocks(factor), leader) and self.leader is leader:
                budget.message = f"stalled: stopped after {budget.stall:,} solutions without gain"
                return
        self._compare(self._candidates, 1 - budget.progress)

    def _stage(self, search: Any, share: float, blocks: int, start: Any) -> bool:
        """Whether the search has stalled."""
        budget, before, earlier = self._budget, self._budget.evaluations, self.leader
        self.draws_used = self._noise.fixed_draws or blocks * self._noise.block
        stand_in: Any = self._noise.averaged(self.new_draws(self.draws_used))
        blocks = 1 if self._noise.fixed_draws else blocks
        allowed, seconds = budget.part_of(share)
        if allowed < inf and not (allowed := budget.allow(int(allowed)) // blocks):
            return False
        stand_in._equip(budget)
        try:
            with budget.stage(stand_in, allowed, seconds, start):
                search(stand_in)
                stalled = budget.stalled
        finally:
            budget.evaluations = before + (budget.evaluations - before) * blocks
            if found := budget.answer:
                self._candidates.append(found.solution)
            if found and (earlier is None or earlier is not self._start):
                self.leader = found.solution  # In case there is no budget left to compare them.
        if found:
            rivals = [] if earlier is None else [earlier]
            self._compare([*rivals, found.solution], COMPARING)
        return stalled

    def _compare(self, candidates: list[Any], share: float) -> None:
        """The least mean leads. The user's start yields only to a lead of one standard error."""
        problem, budget = self._noise.problem, self._budget
        sound = [each for each in candidates if not violation_of(problem, each)]
        by_data: dict[str, Any] = {}
        for each in sound:
            by_data.setdefault(repr(problem.to_data(each)), each)
        distinct = list(by_data.values())
        self.leader = distinct[0] if len(distinct) == 1 else self.leader
        if len(distinct) < 2 and self.trace:
            return
        if not (samples := self._sampled(distinct, share, 2))[0]:
            return
        best = min(range(len(distinct)), key=lambda n: mean_of(samples[n]))
        if self._start is not None and distinct[0] is self._start and inf not in samples[0]:
            gains = [a - b for a, b in zip(samples[0], samples[best], strict=True)]
            best *= len(gains) > 1 and fmean(gains) > sqrt(variance(gains) / len(gains))
        self.leader = distinct[best]
        self.trace.append(Improvement(budget.evaluations, budget.seconds, mean_of(samples[best])))

    def _sampled(self, solutions: list[Any], share: float, least: int = 0) -> list[list[float]]:
        """Their costs on as many common draws as that share of the budget pays for."""
        budget, block = self._budget, self._noise.block
        evaluations, seconds = budget.part_of(max(share, 0.0))
        left = min(max(evaluations, least * len(solutions)), budget.allow(2**62))
        samples: list[list[float]] = [[] for _ in solutions or [0]]
        end, step = budget.seconds + seconds, 1
        while (
            solutions and (step := int(min(step, left // len(solutions)))) and not budget.exhausted
        ):
            begun, draws = budget.seconds, self.new_draws(step * block)
            for own, solution in zip(samples, solutions, strict=True):
                own += self._noise.samples(solution, draws)
            budget.evaluations += step * len(solutions)
            left -= step * len(solutions)
            if (now := budget.seconds) >= end:
                break
            step *= 2 if 4 * (now - begun) < end - now else 1
        return samples

    def _affordable(self, solution: Any) -> float:
        """About how many draws the whole budget pays for."""
        budget, draws = self._budget, self._noise.block
        while budget.max_evaluations == inf:
            cost = self._noise.averaged(self.new_draws(draws)).cost
            cost(solution)  # It may have to be compiled.
            begun = budget.seconds
            cost(solution)
            if (took := budget.seconds - begun) > 2e-4:
                return budget.time_limit * draws / took
            draws *= 4
        return budget.max_evaluations * draws

    def _blocks(self, factor: float) -> int:
        problem, block = self._noise.problem, self._noise.block
        centre = problem.start(self._rng) if self.leader is None else self.leader
        near = [problem.random_neighbour(centre, self._rng) for _ in range(PROBES)]
        own, *others = self._sampled([centre, *near], PROBING)
        changes = [[b - a for a, b in zip(own, each, strict=True)] for each in others]
        changes = [each for each in changes if len(each) > 1 and all(abs(x) < inf for x in each)]
        ratio = MOST_NOISE
        if changes:
            noise = fmean(map(variance, changes))
            signal = fmean(fmean(each) ** 2 for each in changes) - noise / len(own)
            ratio = sqrt(noise / signal) if signal > 0 else MOST_NOISE * (noise > 0)
            ratio = max(LEAST_NOISE * (len(set(own)) > 1), min(ratio, MOST_NOISE))
        draws = self._affordable(centre)
        usual = min(ratio * sqrt(draws) / FEWER_DRAWS, draws / LEAST_SOLUTIONS / len(STAGES))
        return max(1, round(factor * usual / block))
