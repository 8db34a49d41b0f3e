"""Running a study: the runs that its folder lacks go to a pool, and their rows to the folder."""

from collections.abc import Iterator
from pathlib import Path

from experiments.config import Study
from experiments.dispatch import dispatch
from experiments.files import PathLike
from experiments.manifest import STUDY
from experiments.pool import Pool
from experiments.progress import track
from experiments.seeds import derive_seed
from experiments.store import Store, open_store
from experiments.summary import Summary
from experiments.tasks import Run
from problems.errors import InputError


def run_study(
    study: Study, out: PathLike, jobs: int | None = None, progress: bool = True
) -> Summary:
    """Run or resume `study` in the folder `out`, on `jobs` workers or else on every core."""
    if not study.methods:
        raise InputError(f"{study.source}: there is nothing to run; add a [[methods]] table")
    folder = Path(out)
    settings, factors = study.describe(), study.instances.factors
    with Pool(jobs) as pool, open_store(folder, STUDY, settings, factors) as store:
        ledger = _Ledger(study, store)
        with track(ledger.done, study.runs, progress) as advance:
            for rows in dispatch(pool, ledger.missing()):
                store.add(rows)
                advance(len(rows))
        store.flush()
        return Summary.of(study, store, folder, ledger.done)


class _Ledger:
    """Which runs a folder holds: for each instance, one bit a method and repeat."""

    def __init__(self, study: Study, store: Store) -> None:
        self._study = study
        self._places = {method.label: place for place, method in enumerate(study.methods)}
        self._stored: dict[str, int] = {}
        for instance, label, repeat in store.scan("instance", "method", "repeat"):
            self._stored[instance] = self._stored.get(instance, 0) | 1 << self._bit(label, repeat)
        self.done = sum(bits.bit_count() for bits in self._stored.values())

    def missing(self) -> Iterator[Run]:
        study = self._study
        for instance in study.instances:
            stored = self._stored.get(instance.name, 0)
            for repeat in range(1, study.repeats + 1):
                for method in study.methods:
                    if not stored >> self._bit(method.label, repeat) & 1:
                        seed = derive_seed(study.seed, instance.name, method.label, repeat)
                        yield Run(instance, method, repeat, seed)

    def _bit(self, label: str, repeat: int) -> int:
        return (repeat - 1) * len(self._places) + self._places[label]
