"""Where settings are run on cases. A run is made once, and then read from the folder."""

from collections.abc import Iterable
from math import hypot
from statistics import median
from typing import NamedTuple

from experiments.analysis.ties import tied
from experiments.store.folder import Store
from experiments.tuning.config import Case
from experiments.workers.dispatch import dispatch
from experiments.workers.pool import Pool
from experiments.workers.runs import MethodConfig, Run
from problems.interface.budget import OVERRUN

NO_SOLUTION = 1.0

Key = tuple[str, str, int]


class Stored(NamedTuple):
    """What a tuning reads of a run."""

    method: str
    instance: str
    repeat: int
    status: str
    objective: float | None
    message: str | None
    evaluations: int | None = None
    seconds: float | None = None


class RunCache:
    measure = "objective"

    def __init__(self, pool: Pool, store: Store, defaults: MethodConfig) -> None:
        self._pool, self._store, self.defaults = pool, store, defaults
        self._runs: dict[Key, Stored] = {}
        self._references: dict[int, float] = {}
        """By a case's seed, the defaults' objective, or else the first that was scored on it."""
        self._typical = 0.0
        """The size that stands in for a reference of 0."""
        self.maximised = store.maximised()
        """The instances on which a higher objective is better."""
        self.failures: list[str] = []
        self.overruns: list[str] = []
        for row in store.scan(*Stored._fields):
            self._note(Stored(*row))

    @property
    def runs(self) -> int:
        return len(self._runs)

    def run(self, pairs: Iterable[tuple[MethodConfig, Case]]) -> None:
        missing = {
            key: Run(case.instance, entrant.on(case.instance.name), case.repeat, case.seed)
            for entrant, case in pairs
            if (key := key_of(entrant, case)) not in self._runs
        }
        if missing:
            self._store.expect_runs()
        for rows, _ in dispatch(self._pool, missing.values()):
            self._store.add(rows)
            self.maximised.update(row.instance for row in rows if row.maximise)
            for row in rows:
                self._note(Stored._make(getattr(row, name) for name in Stored._fields))

    def compare(self, entrants: list[MethodConfig], cases: list[Case]) -> None:
        """Make the runs that their scores on these cases need."""
        self.run((entrant, case) for case in cases for entrant in (self.defaults, *entrants))

    def run_defaults(self, cases: list[Case]) -> None:
        """Run what all scores on `cases` are measured against."""
        self.run((self.defaults, case) for case in cases)
        objectives = (self.objective(self.defaults, case) for case in cases)
        self._typical = median([abs(objective) for objective in objectives if objective] or [0.0])

    def objective(self, entrant: MethodConfig, case: Case) -> float | None:
        """What is tuned, of one run."""
        return self._runs[key_of(entrant, case)].objective

    def has_failed(self, entrant: MethodConfig, case: Case) -> bool:
        run = self._runs.get(key_of(entrant, case))
        return run is not None and run.status == "failed"

    def modelled(self, entrant: MethodConfig, case: Case) -> float:
        """The score as the model gets it."""
        return self.score(entrant, case)

    def sign(self, case: Case) -> int:
        return -1 if case.instance.name in self.maximised else 1

    def score(self, entrant: MethodConfig, case: Case) -> float:
        """The loss against the defaults' objective as a share of its size; lower is better."""
        return self.lag(entrant, self.defaults, case)

    def lag(self, entrant: MethodConfig, rival: MethodConfig, case: Case) -> float:
        """The entrant's score less the rival's; 0 if their objectives tie."""
        baseline = self._standing(rival, case)
        one, other = self.objective(entrant, case), self.objective(rival, case)
        if one is not None and other is not None and tied(one, other):
            return 0.0
        return self._standing(entrant, case) - baseline

    def _standing(self, entrant: MethodConfig, case: Case) -> float:
        """Large changes are damped to stay inside (-1, 1), so any solution beats none."""
        objective = self.objective(entrant, case)
        if objective is None:
            return NO_SOLUTION
        default = self.objective(self.defaults, case)
        reference = self._references.setdefault(
            case.seed, objective if default is None else default
        )
        change = self.sign(case) * (objective - reference)
        self._typical = self._typical or abs(change)
        return change and change / hypot(change, reference or self._typical)

    def _note(self, run: Stored) -> None:
        self._runs[run[:3]] = run
        if run.status == "failed":
            self.failures.append(f"{run.method} on {run.instance}: {run.message}")
        elif OVERRUN in (run.message or ""):
            self.overruns.append(f"{run.method} on {run.instance}: {run.message}")


def key_of(entrant: MethodConfig, case: Case) -> Key:
    return entrant.label, case.instance.name, case.repeat
