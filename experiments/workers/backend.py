"""The joblib backend that a user has set with `parallel_config`, as the workers of a pool.

We call the backend as `joblib.Parallel` does. That class itself wants all its tasks from one
iterator, while ours depend on the outcomes so far.
"""

import pickle
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, InvalidStateError, wait
from contextlib import ExitStack, suppress
from time import sleep
from typing import Any
from uuid import uuid4

from joblib import Parallel, ParallelBackendBase, parallel_config
from joblib.parallel import BatchedCalls, FallbackToBackend, SequentialBackend

from experiments.user_code.blame import explain
from experiments.workers.remote import RELEASE, dismiss, packed, run_packed
from experiments.workers.runs import Outcome, Run
from problems.interface import InputError, RunError

DISMISS_SECONDS = 5.0


def configured() -> tuple[Any, int | None]:
    """The backend and the `n_jobs` that the user has set, or None for either."""
    with parallel_config() as config:
        backend, jobs = config["backend"], config["n_jobs"]
    if not isinstance(backend, ParallelBackendBase):
        backend = None
    elif backend.nesting_level and getattr(backend, "uses_threads", False):
        backend = None  # Joblib itself sets this one within each of its tasks.
    if jobs == 0:
        raise InputError("joblib.parallel_config: n_jobs: should not be 0")
    return backend, jobs if isinstance(jobs, int) else None


class Backend:
    """It runs chunks for `workers` threads at once. With none, joblib would run them in place."""

    def __init__(self, backend: Any, jobs: int) -> None:
        self._backend, self._token = backend, uuid4().hex
        self._pending: set[Future[Any]] = set()
        self._lock, self._closed, self._cleanup = threading.Lock(), False, ExitStack()
        self.workers = 0
        if isinstance(backend, SequentialBackend):
            return
        try:
            offered = backend.configure(n_jobs=jobs, parallel=Parallel(jobs))
            backend.start_call()
        except FallbackToBackend:
            return
        except Exception as error:
            raise self._failure(error) from error
        self.workers = max(1, min(offered, jobs) if jobs > 0 else offered)
        self._cleanup.callback(backend.terminate)
        self._cleanup.callback(backend.stop_call)
        self._cleanup.enter_context(backend.retrieval_context())

    def run(self, chunk: Sequence[Run]) -> Outcome:
        content = packed(chunk)
        try:
            with self._lock:
                if self._closed:
                    raise CancelledError
                self._pending.add(call := self._submit(run_packed, self._token, RELEASE, content))
            outcome: Outcome = pickle.loads(call.result()[0])
        except Exception as error:
            raise self._failure(error) from error
        with self._lock:
            self._pending.remove(call)
        return outcome

    def close(self) -> None:
        with self._lock, self._cleanup:
            self._closed = True
            dismiss(self._token)
            for call in self._pending:
                call.cancel()
            if self._pending:
                self._backend.abort_everything(ensure_ready=False)
            else:
                with suppress(Exception):  # The runs are done, whatever has become of the backend.
                    calls = [self._submit(_dismiss, self._token) for _ in range(self.workers)]
                    wait(calls, DISMISS_SECONDS)

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        backend = self._backend
        call: Future[Any] = Future()

        def settle(retrieve: Callable[..., Any], *sent: Any, **named: Any) -> None:
            with suppress(InvalidStateError):  # It has been cancelled.
                try:
                    call.set_result(retrieve(*sent, **named))
                except BaseException as error:
                    call.set_exception(error)

        def callback(*sent: Any, **named: Any) -> None:
            if backend.supports_retrieve_callback:
                settle(backend.retrieve_result_callback, *sent, **named)

        def settle_if_lost(job: Future[Any]) -> None:
            if job.cancelled() or job.exception():
                settle(job.result)

        batch = BatchedCalls([(function, arguments, {})], (SequentialBackend(), None))
        job = backend.submit(batch, callback=callback)
        if not backend.supports_retrieve_callback:
            waiting = backend.retrieve_result, job
            threading.Thread(target=settle, args=waiting, daemon=True).start()
        elif isinstance(job, Future):  # Dask does not call back for a task that it has given up.
            job.add_done_callback(settle_if_lost)
        return call

    def _failure(self, error: Exception) -> RunError:
        name = type(self._backend).__name__
        return RunError(f"joblib's backend {name} failed with {explain(error)}")


def _dismiss(token: str) -> None:
    """A backend cannot address each of its workers. The pause leaves the next call to another."""
    dismiss(token)
    sleep(0.1)
