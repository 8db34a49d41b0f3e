"""The finished trials, in a file that Optuna and optuna-dashboard open."""

import os
from pathlib import Path

import optuna
from optuna.storages import JournalStorage
from optuna.storages.journal import JournalFileBackend

from problems.interface import InputError

JOURNAL = "optuna.log"
STUDY_NAME = "tuning"


class _NoLock:
    """The folder has one writer, and a lock file would outlive a killed one."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


def open_journal(folder: Path) -> optuna.Study:
    path = folder / JOURNAL
    if path.exists():
        os.truncate(path, path.read_bytes().rfind(b"\n") + 1)  # A kill may leave half a line.
    try:
        storage = JournalStorage(JournalFileBackend(str(path), _NoLock()))  # type: ignore[arg-type]
    except (ValueError, KeyError, TypeError):
        advice = "delete it, and the same command rebuilds it from the stored runs"
        raise InputError(f"{path}: is damaged; {advice}") from None
    return optuna.create_study(storage=storage, study_name=STUDY_NAME, load_if_exists=True)
