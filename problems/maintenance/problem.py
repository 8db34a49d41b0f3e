"""Batches and maintenance behind the problem interface."""

from functools import cached_property
from math import ceil, inf, isfinite
from random import Random
from typing import Any, ClassVar

import numpy as np

from problems.compiled import Array, stream
from problems.interface import Budget, Evaluation, InputError, Method, Params
from problems.interface.rounding import EPSILON, SUM_ERROR
from problems.maintenance import bounds, moves, recursion, schedule
from problems.maintenance.exact import Tree, seconds_needed
from problems.maintenance.generate import Factors, generate
from problems.maintenance.instance import MAX_BATCHES, Instance, Plan
from problems.maintenance.machine import Machine, batch_room, cost, pack
from problems.maintenance.sism import best_by_runs
from problems.maintenance.sizing import size_batches
from problems.published.compiled_model import CompiledModel, ModelKernels

DEFAULT_SECONDS = 60
QUICK_SECONDS = 2
DESCENT_MOVES = 1_500
DIGITS = 13
"""Of a continuous size in a plan."""
WHOLE_GAP, CONTINUOUS_GAP = 1e-11, 1e-9
"""How well sizes are found and costed, as a share of the cost that depends on the plan."""


def sism(problem: "Maintenance", params: Params, budget: Budget[Array], rng: Random) -> None:
    """SISM: add batches while the cost falls, sizing them without regard to rework and repairs."""
    budget.default_to(seconds=DEFAULT_SECONDS)
    budget.details["cost_by_runs"] = [best.cost for best in best_by_runs(problem.machine, budget)]


def _recursion_suits(machine: Machine) -> bool:
    """The tree's time is the less certain, so it must promise to save more than a little."""
    return recursion.seconds_needed(machine) < max(QUICK_SECONDS, seconds_needed(machine))


def exact(problem: "Maintenance", params: Params, budget: Budget[Array], rng: Random) -> None:
    """The full cost's optimum: by a recursion over whole parts, or by branch and bound."""
    if problem.exact_seconds() == inf:
        raise InputError(
            "exact: this instance allows too many runs and batches; use annealing or tabu"
        )
    budget.default_to(seconds=DEFAULT_SECONDS)
    machine, start = problem.machine, problem.begin(budget, rng)
    with budget.share(0.25):
        best = problem.anneal(start, budget, rng, DESCENT_MOVES, 0.0)
    if not budget.exhausted and _recursion_suits(machine):
        recursion.Recursion(machine, budget).search()
    elif not budget.exhausted:
        _, level = size_batches(machine, *moves.outline(machine, best.solution))
        Tree(machine, level, budget).search()
    if not budget.proved:
        budget.message = (
            "a limit stopped the search before it had a proof"
            if budget.exhausted or bounds.beyond_cap(machine) == inf
            else f"no proof: plans of over {MAX_BATCHES:,} batches, our cap, may cost less"
        )


class Maintenance(CompiledModel[Instance]):
    """Batches and preventive maintenance on a machine that wears; minimise the total cost."""

    name = "maintenance"
    instance_schema, solution_schema, factor_schema = Instance, Plan, Factors
    methods: ClassVar = {"sism": Method(sism), "exact": Method(exact)}
    generate = staticmethod(generate)
    kernels = ModelKernels(cost, moves.neighbour)

    def __init__(self, instance: Instance) -> None:
        self.machine = pack(instance)
        self._wear = instance.parts * instance.processing_time / instance.weibull_scale
        self._bound, batches = bounds.without_wear(self.machine)
        self._batches = min(batches, MAX_BATCHES)
        super().__init__(instance, self.machine, np.float64, 4 * MAX_BATCHES)

    @cached_property
    def _sound_runs(self) -> int:
        """About how many runs it takes to avoid all failures."""
        return max(1, ceil(min(self._wear, batch_room(self.machine, 1))))

    def judge(self, plan: Plan, timeline: bool) -> Evaluation:
        return schedule.evaluate(self.instance, plan, timeline)

    def to_data(self, solution: Array) -> dict[str, Any]:
        runs: list[list[float]] = [[]]
        for size in reversed(solution.tolist()):
            if size:
                runs[-1].append(round(size) if self.machine.whole else float(f"{size:.{DIGITS}g}"))
            else:
                runs.append([])
        return {"runs": runs}

    def from_data(self, data: Any) -> Array:
        """Turn a plan, as `result.solution` holds it, into the array that the searches use."""
        sizes = [size for run in Plan.model_validate(data).runs for size in (0.0, *run)]
        return np.array(sizes[:0:-1])

    def slack(self, cost: float) -> float:
        """The cost that every plan has counts only with the rounding of its sums and sizes."""
        if not isfinite(cost):
            return 0.0
        instance, varying = self.instance, abs(cost - self.machine.constant)
        sums = SUM_ERROR * abs(cost)
        held = abs(cost - instance.rework_cost * instance.defect_rate_in_control * instance.parts)
        clock = 2 * EPSILON * (self._batches + self._sound_runs) * held
        if instance.whole_parts:
            return sums + clock + WHOLE_GAP * varying
        return sums + clock + CONTINUOUS_GAP * varying + 20 * 0.1**DIGITS * held

    def random_solution(self, rng: Random) -> Array:
        """Random batch counts that meet the due date, and the best sizes for them."""
        runs = bounds.fitting_runs(self.machine, rng.randint(1, self._sound_runs + 2))
        most = min(batch_room(self.machine, runs), 2 * (runs + self._batches))
        batches = rng.randint(runs, max(runs, most))
        counts = np.diff([0, *sorted(rng.sample(range(1, batches), runs - 1)), batches])
        return size_batches(self.machine, counts, rng.randrange(counts[0]), rng.choice((0.0, inf)))[
            0
        ]

    def start(self, rng: Random) -> Array:
        """The best of a single run and of equal runs that about avoid failures."""
        plans = []
        for wanted in (1, self._sound_runs, self._sound_runs + 1):
            runs = bounds.fitting_runs(self.machine, wanted)
            each = max(1, min(self._batches, batch_room(self.machine, runs)) // runs)
            plans.append(size_batches(self.machine, np.full(runs, each, np.int64), 0, inf)[0])
        return min(plans, key=self.cost)

    def crossover(self, mother: Array, father: Array, rng: Random) -> Array:
        return moves.crossover(self.machine, mother, father, stream(rng))

    def lower_bound(self) -> float:
        return self._bound

    def infeasibility(self) -> str | None:
        instance = self.instance
        if instance.setup_time <= self.machine.spare_time:
            return None
        needed = instance.setup_time + instance.parts * instance.processing_time
        return f"even one batch takes {needed:.10g}, and the due date is {instance.due_date:.10g}"

    def exact_seconds(self) -> float:
        """A rough estimate of the time that `exact` needs; infinity beyond its size limit."""
        machine = self.machine
        return (recursion.seconds_needed if _recursion_suits(machine) else seconds_needed)(machine)

    def features(self) -> dict[str, float]:
        return {
            "total_demand": self.instance.parts,
            "work_per_failure": self._wear,
            "load": self.instance.parts * self.instance.processing_time / self.instance.due_date,
        }

    def exercise(self, rng: Random) -> None:
        super().exercise(rng)
        exact(self, Params(), Budget(self.cost, max_evaluations=4), rng)
        recursion.Recursion(self.machine._replace(whole=True), Budget(self.cost))
