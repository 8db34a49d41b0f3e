"""Where chunks of runs are sent: to workers on this machine, or on a dask cluster."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from queue import LifoQueue
from typing import Any, NamedTuple, Protocol

from joblib import cpu_count

from experiments.workers.guard import Guard
from experiments.workers.process import Worker
from experiments.workers.runs import Outcome, Run
from problems.interface import InputError

MAX_JOBS = 4_096


class Pool(Protocol):
    """A ticket is whatever `submit` returns."""

    @property
    def workers(self) -> int: ...

    def submit(self, chunk: Sequence[Run]) -> Any: ...

    def finished(self, tickets: Collection[Any], timeout: float) -> Collection[Any]:
        """Those that are done, after waiting up to `timeout` seconds for the first."""

    def outcome(self, ticket: Any) -> Outcome: ...

    def close(self) -> None: ...


class Machines(NamedTuple):
    jobs: int | None = None
    """Workers to use; else one a core, or all that the cluster has."""
    scheduler: str | None = None


@contextmanager
def open_pool(machines: Machines, guard: Guard | None = None) -> Iterator[Pool]:
    """The `guard` has a worker that may have loaded and compiled the user's code already."""
    jobs, scheduler = machines
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs: should be from 1 to {MAX_JOBS:,}, not {jobs!r}")
    pool: Pool
    first = guard.hand_over() if guard else None
    if scheduler is None:
        pool = LocalPool(jobs or cpu_count(), first)
    else:
        if first:
            first.close()
        from experiments.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler, jobs)
    with closing(pool):
        yield pool


class LocalPool:
    """A thread for each worker waits on its process, which starts with its first chunk."""

    def __init__(self, workers: int, first: Worker | None = None) -> None:
        self.workers = workers
        self._all = [*(Worker() for _ in range(workers - 1)), first or Worker()]
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._all:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(workers)

    def submit(self, chunk: Sequence[Run]) -> Any:
        return self._threads.submit(self._run, chunk)

    def finished(self, tickets: Collection[Any], timeout: float) -> Collection[Any]:
        return wait(tickets, timeout, FIRST_COMPLETED).done

    def outcome(self, ticket: Any) -> Outcome:
        outcome: Outcome = ticket.result()
        return outcome

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        with ThreadPoolExecutor() as closers:
            list(closers.map(Worker.close, self._all))

    def _run(self, chunk: Sequence[Run]) -> Outcome:
        worker = self._idle.get()
        try:
            return worker.run(chunk)
        finally:
            self._idle.put(worker)
