"""Our Gaussian process as a sampler for any of Optuna's studies."""

from collections.abc import Mapping
from math import isfinite
from random import Random
from typing import Any

from optuna import Study
from optuna.distributions import BaseDistribution
from optuna.samplers import BaseSampler
from optuna.study import StudyDirection
from optuna.trial import FrozenTrial, TrialState

from experiments.tuning.dimensions import Dimension
from experiments.tuning.model import Model
from experiments.tuning.parameters import Parameters
from experiments.tuning.proposals import FEWEST_TO_MODEL, GOOD, MOST_TO_MODEL, proposal
from experiments.tuning.space import Space


class NoisyGPSampler(BaseSampler):
    """A Gaussian process for settings whose scores are noisy, as those of a metaheuristic are.

    It learns from pruned trials too. If each trial has the user attribute `scores`, a dict from the
    name of an instance to the trial's value on it, it allows for how hard each instance is, and
    trusts a trial by its number of instances. Without that, it estimates the noise by itself.
    """

    def __init__(self, seed: int | None = None) -> None:
        self._rng = Random(seed)

    def reseed_rng(self) -> None:
        """Take a fresh seed. Optuna calls this when trials run in parallel."""
        self._rng.seed()

    def infer_relative_search_space(
        self, study: Study, trial: FrozenTrial
    ) -> dict[str, BaseDistribution]:
        """Each parameter that any trial has had, with its latest range."""
        if len(study.directions) > 1:
            raise ValueError("NoisyGPSampler takes one objective")
        trials = study.get_trials(deepcopy=False)
        found = {name: held for each in trials for name, held in each.distributions.items()}
        return {name: held for name, held in found.items() if not held.single()}

    def sample_relative(
        self, study: Study, trial: FrozenTrial, search_space: dict[str, BaseDistribution]
    ) -> dict[str, Any]:
        """Propose values for all parameters together, from what the earlier trials scored."""
        others = [each for each in study.get_trials(deepcopy=False) if each.number != trial.number]
        sign = -1 if study.direction == StudyDirection.MAXIMIZE else 1
        done = [each for each in others if _value(each) is not None]
        if not (search_space and done):
            return {}
        dimensions = tuple(Dimension.of(*each) for each in search_space.items())
        space = Space(
            dimensions, Parameters({}, {each.name: each.value_at(0.5) for each in dimensions})
        )
        done = sorted(done, key=lambda each: sign * (_value(each) or 0.0))[:MOST_TO_MODEL]
        points, model = [each.params for each in done], None
        if len(done) >= FEWEST_TO_MODEL:
            model = Model(space, points, _scores(done, sign))
            points = [points[index] for index in model.expected(points).argsort()]
            for each in others:
                if each.state == TrialState.RUNNING and each.params:
                    model.assume(each.params)
        return proposal(space, model, points[:GOOD], [each.params for each in others], self._rng)

    def sample_independent(
        self,
        study: Study,
        trial: FrozenTrial,
        param_name: str,
        param_distribution: BaseDistribution,
    ) -> Any:
        """Draw a random value for a parameter that no earlier trial has had."""
        return Dimension.of(param_name, param_distribution).value_at(self._rng.random())


def _value(trial: FrozenTrial) -> float | None:
    """Of a trial that has ended; of a pruned one, the last that it reported."""
    if trial.state not in (TrialState.COMPLETE, TrialState.PRUNED):
        return None
    value = trial.value if trial.values else trial.intermediate_values.get(trial.last_step or 0)
    return value if value is not None and isfinite(value) else None


def _scores(trials: list[FrozenTrial], sign: int) -> list[dict[Any, float]]:
    scores: list[Any] = [trial.user_attrs.get("scores") for trial in trials]
    if not all(isinstance(each, Mapping) and each for each in scores):
        scores = [{0: _value(trial)} for trial in trials]
    return [{case: sign * value for case, value in each.items()} for each in scores]
