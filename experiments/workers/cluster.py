"""A pool on dask distributed, whose workers may come and go."""

import logging
import pickle
import sys
import threading
from collections.abc import Collection, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from time import monotonic
from typing import Any
from uuid import uuid4

from experiments.user_code.blame import explain
from experiments.workers.remote import RELEASE, dismiss, packed, run_packed
from experiments.workers.runs import Outcome, Run
from problems.interface import InputError, RunError

try:
    import distributed
except ImportError:
    raise InputError('--scheduler needs the extra `cluster`: pip install ".[cluster]"') from None

CONNECT_SECONDS = 10
CENSUS_SECONDS = 2.0
MAX_LOSSES = 5
"""For each worker, chunks that the cluster may give up in a row before the study stops."""


class ClusterPool:
    def __init__(self, address: str, jobs: int | None) -> None:
        self._address, self._jobs, self._token = address, jobs, uuid4().hex
        self._threads, self._counted, self._losses = -1, -CENSUS_SECONDS, 0
        self._news = threading.Event()
        try:
            self._client = distributed.Client(
                address, timeout=CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(f"scheduler: cannot connect to {address!r}: {error}") from None

    @property
    def workers(self) -> int:
        """Counted afresh now and then, as a cluster grows and shrinks."""
        if monotonic() - self._counted >= CENSUS_SECONDS:
            self._require_connection()
            threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                print(f"Waiting for workers at {self._address}", file=sys.stderr)
            self._threads, self._counted = threads, monotonic()
        return max(1, min(self._threads, self._jobs or self._threads))

    def submit(self, chunk: Sequence[Run]) -> Any:
        """As bytes, which dask passes on without searching them for futures."""
        self._require_connection()
        ticket = self._client.submit(run_packed, self._token, RELEASE, packed(chunk), pure=False)
        ticket.add_done_callback(lambda _: self._news.set())
        return ticket

    def finished(self, tickets: Collection[Any], timeout: float) -> Collection[Any]:
        self._news.wait(timeout)
        self._news.clear()
        self._require_connection()
        return [ticket for ticket in tickets if ticket.done() and ticket.status != "lost"]

    def outcome(self, ticket: Any) -> Outcome:
        try:
            outcome: Outcome = pickle.loads(ticket.result())
        except (distributed.KilledWorker, CancelledError) as error:
            self._losses += 1
            if self._losses > MAX_LOSSES * self.workers:
                raise RunError(f"the workers at {self._address} keep dying") from error
            return Outcome([], 0.0)
        except Exception as error:
            advice = "the scheduler and each worker need this release of reworklab"
            raise RunError(f"the cluster failed with {explain(error)}; {advice}") from error
        self._losses = 0
        return outcome

    def close(self) -> None:
        if self._client.status == "running":
            with suppress(OSError, CancelledError):
                self._client.run(dismiss, self._token, on_error="ignore")
        before = logging.root.manager.disable
        logging.disable(logging.ERROR)  # Dask logs a traceback if it was trying to reconnect.
        try:
            self._client.close()
        finally:
            logging.disable(before)

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise RunError(f"the connection to the scheduler at {self._address} was lost")
