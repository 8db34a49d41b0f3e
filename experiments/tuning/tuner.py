"""Running a tuning, from its first trial to its files."""

from pathlib import Path

from experiments.files.documents import PathLike
from experiments.store.folder import open_store
from experiments.studies.progress import track
from experiments.tuning.ablation import ablate
from experiments.tuning.config import Tuning
from experiments.tuning.effort import EffortCache
from experiments.tuning.journal import Journal, quiet_optuna
from experiments.tuning.outcome import Tuned
from experiments.tuning.report import save_report
from experiments.tuning.run_cache import RunCache
from experiments.tuning.search import Search
from experiments.tuning.verdict import Verdict
from experiments.workers.pool import Machines, open_pool
from problems.interface import RunError


def tune(tuning: Tuning, out: PathLike, machines: Machines, progress: bool) -> Tuned:
    """Run or resume `tuning` in the folder `out`."""
    tuning = tuning.as_stored(folder := Path(out))
    with (
        quiet_optuna(),
        open_pool(machines, tuning.guard) as pool,
        open_store(folder, tuning.manifest) as store,
    ):
        journal, for_effort = Journal(folder, tuning), tuning.config.minimise != "objective"
        cache = (
            EffortCache(pool, store, tuning)
            if for_effort
            else RunCache(pool, store, tuning.defaults)
        )
        search, known = Search(tuning, cache, journal.known), len(journal.known)
        with track(known, tuning.config.trials, progress, "trials") as advance:
            for batch in search.batches():
                if cache.runs == len(cache.failures):
                    first = cache.failures[0]
                    raise RunError(f"every run of the defaults failed; the first is {first}")
                store.flush()
                for trial, course in batch[max(0, known - batch[0][0].number) :]:
                    journal.add(trial, course)
                    advance(1)
        finish = search.finish()
        best = next(trial for trial in search.trials if trial.entrant == finish.winner)
        steps = []
        if tuning.config.ablation and best.number and finish.cases:
            steps = ablate(tuning, cache, search.model(), best.point, finish.cases)
        verdict = Verdict.of(tuning, cache, finish.winner, len(finish.unsound))
        importances = search.asking.importances()
        found = search.trials, best, verdict, importances, cache.runs, cache.failures
        rest = sorted(cache.overruns), search.courses, finish, steps, journal.copy()
        tuned = Tuned(folder, tuning, *found, *rest)
        tuned.save()
        save_report(tuned)
    return tuned
