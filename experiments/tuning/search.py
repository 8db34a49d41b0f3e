"""The trials. They follow from the runs alone, so resuming is replaying from the stored runs."""

from collections.abc import Iterator, Mapping
from random import Random
from statistics import fmean
from typing import NamedTuple

from experiments.analysis.ties import net_mean
from experiments.studies.seeds import derive_seed
from experiments.tuning.asking import Asking, Memory, Situation
from experiments.tuning.config import Case, Tuning
from experiments.tuning.effort import EffortCache, capped_race
from experiments.tuning.model import Model
from experiments.tuning.proposals import FEWEST_TO_MODEL, GOOD, MOST_TO_MODEL
from experiments.tuning.race import Finish, last_race, race
from experiments.tuning.run_cache import RunCache
from experiments.tuning.space import Values
from experiments.workers.runs import MethodConfig

FIRST_CASES, TRIALS_A_CASE = 6, 4
"""The trials begin on a few cases, and take in another now and then."""
FINALISTS = 3
LAST_CASES, RUNS_A_LAST_CASE = 16, 15
"""The last race has at least so many cases, and else one for so many runs of the trials.

A tuning for effort takes twice as many, as one run in ten that misses undoes a gain.
"""
MOST_TO_PROVE = 30
"""The winner must run without a failure on so many training instances that it has not met."""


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
    """"defaults", "initial", "random", "model" or a sampler; the first release did not say."""
    dropped: bool = False
    scores: tuple[float, ...] = ()
    """The trial's score after each of its runs."""
    memory: Memory | None = None
    """An earlier release, which asked no sampler, has none."""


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
        self._proofs: dict[str, list[Case]] = {}
        self.trials: list[TuningTrial] = []
        self.courses: list[Course] = []
        self.asking = Asking(tuning)

    def batches(self) -> Iterator[list[Entry]]:
        defaults, cases = self._tuning.defaults, self._cases_at(0)
        self._cache.run_defaults(cases)
        self._note(defaults, cases)
        first = TuningTrial(0, defaults, self._space.default_point(), 0.0, len(cases))
        self.asking.impose(0, first.point)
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
        own, cache = self._space.completed({}), self._cache
        trials = self._ranked(self.model(len(self.trials) - 1))
        ranked = [each.entrant for each in trials if each.number and each.point != own]
        runs = sum(map(len, self._scores.values()))
        fewest = LAST_CASES * (1 if cache.measure == "objective" else 2)
        cases = _fresh(self._cases, max(fewest, runs // RUNS_A_LAST_CASE), self._config.seed)
        if self._is_earlier(len(self.trials) - 1):
            return last_race(cache, ranked[:FINALISTS], cases)
        while True:
            unsound = [each for each in ranked if self._fails(each, self._met(each))]
            sound = [each for each in ranked if each not in unsound]
            finish = last_race(cache, sound[:FINALISTS], cases)
            if finish.winner == cache.defaults or self._proves_sound(finish):
                better = ranked[
                    : ranked.index(finish.winner) if finish.winner in sound else FINALISTS
                ]
                return finish._replace(unsound=[each for each in better if each in unsound])

    def _proves_sound(self, finish: Finish) -> bool:
        """The failures that this finds rule the winner out of the next last race."""
        winner, raced = finish.winner, finish.cases[: len(finish.racers[0].lags)]
        met = {case.instance.name for case in (*self._met(winner), *raced)}
        new = [case for case in self._cases if case.repeat == 1 and case.instance.name not in met]
        self._cache.run((winner, case) for case in new[:MOST_TO_PROVE])
        self._proofs[winner.label] = [*raced, *new[:MOST_TO_PROVE]]
        return not self._fails(winner, self._proofs[winner.label])

    def _met(self, entrant: MethodConfig) -> list[Case]:
        raced = (case for case in self._cases if case.seed in self._scores[entrant.label])
        return [*raced, *self._proofs.get(entrant.label, ())]

    def _fails(self, entrant: MethodConfig, cases: list[Case]) -> bool:
        """Where the defaults fail too, that is no mark against it."""
        cache = self._cache
        failed = [case for case in cases if cache.has_failed(entrant, case)]
        cache.compare([], failed)
        known = *failed, *self._met(cache.defaults)
        return bool(failed) and not any(cache.has_failed(cache.defaults, case) for case in known)

    def model(self, number: int = -1) -> Model:
        """Of the best trials and the latest, as the release made it that has the trial `number`."""
        trials = self._distinct()
        if len(trials) > MOST_TO_MODEL:
            earlier = sorted(trials[1 : -MOST_TO_MODEL // 2], key=lambda trial: trial.score)
            trials[1 : -MOST_TO_MODEL // 2] = earlier[: MOST_TO_MODEL // 2]
        scores = [self._scores[trial.entrant.label] for trial in trials]
        return Model(
            self._space, [trial.point for trial in trials], scores, not self._is_earlier(number)
        )

    def _is_earlier(self, number: int) -> bool:
        """Its release is followed, so that its results stay and need no new runs."""
        number %= max(len(self.trials), number + 1)
        return number < len(self._known) and self._known[number][1].memory is None

    def _race(self, numbers: range, start: int) -> list[Entry]:
        model, cases, cache = self.model(start), self._cases_at(start), self._cache
        ranked = self._ranked(model)
        champion, good = ranked[0].entrant, [trial.point for trial in ranked[:GOOD]]
        tried, origins = [trial.point for trial in self.trials], []
        informed = model if len(self.trials) >= FEWEST_TO_MODEL else None
        for number in numbers:
            point, origin = self._propose(number, (informed, good, tried))
            tried.append(point)
            origins.append(origin)
            model.assume(point)
        points = tried[len(self.trials) :]
        self._note(champion, cases)
        level = fmean(cache.score(champion, case) for case in cases)
        order = self._rng("order", start).sample(cases, len(cases))
        entrants = [self._tuning.entrant(point) for point in points]
        if isinstance(cache, EffortCache) and self._config.racing and self._config.capping:
            racers = capped_race(cache, entrants, champion, order)
        else:
            racers = race(cache, entrants, champion, order, self._config.racing)
        trials = []
        for number, point, origin, racer in zip(numbers, points, origins, racers, strict=True):
            runs = len(racer.lags)
            self._note(racer.entrant, order[: runs - len(racer.capped)], racer.capped)
            scores = tuple(level + net_mean(racer.lags[: n + 1]) for n in range(runs))
            trial = TuningTrial(number, racer.entrant, point, scores[-1], runs)
            trials.append((trial, Course(origin, runs < len(cases) or bool(racer.capped), scores)))
        return trials

    def _propose(self, number: int, situation: Situation) -> tuple[Values, str | None]:
        if number < len(self._known):
            trial, course = self._known[number]
            self.asking.impose(number, trial.point, course.memory)
            return trial.point, course.origin
        if number <= len(self._tuning.initial):
            self.asking.impose(number, point := self._tuning.initial[number - 1])
            return point, "initial"
        return self.asking.ask(number, situation)

    def _recalled(self, trial: TuningTrial, start: int) -> Entry:
        """An earlier release raced it, on all the training cases in this order."""
        training = self._tuning.training
        order = self._rng("order", start).sample(training, len(training))
        self._note(trial.entrant, order[: trial.runs])
        self.asking.impose(trial.number, trial.point)
        return trial, Course(None, trial.runs < len(training))

    def _kept(self, batch: list[Entry]) -> list[Entry]:
        batch = [
            (t, course._replace(memory=self.asking.tell(t.number, t.score))) for t, course in batch
        ]
        self.trials += [trial for trial, _ in batch]
        self.courses += [course for _, course in batch]
        return batch

    def _note(
        self, entrant: MethodConfig, cases: list[Case], capped: Mapping[int, float] = {}
    ) -> None:
        self._cache.compare([entrant], cases)
        scores = {case.seed: self._cache.modelled(entrant, case) for case in cases}
        self._scores[entrant.label] = {**capped, **self._scores.get(entrant.label, {}), **scores}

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
