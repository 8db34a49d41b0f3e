"""Where chunks of runs are sent: to workers on this machine, a joblib backend or a dask cluster."""

from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from queue import LifoQueue
from typing import Any, NamedTuple, Protocol

from joblib import cpu_count

from experiments.workers.backend import Backend, configured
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
    """Workers to use; else the `n_jobs` set for joblib, one a core, or all that the cluster has."""
    scheduler: str | None = None


@contextmanager
def open_pool(machines: Machines, guard: Guard | None = None) -> Iterator[Pool]:
    """The `guard` has a worker that may have loaded and compiled the user's code already."""
    jobs, scheduler = machines
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs: should be from 1 to {MAX_JOBS:,}, not {jobs!r}")
    backend, shared = configured() if scheduler is None else (None, None)
    first = guard.hand_over() if guard else None
    if first and (scheduler is not None or backend is not None):
        first.close()
        first = None
    pool: Pool
    wanted = jobs or shared or -1  # As in joblib, -1 is all and -2 all but one.
    if scheduler is not None:
        from experiments.workers.cluster import ClusterPool

        pool = ClusterPool(scheduler, jobs)
    elif backend is None:
        pool = _local_pool(wanted if wanted > 0 else cpu_count() + 1 + wanted, first)
    elif (theirs := Backend(backend, wanted)).workers:
        pool = ThreadedPool([theirs] * theirs.workers, theirs.close)
    else:
        pool = _local_pool(1, None)
    with closing(pool):
        yield pool


def _local_pool(jobs: int, first: Worker | None) -> Pool:
    """Each process starts with its first chunk."""
    workers = [*(Worker() for _ in range(jobs - 1)), first or Worker()]

    def close() -> None:
        with ThreadPoolExecutor() as closers:
            list(closers.map(Worker.close, workers))

    return ThreadedPool(workers, close)


class ThreadedPool:
    """A thread for each worker waits for its chunk."""

    def __init__(self, workers: Sequence[Worker | Backend], close: Callable[[], None]) -> None:
        self.workers, self._close = len(workers), close
        self._idle: LifoQueue[Worker | Backend] = LifoQueue()
        for worker in workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(self.workers)

    def submit(self, chunk: Sequence[Run]) -> Any:
        return self._threads.submit(self._run, chunk)

    def finished(self, tickets: Collection[Any], timeout: float) -> Collection[Any]:
        return wait(tickets, timeout, FIRST_COMPLETED).done

    def outcome(self, ticket: Any) -> Outcome:
        outcome: Outcome = ticket.result()
        return outcome

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._close()

    def _run(self, chunk: Sequence[Run]) -> Outcome:
        worker = self._idle.get()
        try:
            return worker.run(chunk)
        finally:
            self._idle.put(worker)
