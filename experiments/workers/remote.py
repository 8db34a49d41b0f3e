"""What a thread of dask, or of a joblib backend, is sent and does.

It runs its chunks in a process of its own, as a local pool does. So threads work in parallel and
share no generators, and a run that crashes or hangs does not take the backend's worker with it.
"""

import io
import pickle
import threading
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import version
from typing import Any

from experiments.inputs.data_files import DataFile
from experiments.workers.process import IDLE_SECONDS, Worker
from experiments.workers.runs import Run
from problems.interface import InputError, RunError

RELEASE = version("reworklab")
_workers: dict[tuple[str, int], Worker] = {}
"""By pool and thread."""
_timers: dict[tuple[str, int], threading.Timer] = {}
"""They close an idle worker that its pool has not dismissed."""


class _Packer(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, DataFile):
            with suppress(InputError):  # It has been edited, and the run that needs it says so.
                return DataFile, (value.path, value.digest, value.packed().content)
        return NotImplemented


def packed(chunk: Sequence[Run]) -> bytes:
    """With the content of its data files, as a worker may lack them."""
    _Packer(content := io.BytesIO()).dump(chunk)
    return content.getvalue()


def run_packed(token: str, release: str, chunk: bytes) -> bytes:
    """The pickled outcome of a chunk from the pool that `token` stands for."""
    if release != RELEASE:
        raise RunError(f"a worker has reworklab {RELEASE}, not {release}")
    key = token, threading.get_ident()
    _stop_timer(key)
    try:
        return pickle.dumps(_workers.setdefault(key, Worker()).run(pickle.loads(chunk)))
    finally:
        timer = _timers[key] = threading.Timer(IDLE_SECONDS, _close, [key])
        timer.daemon = True
        timer.start()


def dismiss(token: str) -> None:
    """Close the workers that this process has for one pool."""
    for key in list(_workers):
        if key[0] == token:
            _close(key)


def _close(key: tuple[str, int]) -> None:
    _stop_timer(key)
    if worker := _workers.pop(key, None):
        worker.close()


def _stop_timer(key: tuple[str, int]) -> None:
    if timer := _timers.pop(key, None):
        timer.cancel()
