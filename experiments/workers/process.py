"""One worker process, which is replaced when it dies. A run that keeps killing it is failed."""

import gc
import multiprocessing
import os
import re
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager
from math import inf
from multiprocessing import resource_tracker
from pathlib import Path
from time import monotonic, sleep
from typing import Any, TypeVar
from uuid import uuid4

from joblib.externals.loky import ProcessPoolExecutor, process_executor

from experiments.store.rows import Row
from experiments.workers.chunks import MAX_CHUNK_SECONDS, failed_row, prepare, run_chunk
from experiments.workers.runs import Outcome, Run
from experiments.workers.watchdog import GRACE_SECONDS, SLOW_SETUP, TICK_SECONDS, guard_process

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


class DiedError(Exception):
    """Its text is the exit code or the signal, where that is known."""

    def __init__(self, code: str | None, seconds: float) -> None:
        super().__init__(f" with {code}" if code else "")
        self.code, self.seconds = code, seconds

    def timed_out(self, limit: float) -> bool:
        """Whether it looks like the watchdog's doing, in work that had `limit` seconds."""
        return self.code in ("EXIT(1)", None) and self.seconds >= limit


class Worker:
    """For one thread at a time, though any may `close` it."""

    def __init__(self) -> None:
        self._executor: Any = None
        self._latest: Future[Any] | None = None
        self._sweeper: subprocess.Popen[bytes] | None = None
        self._mark = f"REWORKLAB_WORKER_{uuid4().hex.upper()}"
        self._closed = self._prepared = False
        self._lock = threading.Lock()

    def run(self, chunk: Sequence[Run]) -> Outcome:
        try:
            self._start(chunk[0])
        except DiedError as death:
            cause = f"its worker died {STARTS} times while loading the instance{death}"
            return Outcome([failed_row(chunk[0], cause)], MAX_CHUNK_SECONDS)
        if len(chunk) == 1:
            return self._alone(chunk[0])
        try:
            return self.call(_run_plain, list(map(tuple, chunk)), _has_users(chunk))
        except DiedError:
            return self._one_by_one(chunk)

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
        time_limit, setup_limit = run.method.limits.time_limit, run.method.setup_limit
        for _ in range(ATTEMPTS):
            started = monotonic()
            try:
                self._start(run)
                started = monotonic()
                return self.call(run_chunk, [run], run.is_users)
            except DiedError as death:
                cause = f"its worker died {ATTEMPTS} times{death}: a crash, or a lack of memory"
                if death.timed_out(min(setup_limit, (time_limit or inf) + GRACE_SECONDS)):
                    cause = "the run hung past its limit, and its worker was ended"
                    cause += f" after {death.seconds:.0f} s"
                    if death.timed_out(setup_limit):
                        cause += f"; or {SLOW_SETUP.format(setup_limit)}"
                    break
        return Outcome([failed_row(run, cause)], monotonic() - started)

    def _start(self, run: Run) -> None:
        """Have a process that is ready for `run`."""
        for tries_left in reversed(range(0 if self._prepared else STARTS)):
            try:
                self.call(prepare, run.instance, run.is_users)
                self._prepared = True
                return
            except DiedError:
                if not tries_left:
                    raise

    def call(self, function: Callable[[Any], T], argument: Any, users: bool = True) -> T:
        """`users` says that it runs their code, which may start processes of its own."""
        ticks = 0  # Unlike the clock, they stand still while the study is suspended.
        try:
            with self._lock:
                if self._closed:
                    raise CancelledError
                self._executor = self._executor or _new_executor(self._mark)
                with _deaf():
                    if users and not self._sweeper:
                        self._sweeper = _new_sweeper(self._mark)
                    self._latest = future = self._executor.submit(function, argument)
            while not wait([future], TICK_SECONDS).done:
                ticks += 1
            result: T = future.result()
        except BrokenExecutor as error:
            with self._lock:
                self._discard()
            code = re.search(r"exit codes of the workers are \{(.+?)\}", str(error))
            raise DiedError(code[1] if code else None, ticks * TICK_SECONDS) from None
        return result

    def _discard(self) -> None:
        if self._executor is not None:
            self._executor.shutdown(kill_workers=True)
        if self._sweeper is not None:
            self._sweeper.communicate(b"\n")
        self._executor, self._sweeper, self._prepared = None, None, False


def _has_users(chunk: Sequence[Run]) -> bool:
    kinds = {(run.instance.problem.name, run.method.label): run for run in chunk}
    return any(run.is_users for run in kinds.values())


def _run_plain(chunk: Sequence[tuple[Any, ...]]) -> Outcome:
    """Plain tuples travel several times as fast as named ones."""
    return run_chunk(list(map(Run._make, chunk)))


def _settle(parent: int) -> None:
    """In a new worker. Loky would replace one that grows, and start a user's pools its own way."""
    guard_process(parent)
    gc.set_threshold(GC_THRESHOLD)
    process_executor._MAX_MEMORY_LEAK_SIZE = inf
    multiprocessing.set_start_method(None, force=True)


def _new_executor(mark: str) -> Any:
    # A daemon, such as a worker of dask or of a `multiprocessing.Pool`, may start no process, lest
    # that outlive it. Ours end with their parent.
    multiprocessing.current_process().daemon = False
    environment = _ENVIRONMENT | {mark: "1"}
    return ProcessPoolExecutor(
        1, timeout=IDLE_SECONDS, initializer=_settle, initargs=(os.getpid(),), env=environment
    )


def _new_sweeper(mark: str) -> "subprocess.Popen[bytes]":
    """In a session of its own, which a signal to our whole group does not reach."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("sweeper.py")), mark]
    return subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)


@contextmanager
def _deaf() -> Iterator[None]:
    """A new process inherits this thread's mask, and so is deaf to Ctrl-C while it starts."""
    if os.name != "posix":
        yield
        return
    resource_tracker.ensure_running()  # Its own start would clear the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
