"""The Optuna study that a tuning asks for settings, and tells their scores."""

from collections.abc import Callable
from random import Random
from typing import Any

import optuna
from optuna.distributions import BaseDistribution
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances
from optuna.trial import FrozenTrial, TrialState

from experiments.studies.seeds import derive_seed
from experiments.tuning.config import Tuning
from experiments.tuning.proposals import proposal
from experiments.tuning.sampler import NoisyGPSampler
from experiments.tuning.samplers import DEFAULT, name_of, new_sampler
from experiments.tuning.space import Space, Values
from problems.interface import InputError

ATTEMPTS = 5
"""A sampler that proposes so many forbidden settings in a row is helped by a random one."""
Memory = dict[str, Any]
"""The `params` of a trial, also those that do not count, and the sampler's `notes` in it."""
Situation = tuple[Any, list[Values], list[Values]]
"""The model, the best settings, and all that have been tried."""


class _Informed(NoisyGPSampler):
    """In a tuning, which knows the conditions, what is forbidden, and the runs since a trial."""

    def __init__(self, seed: int, space: Space, situation: Situation) -> None:
        super().__init__(seed)
        self._space, self._situation = space, situation

    def infer_relative_search_space(self, *_: Any, **__: Any) -> dict[str, BaseDistribution]:
        return {each.name: each.distribution for each in self._space.dimensions}

    def sample_relative(self, *_: Any, **__: Any) -> dict[str, Any]:
        return self._space.tokens(proposal(self._space, *self._situation, self._rng))


class Asking:
    """A dropped trial is told as complete, with its score, since many samplers skip pruned ones."""

    def __init__(self, tuning: Tuning) -> None:
        self._space, self._config = tuning.space, tuning.config
        self._study = optuna.create_study(sampler=optuna.samplers.RandomSampler(0))
        self._trials: dict[int, optuna.Trial] = {}
        self.sampler = name_of(self._config.sampler)

    def ask(self, number: int, situation: Situation) -> tuple[Values, str]:
        """A setting, and where it comes from. A named sampler is seeded anew for each."""
        given = self._config.sampler
        for attempt in range(ATTEMPTS):
            seed = derive_seed(self._config.seed, "trial", number, attempt)
            if given == DEFAULT:
                self._study.sampler = _Informed(seed, self._space, situation)
            else:
                self._study.sampler = new_sampler(given, seed) if isinstance(given, str) else given
            if not self._space.refusal(point := self._drawn(number)):
                own = "model" if situation[0] else "random"
                return point, own if given == DEFAULT else self.sampler
            self._call(lambda: self._study.tell(self._trials[number], state=TrialState.FAIL))
        self.impose(number, point := proposal(self._space, None, *situation[1:], Random(seed)))
        return point, "random"

    def impose(self, number: int, point: Values, memory: Memory | None = None) -> None:
        """Begin a trial whose setting is given, as the sampler left it if it has a `memory`."""
        memory = memory or {"params": self._space.tokens(point), "notes": {}}
        notes = {**memory["notes"], "fixed_params": memory["params"]}
        self._study.add_trial(optuna.create_trial(state=TrialState.WAITING, system_attrs=notes))
        self._trials[number] = trial = self._call(self._study.ask)
        for each in self._space.dimensions:
            if each.name in memory["params"]:
                each.suggested(trial)

    def tell(self, number: int, score: float) -> Memory:
        told: FrozenTrial = self._call(lambda: self._study.tell(self._trials.pop(number), score))
        notes = {name: note for name, note in told.system_attrs.items() if name != "fixed_params"}
        return {"params": told.params, "notes": notes}

    def importances(self) -> dict[str, float]:
        """How far the best quarter of the trials departs from an even spread over each range."""
        if len({trial.value for trial in self._study.trials} - {None}) < 2:
            return {}
        evaluator = PedAnovaImportanceEvaluator(target_quantile=0.25, evaluate_on_local=False)
        return get_param_importances(self._study, evaluator=evaluator)

    def _drawn(self, number: int) -> Values:
        """Samplers that need one fixed space get all its parameters, whether they count or not."""
        self._trials[number] = trial = self._call(self._study.ask)
        is_flat = isinstance(
            self._study.sampler, optuna.samplers.GPSampler | optuna.samplers.CmaEsSampler
        )
        point: Values = {}
        for each in self._space.dimensions if is_flat else self._space.active(point):
            point[each.name] = self._call(lambda: each.suggested(trial))  # noqa: B023
        return self._space.completed(point)

    def _call(self, work: Callable[[], Any]) -> Any:
        try:
            return work()
        except InputError:
            raise
        except ImportError as error:
            raise InputError(f"sampler: {self.sampler} needs the package {error.name}") from None
        except Exception as error:
            raise InputError(f"sampler: {self.sampler} raised {error!r}") from error
