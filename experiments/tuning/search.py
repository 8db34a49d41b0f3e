"""The trials. They follow from the runs alone, so resuming is replaying from the stored runs."""

import json
from collections.abc import Iterator
from hashlib import blake2b
from random import Random
from typing import NamedTuple

import optuna
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial

from experiments.analysis.ties import net_mean
from experiments.studies.seeds import derive_seed
from experiments.tuning.arena import Arena
from experiments.tuning.config import Tuning
from experiments.tuning.race import race
from experiments.tuning.space import Dimension, Values
from experiments.workers.runs import Entrant


class Trial(NamedTuple):
    number: int
    entrant: Entrant
    point: Values
    score: float
    """The mean over all cases; of a dropped trial, an estimate above the champion's."""
    runs: int


class Search:
    def __init__(self, tuning: Tuning, arena: Arena, known: list[Values]) -> None:
        """`known` are the points of the trials that an earlier call finished."""
        self._tuning, self._arena, self._known = tuning, arena, known
        self._study = optuna.create_study()
        cases = len(tuning.training)
        self.best = Trial(0, tuning.defaults, tuning.space.default_point(), 0.0, cases)

    def batches(self) -> Iterator[list[Trial]]:
        config = self._tuning.config
        self._study.add_trial(self.frozen(self.best))
        yield [self.best]
        for first in range(1, config.trials, config.batch):
            batch = self._race(range(first, min(first + config.batch, config.trials)))
            self.best = min(self.best, *batch, key=lambda trial: trial.score)
            yield batch

    def frozen(self, trial: Trial) -> FrozenTrial:
        return optuna.create_trial(
            params=trial.point,
            distributions=self._tuning.space.distributions(trial.point),
            value=trial.score,
            user_attrs={"label": trial.entrant.label, "runs": trial.runs},
        )

    def _race(self, numbers: range) -> list[Trial]:
        config, training = self._tuning.config, self._tuning.training
        points = [self._propose(number) for number in numbers]
        order = Random(derive_seed(config.seed, "order", numbers[0]))
        cases = order.sample(training, len(training))
        entrants = [self._entrant(point) for point in points]
        racers = race(self._arena, entrants, self.best.entrant, cases, config.racing)
        trials = []
        for number, point, racer in zip(numbers, points, racers, strict=True):
            score = self.best.score + net_mean(racer.lags)
            self._study.tell(number, score)
            trials.append(Trial(number, racer.entrant, point, score, len(racer.lags)))
        return trials

    def _propose(self, number: int) -> Values:
        if number < len(self._known):
            self._study.enqueue_trial(self._known[number])
        seed = derive_seed(self._tuning.config.seed, "trial", number) % 2**32
        self._study.sampler = optuna.samplers.TPESampler(seed=seed)
        trial = self._study.ask()
        point: Values = {}
        for dimension in self._tuning.space.active(point):
            point[dimension.name] = _suggest(trial, dimension)
        return point

    def _entrant(self, point: Values) -> Entrant:
        """Labelled by its values, so that a setting that comes again needs no new runs."""
        defaults = self._tuning.defaults
        digest = blake2b(json.dumps(point, sort_keys=True).encode(), digest_size=6).hexdigest()
        return defaults._replace(label=f"trial-{digest}", params=defaults.params | point)


def _suggest(trial: optuna.Trial, dimension: Dimension) -> object:
    match dimension.distribution:
        case IntDistribution(low=low, high=high, log=log):
            return trial.suggest_int(dimension.name, low, high, log=log)
        case FloatDistribution(low=low, high=high, log=log):
            return trial.suggest_float(dimension.name, low, high, log=log)
        case CategoricalDistribution(choices=choices):
            return trial.suggest_categorical(dimension.name, choices)
    raise TypeError(dimension.distribution)
