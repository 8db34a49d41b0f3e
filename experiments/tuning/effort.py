"""Tuning for the effort to reach a target, with the capping of Hutter et al. (2009)."""

from math import ceil, inf, log
from statistics import fmean

from experiments.solve import Capped
from experiments.store.folder import Store
from experiments.tuning.config import Case, Tuning
from experiments.tuning.race import FIRST_STAGE, Racer, stages
from experiments.tuning.run_cache import RunCache, Stored, key_of
from experiments.workers.pool import Pool
from experiments.workers.runs import MethodConfig
from problems.interface import DEFAULT_EVALUATIONS
from problems.interface.rounding import slack

CAPPED = 2.0
"""A run that is capped is taken to need so many times its cap."""
LEAST_EFFORT = 1e-6
CAP_MARK = "@"
"""It stands between a setting's label and the cap, in the label of a run that had one."""


class EffortCache(RunCache):
    """A score is the difference from the defaults' effort, as a share of their mean effort."""

    def __init__(self, pool: Pool, store: Store, tuning: Tuning) -> None:
        self.measure, self._penalty = tuning.config.minimise, tuning.config.penalty
        self._capped: dict[tuple[str, str, int], list[tuple[float, Stored]]] = {}
        super().__init__(pool, store, tuning.defaults)

    def run_defaults(self, cases: list[Case]) -> None:
        self.run((self.defaults, case) for case in cases)
        self._typical = fmean(self.objective(self.defaults, case) for case in cases)

    def compare(self, entrants: list[MethodConfig], cases: list[Case]) -> None:
        self.run_capped(
            [(each, case, inf) for case in cases for each in (self.defaults, *entrants)]
        )

    def run_capped(self, wanted: list[tuple[MethodConfig, Case, float]]) -> None:
        unknown = (each for each in wanted if self.effort(*each) is None)
        self.run([(self._with_cap(*each), each[1]) for each in unknown])

    def effort(self, entrant: MethodConfig, case: Case, cap: float) -> float | None:
        """Infinity if it is above `cap`, and None if the runs so far do not tell."""
        found, limit = None, self._limit(entrant, case)
        for own_cap, run in self._capped.get(key_of(entrant, case), ()):
            spent = max(LEAST_EFFORT, getattr(run, self.measure) or 0)
            if self._hits(entrant, case, run) and (spent <= own_cap or own_cap == inf):
                return spent if spent <= cap else inf
            if own_cap == inf or run.status == "failed":
                return self._penalty * limit if cap >= limit or run.status == "failed" else inf
            found = inf if own_cap >= cap else found
        return found

    def objective(self, entrant: MethodConfig, case: Case) -> float:
        effort = self.effort(entrant, case, inf)
        assert effort is not None
        return effort

    def has_failed(self, entrant: MethodConfig, case: Case) -> bool:
        return any(run.status == "failed" for _, run in self._capped.get(key_of(entrant, case), ()))

    def sign(self, case: Case) -> int:
        return 1

    def modelled(self, entrant: MethodConfig, case: Case) -> float:
        """Efforts differ by factors."""
        return log(self.objective(entrant, case))

    def share(self, effort: float) -> float:
        return effort / self._typical

    def _standing(self, entrant: MethodConfig, case: Case) -> float:
        return self.share(self.objective(entrant, case))

    def _limit(self, entrant: MethodConfig, case: Case) -> float:
        limits = entrant.on(case.instance.name).limits
        limit = limits.time_limit if self.measure == "seconds" else limits.max_evaluations
        return limit or DEFAULT_EVALUATIONS

    def _hits(self, entrant: MethodConfig, case: Case, run: Stored) -> bool:
        """Without a target, a program hits by answering within its time."""
        spent, target = getattr(run, self.measure), entrant.on(case.instance.name).limits.target
        if run.objective is None or spent is None or run.status == "optimal":
            return run.status == "optimal" and spent is not None
        if target is None:
            return bool(spent < self._limit(entrant, case))
        return super().sign(case) * (run.objective - target) <= slack(target)

    def _with_cap(self, entrant: MethodConfig, case: Case, cap: float) -> MethodConfig:
        entrant = entrant.on(case.instance.name)
        if cap >= self._limit(entrant, case) or (entrant.program and self.measure != "seconds"):
            return entrant
        field = "time_limit" if entrant.program else f"cap_{self.measure}"
        limits = Capped.model_construct(None, **dict(entrant.limits) | {field: cap})
        return entrant._replace(label=f"{entrant.label}{CAP_MARK}{cap!r}", limits=limits)

    def _note(self, run: Stored) -> None:
        super()._note(run)
        label, _, cap = run.method.partition(CAP_MARK)
        runs = self._capped.setdefault((label, run.instance, run.repeat), [])
        runs[:] = sorted([*runs, (float(cap or inf), run)], key=lambda each: each[0])


def capped_race(
    cache: EffortCache, entrants: list[MethodConfig], champion: MethodConfig, cases: list[Case]
) -> list[Racer]:
    """As `race`, but a run ends once its racer has spent what the champion needs for the stage."""
    racers = [Racer(entrant) for entrant in entrants]
    left = [0.0] * len(racers)
    running = list(range(len(racers)))
    for stage in stages(cases, FIRST_STAGE):
        cache.compare([champion], stage if running else [])
        for index in running:
            left[index] += sum(cache.objective(champion, case) for case in stage)
        for case in stage:
            caps = {
                n: ceil(left[n]) if cache.measure == "evaluations" else left[n] for n in running
            }
            cache.run_capped([(entrants[n], case, cap) for n, cap in caps.items()])
            for index, cap in caps.items():
                effort = cache.effort(entrants[index], case, cap) or inf
                if effort == inf:
                    effort = CAPPED * max(cap, cache.objective(champion, case))
                    racers[index].capped[case.seed] = log(effort)
                racers[index].lags.append(cache.share(effort - cache.objective(champion, case)))
                left[index] -= effort
            running = [n for n in running if left[n] > 0 or (left[n] == 0 and case is stage[-1])]
    return racers
