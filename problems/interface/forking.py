"""Work for a second core, done by a copy of this process where forking is safe."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

T = TypeVar("T")

_PR_SET_PDEATHSIG = 1


def end_with(parent: int) -> None:
    """Have Linux kill this process when `parent` ends, even in the midst of native code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)


def can_fork() -> bool:
    alone = sys.platform == "linux" and threading.active_count() == 1
    return alone and len(os.sched_getaffinity(0)) > 1


@contextmanager
def run_in_fork(work: Callable[[], T]) -> Iterator[Callable[[], T]]:
    """Begin `work`, and give a function that waits for its result.

    Where there is no copy, or it fails, that function does the work, and so raises its error.
    """
    if not can_fork():
        yield work
        return
    reading, writing = os.pipe()
    parent, child = os.getpid(), 0
    with os.fdopen(reading, "rb") as results, os.fdopen(writing, "wb") as sink:
        with suppress(OSError), warnings.catch_warnings(action="ignore"):
            child = os.fork() or -1
        if child < 0:
            try:
                end_with(parent)
                results.close()
                sink.write(pickle.dumps(work()))
                sink.flush()
            finally:
                os._exit(0)
        sink.close()

        def result() -> T:
            with suppress(EOFError, pickle.UnpicklingError):
                sent: T = pickle.load(results)
                return sent
            return work()

        try:
            yield result
        finally:
            if child:
                with suppress(ChildProcessError, ProcessLookupError):
                    os.kill(child, signal.SIGKILL)
                    os.waitpid(child, 0)
