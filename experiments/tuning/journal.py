"""The finished trials, in a file that Optuna and optuna-dashboard open."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial

from experiments.tuning.config import Tuning
from experiments.tuning.search import Course, Entry, TuningTrial
from problems.interface import InputError

JOURNAL = "optuna.log"
STUDY_NAME = "tuning"


class _NoLock:
    """The folder has one writer, and a lock file would outlive a killed one."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


class Journal:
    def __init__(self, folder: Path, tuning: Tuning) -> None:
        self._tuning = tuning
        self._dimensions = {each.name: each for each in tuning.space.dimensions}
        if (path := folder / JOURNAL).exists():  # A kill may leave half a line.
            os.truncate(path, path.read_bytes().rfind(b"\n") + 1)
        try:
            storage = JournalStorage(JournalFileBackend(str(path), _NoLock()))  # type: ignore[arg-type]
            self._study = optuna.create_study(
                storage=storage, study_name=STUDY_NAME, load_if_exists=True
            )
            self.known = list(map(self._entry, self._study.trials))
        except (ValueError, KeyError, TypeError):
            advice = "delete it, and the same command rebuilds it from the stored runs"
            raise InputError(f"{path}: is damaged; {advice}") from None

    def add(self, trial: TuningTrial, course: Course) -> None:
        own = {name: self._dimensions[name] for name in trial.point}
        frozen = optuna.create_trial(
            params={name: each.token(trial.point[name]) for name, each in own.items()},
            distributions={name: each.distribution for name, each in own.items()},
            value=trial.score,
            user_attrs={"label": trial.entrant.label, "runs": trial.runs, "origin": course.origin},
        )
        self._study.add_trial(frozen)

    def importances(self) -> dict[str, float]:
        """How far the best quarter of the trials departs from an even spread over each range."""
        if len({trial.value for trial in self._study.trials}) < 2:
            return {}
        evaluator = PedAnovaImportanceEvaluator(target_quantile=0.25, evaluate_on_local=False)
        return get_param_importances(self._study, evaluator=evaluator)

    def _entry(self, frozen: FrozenTrial) -> Entry:
        point = {k: self._dimensions[k].from_token(v) for k, v in frozen.params.items()}
        entrant = self._tuning.entrant(point) if frozen.number else self._tuning.defaults
        notes = frozen.user_attrs
        trial = TuningTrial(frozen.number, entrant, point, frozen.value or 0.0, notes["runs"])
        return trial, Course(notes.get("origin"))


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", module="optuna.importance")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
