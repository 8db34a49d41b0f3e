"""A worker's guard: it ends a run that hangs past its limit, and the worker with its parent."""

import ctypes
import faulthandler
import os
import signal
import sys
import threading
import time
from math import inf
from typing import Any

import psutil

from problems.interface import Budget

TICK_SECONDS = 0.25
GRACE_SECONDS = 5.0
"""A run may go on for this long after its limit, and for as long again as it took to get there."""
_PR_SET_PDEATHSIG = 1


class Hung(BaseException):
    """No `except Exception` in a user's code catches this."""


def patience(time_limit: float) -> float:
    """How long native code may keep Python from running, before its process is ended."""
    return 2 * (time_limit + GRACE_SECONDS)


def _lives(process: psutil.Process) -> bool:
    """On Windows, `os.getppid` keeps the id of a dead parent."""
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


class _Watchdog:
    def __init__(self) -> None:
        self._watched: tuple[Budget[Any], float, float] | None = None
        self._condemned: Budget[Any] | None = None
        self._time_limit = inf
        self._started = False

    def start(self, parent: int) -> None:
        """Guard this process. Ctrl-C is left to the parent."""
        self._started = True
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if hasattr(signal, "SIGALRM"):
            signal.signal(signal.SIGALRM, self._interrupt)
        if sys.platform == "linux":  # This works even while native code holds up the patrol.
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        self._sink = os.open(os.devnull, os.O_WRONLY)
        threading.Thread(target=self._patrol, args=(psutil.Process(parent),), daemon=True).start()

    def watch(self, budget: Budget[Any]) -> None:
        self._watched = budget, budget.time_limit, budget.max_evaluations
        if budget.time_limit != self._time_limit or self._condemned:
            self._time_limit, self._condemned = budget.time_limit, None
            self._wind_up()

    def release(self) -> None:
        self._watched = None

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self._time_limit, self._condemned = inf, None
        self._wind_up()

    def _patrol(self, parent: psutil.Process) -> None:
        """Counts ticks, not time, so that a suspended study is not taken for a hanging one."""
        late, grace = None, 0.0
        while _lives(parent):
            time.sleep(TICK_SECONDS)
            budget = self._overdue()
            if budget is not late:
                late = budget
                grace = GRACE_SECONDS + (min(budget.seconds, self._time_limit) if budget else 0)
            grace -= TICK_SECONDS
            if budget is None or grace > 0:
                self._wind_up()
            elif budget is not self._condemned:
                self._condemn(budget)
        os._exit(1)

    def _overdue(self) -> Budget[Any] | None:
        if (watched := self._watched) is None:
            return None
        budget, seconds, evaluations = watched
        spent = budget.seconds >= seconds or budget.evaluations >= evaluations
        return budget if spent and not budget.pausing else None

    def _condemn(self, budget: Budget[Any]) -> None:
        self._condemned = budget
        faulthandler.dump_traceback_later(GRACE_SECONDS, exit=True, file=self._sink)
        if hasattr(signal, "SIGALRM"):
            signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGALRM)

    def _interrupt(self, *_: object) -> None:
        if self._watched and self._watched[0] is self._condemned:
            raise Hung(f"the run hung past its limit, for {self._watched[0].seconds:.0f} s in all")

    def _wind_up(self) -> None:
        """Renew the last resort: a timer outside Python that ends the process."""
        if self._started and self._time_limit < 1e6:
            faulthandler.dump_traceback_later(
                patience(self._time_limit), exit=True, file=self._sink
            )
        elif self._started:
            faulthandler.cancel_dump_traceback_later()


WATCHDOG = _Watchdog()


def guard_process(parent: int) -> None:
    WATCHDOG.start(parent)
