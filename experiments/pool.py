"""Worker processes behind a futures-style interface."""

import os
import signal
import threading
import time
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, Self, TypeVar

from joblib import cpu_count
from joblib.externals.loky import ProcessPoolExecutor

from problems.errors import InputError, RunError

T = TypeVar("T")

_PARENT_CHECK_SECONDS = 0.5
_ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")
} | {"VECLIB_MAXIMUM_THREADS": "1"}
_WORKER_DIED = "a worker process died, perhaps for lack of memory"


class Pool:
    """Local workers of one thread each. They start with the first call and end with the `with`."""

    def __init__(self, jobs: int | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"jobs: should be at least 1, not {jobs}")
        self.workers: int = jobs or cpu_count()
        self._executor = ProcessPoolExecutor(
            self.workers, initializer=_prepare_worker, initargs=(os.getpid(),), env=_ONE_THREAD
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown(kill_workers=True)

    def submit(self, function: Callable[..., T], *arguments: Any) -> Future[T]:
        try:
            future: Future[T] = self._executor.submit(function, *arguments)
        except BrokenExecutor as error:
            raise RunError(_WORKER_DIED) from error
        return future

    def finished(self, futures: Collection[Future[T]], timeout: float) -> set[Future[T]]:
        """Those that are done, after waiting up to `timeout` seconds for the first."""
        return wait(futures, timeout, FIRST_COMPLETED).done

    def result(self, future: Future[T]) -> T:
        try:
            return future.result()
        except BrokenExecutor as error:
            raise RunError(_WORKER_DIED) from error


def _prepare_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)
