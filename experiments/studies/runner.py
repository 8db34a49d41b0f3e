"""Running a study: the runs that its folder lacks go to a pool, and their rows to the folder."""

from collections.abc import Iterator
from pathlib import Path

from experiments.files.documents import PathLike
from experiments.store import parts
from experiments.store.folder import open_store
from experiments.store.known import save_known
from experiments.store.manifest import STUDY, Manifest, stored_config
from experiments.studies.config import Study
from experiments.studies.progress import track
from experiments.studies.seeds import derive_seed
from experiments.studies.summary import Summary
from experiments.workers.dispatch import dispatch
from experiments.workers.pool import Machines, open_pool
from experiments.workers.runs import Run
from problems.interface import InputError


def run_study(
    study: Study,
    out: PathLike,
    machines: Machines,
    progress: bool = True,
    retry_failed: bool = False,
) -> Summary:
    """Run or resume `study` in the folder `out`."""
    study = study.as_stored(stored_config(folder := Path(out), STUDY))
    manifest = manifest_of(study, retry_failed)
    with open_pool(machines, study.guard) as pool, open_store(folder, manifest) as store:
        save_known(folder, study.known)
        if retry_failed:
            store.drop_failed()
        ledger = Ledger(study, folder, retry_failed)
        if ledger.done < study.runs:
            store.expect_runs()
        with track(ledger.done, study.runs, progress) as advance:
            for rows, _ in dispatch(pool, ledger.missing()):
                store.add(rows)
                advance(len(rows))
        store.flush()
        return Summary.of(study, store, folder, ledger.done)


def manifest_of(study: Study, retry_failed: bool) -> Manifest:
    if not study.methods:
        raise InputError(f"{study.source}: there is nothing to run; add a [[methods]] table")
    waived = ("code",) if retry_failed else ()  # To mend the code is the usual reason to retry.
    return Manifest(STUDY, study.describe(), study.instances.factors, waived)


class Ledger:
    """Which runs a folder holds: for each instance, one bit a method and repeat."""

    def __init__(self, study: Study, folder: Path | None, retry_failed: bool) -> None:
        self._study = study
        self._places = {method.label: place for place, method in enumerate(study.methods)}
        self._stored: dict[str, int] = {}
        rows = parts.scan(folder, ["instance", "method", "repeat", "status"]) if folder else ()
        for instance, label, repeat, status in rows:
            if label not in self._places:
                raise InputError(f"{folder}: holds runs of {label!r}, which is not in the study")
            if not (retry_failed and status == "failed"):
                bits = self._stored.get(instance, 0)
                self._stored[instance] = bits | 1 << self._bit(label, repeat)
        self.done = sum(bits.bit_count() for bits in self._stored.values())

    def done_by(self, label: str) -> int:
        mask = sum(1 << self._bit(label, repeat + 1) for repeat in range(self._study.repeats))
        return sum((bits & mask).bit_count() for bits in self._stored.values())

    def missing(self) -> Iterator[Run]:
        study = self._study
        for instance, methods in ((each, its) for own, its in study.parts for each in own):
            stored = self._stored.get(instance.name, 0)
            for repeat in range(1, study.repeats + 1):
                for method in methods:
                    if not stored >> self._bit(method.label, repeat) & 1:
                        seed = derive_seed(study.seed, instance.name, method.label, repeat)
                        yield Run(instance, method.on(instance.name), repeat, seed)

    def _bit(self, label: str, repeat: int) -> int:
        return (repeat - 1) * len(self._places) + self._places[label]
