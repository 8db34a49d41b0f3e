"""Running a tuning, from its first trial to its files."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances

from experiments.inputs.documents import PathLike
from experiments.store.folder import open_store
from experiments.studies.progress import track
from experiments.tuning.arena import Arena
from experiments.tuning.config import Tuning
from experiments.tuning.figures import save_figures
from experiments.tuning.journal import open_journal
from experiments.tuning.outcome import Tuned
from experiments.tuning.search import Search, Trial
from experiments.tuning.verdict import Verdict
from experiments.workers.pool import Machines, open_pool
from problems.interface import RunError


def tune(tuning: Tuning, out: PathLike, machines: Machines, progress: bool) -> Tuned:
    """Run or resume `tuning` in the folder `out`."""
    folder = Path(out)
    tuning = tuning.as_stored(folder)
    with _quiet_optuna(), open_pool(machines) as pool, open_store(folder, tuning.manifest) as store:
        journal, arena = open_journal(folder), Arena(pool, store, tuning.defaults)
        known = [trial.params for trial in journal.trials]
        search = Search(tuning, arena, known)
        trials: list[Trial] = []
        with track(len(known), tuning.config.trials, progress, "trials") as advance:
            arena.run_defaults(tuning.training)
            if arena.runs == len(arena.failures):
                raise RunError(
                    f"every run of the defaults failed; the first is {arena.failures[0]}"
                )
            for batch in search.batches():
                trials += batch
                store.flush()
                fresh = [search.frozen(trial) for trial in batch if trial.number >= len(known)]
                journal.add_trials(fresh)
                advance(len(fresh))
        verdict = Verdict.of(tuning, arena, search.best.entrant)
        found = trials, search.best, verdict, _importances(journal), arena.runs, arena.failures
        tuned = Tuned(folder, tuning, *found, sorted(arena.overruns))
        tuned.save()
        save_figures(tuned)
    return tuned


def _importances(study: optuna.Study) -> dict[str, float]:
    """How far the best quarter of the trials departs from an even spread over each range."""
    if len({trial.value for trial in study.trials}) < 2:
        return {}
    evaluator = PedAnovaImportanceEvaluator(target_quantile=0.25, evaluate_on_local=False)
    return get_param_importances(study, evaluator=evaluator)


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            warnings.filterwarnings("ignore", module="optuna.importance")
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
