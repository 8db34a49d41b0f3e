"""The finished trials, in a file that Optuna and optuna-dashboard open."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend
from optuna.trial import FrozenTrial, TrialState

from experiments.tuning.config import Tuning
from experiments.tuning.search import Course, Entry, TuningTrial
from problems.interface import InputError

JOURNAL = "optuna.log"
STUDY_NAME, MEMORY = "tuning", "reworklab:sampler"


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
        frozen = optuna.create_trial(
            state=TrialState.PRUNED if course.dropped else TrialState.COMPLETE,
            params=self._tuning.space.tokens(trial.point),
            distributions={name: self._dimensions[name].distribution for name in trial.point},
            value=trial.score,
            intermediate_values=dict(enumerate(course.scores, 1)),
            user_attrs={"label": trial.entrant.label, "runs": trial.runs, "origin": course.origin},
            system_attrs={MEMORY: course.memory},
        )
        self._study.add_trial(frozen)

    def copy(self) -> optuna.Study:
        """In memory, so that whoever goes on with it leaves the folder as it is."""
        study = optuna.create_study(study_name=STUDY_NAME)
        study.add_trials(self._study.trials)
        return study

    def _entry(self, frozen: FrozenTrial) -> Entry:
        point = {k: self._dimensions[k].from_token(v) for k, v in frozen.params.items()}
        entrant = self._tuning.entrant(point) if frozen.number else self._tuning.defaults
        notes = frozen.user_attrs
        trial = TuningTrial(frozen.number, entrant, point, frozen.value or 0.0, notes["runs"])
        return trial, Course(notes.get("origin"), memory=frozen.system_attrs.get(MEMORY))


@contextmanager
def quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", module="optuna.importance")
            warnings.filterwarnings("ignore", "Some regimes for parameter")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
