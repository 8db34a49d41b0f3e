"""A pool on dask distributed.

Each thread of a dask worker runs its chunks in a process of its own, as a local pool does. So
threads work in parallel, and a run that crashes or hangs does not take the dask worker with it.
"""

import io
import logging
import pickle
import sys
import threading
from collections.abc import Collection, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from time import monotonic
from typing import Any
from uuid import uuid4

from experiments.inputs.data_files import DataFile
from experiments.user_code.blame import explain
from experiments.workers.process import Worker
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

_RELEASE = version("reworklab")
_workers: dict[tuple[str, int], Worker] = {}
"""On a dask worker, by pool and thread."""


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
        ticket = self._client.submit(_run, self._token, _RELEASE, _packed(chunk), pure=False)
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
                self._client.run(_dismiss, self._token, on_error="ignore")
        before = logging.root.manager.disable
        logging.disable(logging.ERROR)  # Dask logs a traceback if it was trying to reconnect.
        try:
            self._client.close()
        finally:
            logging.disable(before)

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise RunError(f"the connection to the scheduler at {self._address} was lost")


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, DataFile):
            with suppress(InputError):  # It has been edited, and the run that needs it says so.
                return DataFile, (value.path, value.digest, value.packed().content)
        return NotImplemented


def _packed(chunk: Sequence[Run]) -> bytes:
    """With the content of its data files, as a worker may lack them."""
    _Packer(content := io.BytesIO()).dump(chunk)
    return content.getvalue()


def _run(token: str, release: str, chunk: bytes) -> bytes:
    if release != _RELEASE:
        raise RunError(f"a worker has reworklab {_RELEASE}, not {release}")
    worker = _workers.setdefault((token, threading.get_ident()), Worker())
    return pickle.dumps(worker.run(pickle.loads(chunk)))


def _dismiss(token: str) -> None:
    for key in [key for key in _workers if key[0] == token]:
        _workers.pop(key).close()
