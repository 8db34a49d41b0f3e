"""One worker process, which is replaced when it dies. A run that keeps killing it is failed."""

import gc
import multiprocessing
import os
import re
import signal
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future
from math import inf
from multiprocessing import resource_tracker
from time import monotonic, sleep
from typing import Any, TypeVar

from joblib.externals.loky import ProcessPoolExecutor, process_executor

from experiments.store.rows import Row
from experiments.workers.chunks import MAX_CHUNK_SECONDS, failed_row, prepare, run_chunk
from experiments.workers.runs import Outcome, Run
from experiments.workers.watchdog import GRACE_SECONDS, guard_process

T = TypeVar("T")

ATTEMPTS = 3
"""Deaths in a row, alone in its worker, after which a run is to blame and not the machine."""
STARTS = 10
IDLE_SECONDS = 60
GC_THRESHOLD = 20_000

_ENVIRONMENT = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")
} | {"VECLIB_MAXIMUM_THREADS": "1", "PYTHONHASHSEED": "0"}
"""One thread a worker, and one order for every set of texts."""


class _DiedError(Exception):
    """Its text is the exit code or the signal, where that is known."""


class Worker:
    """For one thread at a time, though any may `close` it."""

    def __init__(self) -> None:
        self._executor: Any = None
        self._latest: Future[Any] | None = None
        self._closed = False
        self._lock = threading.Lock()

    def run(self, chunk: Sequence[Run]) -> Outcome:
        try:
            self._start(chunk[0])
        except _DiedError as death:
            cause = f"its worker died {STARTS} times while loading the instance{death}"
            return Outcome([failed_row(chunk[0], cause)], MAX_CHUNK_SECONDS)
        if len(chunk) == 1:
            return self._alone(chunk[0])
        try:
            return self._call(_run_plain, list(map(tuple, chunk)))
        except _DiedError:
            return self._one_by_one(chunk)

    def call(self, function: Callable[[Any], T], argument: Any) -> T | None:
        """For work that is no run of a study. It gives None if the process dies."""
        try:
            return self._call(function, argument)
        except _DiedError:
            return None

    def close(self) -> None:
        with self._lock:
            self._closed = True
            # Loky prints a traceback if it is shut down with a call that it has yet to pick up.
            while self._latest and not (self._latest.running() or self._latest.done()):
                sleep(0.001)
            self._discard()

    def _one_by_one(self, chunk: Sequence[Run]) -> Outcome:
        """As far as the chunk can have got, so that a run which kills its worker is among them."""
        rows: list[Row] = []
        seconds = 0.0
        while len(rows) < len(chunk) and seconds < 3 * MAX_CHUNK_SECONDS:
            outcome = self.run([chunk[len(rows)]])
            rows += outcome.rows
            seconds += outcome.seconds
        return Outcome(rows, seconds)

    def _alone(self, run: Run) -> Outcome:
        for _ in range(ATTEMPTS):
            started = monotonic()
            try:
                self._start(run)
                started = monotonic()
                return self._call(run_chunk, [run])
            except _DiedError as death:
                cause = f"its worker died {ATTEMPTS} times{death}: a crash, or a lack of memory"
        seconds, time_limit = monotonic() - started, run.method.limits.time_limit
        if time_limit and seconds > time_limit + GRACE_SECONDS:
            cause = f"the run hung past its limit, and its worker was ended after {seconds:.0f} s"
        return Outcome([failed_row(run, cause)], seconds)

    def _start(self, run: Run) -> None:
        """Have a process that is ready for `run`."""
        for tries_left in reversed(range(STARTS if self._executor is None else 0)):
            try:
                return self._call(prepare, run.instance)
            except _DiedError:
                if not tries_left:
                    raise
        return None

    def _call(self, function: Callable[[Any], T], argument: Any) -> T:
        try:
            with self._lock:
                if self._closed:
                    raise CancelledError
                self._executor = self._executor or _new_executor()
                self._latest = future = self._executor.submit(function, argument)
            result: T = future.result()
        except BrokenExecutor as error:
            with self._lock:
                self._discard()
            code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
            raise _DiedError(f" with {code[1]}" if code else "") from None
        return result

    def _discard(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
            self._executor = None


def _run_plain(chunk: Sequence[tuple[Any, ...]]) -> Outcome:
    """Plain tuples travel several times as fast as named ones."""
    return run_chunk(list(map(Run._make, chunk)))


def _settle(parent: int) -> None:
    """In a new worker. Loky would replace one that grows, and start a user's pools its own way."""
    guard_process(parent)
    gc.set_threshold(GC_THRESHOLD)
    process_executor._MAX_MEMORY_LEAK_SIZE = inf
    multiprocessing.set_start_method(None, force=True)


def _new_executor() -> Any:
    executor = ProcessPoolExecutor(
        1, timeout=IDLE_SECONDS, initializer=_settle, initargs=(os.getpid(),), env=_ENVIRONMENT
    )
    if os.name == "posix" and threading.current_thread() is not threading.main_thread():
        # The process inherits this thread's mask, and so is deaf to Ctrl-C while it starts.
        resource_tracker.ensure_running()  # Its own start would clear the mask.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    return executor
