"""The trials. They follow from the runs alone, so resuming is replaying from the stored runs."""

from collections.abc import Iterator
from random import Random
from statistics import fmean
from typing import NamedTuple

from experiments.analysis.ties import net_mean
from experiments.studies.seeds import derive_seed
from experiments.tuning.config import Case, Tuning
from experiments.tuning.model import Model
from experiments.tuning.proposals import proposal
from experiments.tuning.race import Finish, last_race, race
from experiments.tuning.run_cache import RunCache
from experiments.tuning.space import Values
from experiments.workers.runs import MethodConfig

FIRST_CASES, TRIALS_A_CASE = 6, 4
"""The trials begin on a few cases, and take in another now and then."""
FEWEST_TO_MODEL, MOST_TO_MODEL = 4, 150
GOOD, FINALISTS = 5, 3
LAST_CASES, RUNS_A_LAST_CASE = 16, 15
"""The last race has at least so many cases, and else one for so many runs of the trials."""


class TuningTrial(NamedTuple):
    number: int
    entrant: MethodConfig
    point: Values
    score: float
    """The champion's mean at the time, plus the trial's mean lag behind it."""
    runs: int


class Course(NamedTuple):
    """How a trial came about and ended."""

    origin: str | None
    """"defaults", "initial", "random" or "model"; an earlier release did not say."""
    dropped: bool = False


Entry = tuple[TuningTrial, Course]


class Search:
    def __init__(self, tuning: Tuning, cache: RunCache, known: list[Entry]) -> None:
        """`known` are the trials that an earlier call finished."""
        self._tuning, self._cache, self._known = tuning, cache, known
        self._config, self._space = tuning.config, tuning.space
        shuffled = self._rng("cases").sample(tuning.training, len(tuning.training))
        self._cases = sorted(shuffled, key=lambda case: case.repeat)
        self._scores: dict[str, dict[int, float]] = {}
        """By label and the case's seed: the runs up to this trial, whatever else is stored."""
        self.trials: list[TuningTrial] = []
        self.courses: list[Course] = []

    def batches(self) -> Iterator[list[Entry]]:
        defaults, cases = self._tuning.defaults, self._cases_at(0)
        self._cache.run_defaults(cases)
        self._note(defaults, cases)
        first = TuningTrial(0, defaults, self._space.default_point(), 0.0, len(cases))
        yield self._kept(self._known[:1] or [(first, Course("defaults"))])
        for start in range(1, self._config.trials, self._config.batch):
            numbers = range(start, min(start + self._config.batch, self._config.trials))
            known = self._known[start : numbers.stop]
            batch = [self._recalled(trial, start) for trial, course in known if not course.origin]
            if rest := numbers[len(batch) :]:
                batch += self._race(rest, start)
            yield self._kept(batch)

    def finish(self) -> Finish:
        """Race the best few on new seeds, first on the instances that the trials have met least."""
        if not self.courses[-1].origin:  # An earlier release has concluded it.
            return Finish([], min(self.trials, key=lambda trial: trial.score).entrant, [])
        own = self._space.completed({})
        ranked = [
            each.entrant for each in self._ranked(self.model()) if each.number and each.point != own
        ]
        runs = sum(map(len, self._scores.values()))
        cases = _fresh(self._cases, max(LAST_CASES, runs // RUNS_A_LAST_CASE), self._config.seed)
        return last_race(self._cache, ranked[:FINALISTS], cases)

    def model(self) -> Model:
        """Of the best trials and the latest."""
        trials = self._distinct()
        if len(trials) > MOST_TO_MODEL:
            earlier = sorted(trials[1 : -MOST_TO_MODEL // 2], key=lambda trial: trial.score)
            trials[1 : -MOST_TO_MODEL // 2] = earlier[: MOST_TO_MODEL // 2]
        scores = [self._scores[trial.entrant.label] for trial in trials]
        return Model(self._space, [trial.point for trial in trials], scores)

    def _race(self, numbers: range, start: int) -> list[Entry]:
        model, cases = self.model(), self._cases_at(start)
        ranked = self._ranked(model)
        champion, good = ranked[0].entrant, [trial.point for trial in ranked[:GOOD]]
        tried = [trial.point for trial in self.trials]
        origins = []
        for number in numbers:
            point, origin = self._propose(number, model, good, tried)
            tried.append(point)
            origins.append(origin)
        points = tried[len(self.trials) :]
        self._note(champion, cases)
        level = fmean(self._scores[champion.label][case.seed] for case in cases)
        order = self._rng("order", start).sample(cases, len(cases))
        entrants = [self._tuning.entrant(point) for point in points]
        racers = race(self._cache, entrants, champion, order, self._config.racing)
        trials = []
        for number, point, origin, racer in zip(numbers, points, origins, racers, strict=True):
            self._note(racer.entrant, order[: (runs := len(racer.lags))])
            trial = TuningTrial(number, racer.entrant, point, level + net_mean(racer.lags), runs)
            trials.append((trial, Course(origin, runs < len(cases))))
        return trials

    def _propose(
        self, number: int, model: Model, good: list[Values], tried: list[Values]
    ) -> tuple[Values, str | None]:
        informed = len(self.trials) >= FEWEST_TO_MODEL
        if number < len(self._known):
            point, origin = self._known[number][0].point, self._known[number][1].origin
        elif number <= len(self._tuning.initial):
            point, origin = self._tuning.initial[number - 1], "initial"
        else:
            rng = self._rng("trial", number)
            point = proposal(self._space, model if informed else None, good, tried, rng)
            origin = "model" if informed else "random"
        if informed:
            model.assume(point)
        return point, origin

    def _recalled(self, trial: TuningTrial, start: int) -> Entry:
        """An earlier release raced it, on all the training cases in this order."""
        training = self._tuning.training
        order = self._rng("order", start).sample(training, len(training))
        self._note(trial.entrant, order[: trial.runs])
        return trial, Course(None, trial.runs < len(training))

    def _kept(self, batch: list[Entry]) -> list[Entry]:
        self.trials += [trial for trial, _ in batch]
        self.courses += [course for _, course in batch]
        return batch

    def _note(self, entrant: MethodConfig, cases: list[Case]) -> None:
        self._cache.compare([entrant], cases)
        scores = {case.seed: self._cache.score(entrant, case) for case in cases}
        self._scores.setdefault(entrant.label, {}).update(scores)

    def _ranked(self, model: Model) -> list[TuningTrial]:
        trials = self._distinct()
        return [trials[n] for n in model.expected([t.point for t in trials]).argsort(stable=True)]

    def _distinct(self) -> list[TuningTrial]:
        return list({trial.entrant.label: trial for trial in self.trials}.values())

    def _cases_at(self, number: int) -> list[Case]:
        return self._cases[: FIRST_CASES + number // TRIALS_A_CASE if self._config.racing else None]

    def _rng(self, *purpose: str | int) -> Random:
        return Random(derive_seed(self._config.seed, *purpose))


def _fresh(training: list[Case], count: int, seed: int) -> list[Case]:
    instances = [case.instance for case in reversed(training) if case.repeat == 1]
    cases = []
    for number in range(count):
        repeat = training[-1].repeat + 1 + number // len(instances)
        instance = instances[number % len(instances)]
        cases.append(Case(instance, repeat, derive_seed(seed, instance.name, repeat)))
    return cases
