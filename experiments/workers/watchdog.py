"""A worker's guard: it ends a run that hangs past its limit, and the worker with its parent."""

import faulthandler
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

import psutil

from problems.interface import Budget
from problems.interface.forking import end_with

TICK_SECONDS = 0.25
GRACE_SECONDS = 5.0
"""A run may go on for this long after its limit, and for as long again as it took to get there."""
SLOW_SETUP = "setting up took more than {:g} s; if it is meant to, raise `setup_limit`"
_COMPILING = {("numba.core.dispatcher", "compile"), ("problems.compiled.cache", "turn")}
"""The functions in which a process compiles, or waits for another to."""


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


def _compiling() -> bool:
    frame = sys._current_frames().get(threading.main_thread().ident or 0)
    stack = (each for each, _ in traceback.walk_stack(frame))
    return any((f.f_globals.get("__name__"), f.f_code.co_name) in _COMPILING for f in stack)


class _Watchdog:
    def __init__(self) -> None:
        self._watched: tuple[Budget[Any], float, float] | None = None
        self._condemned: Budget[Any] | None = None
        self._time_limit = inf
        self._allowance: float | None = None
        """The seconds for the work in hand, if that is no run."""
        self._started = False

    def start(self, parent: int) -> None:
        """Guard this process. Ctrl-C is left to the parent."""
        self._started = True
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        if hasattr(signal, "SIGALRM"):
            signal.signal(signal.SIGALRM, self._interrupt)
        end_with(parent)
        self._sink = os.open(os.devnull, os.O_WRONLY)
        threading.Thread(target=self._patrol, args=(psutil.Process(parent),), daemon=True).start()

    def watch(self, budget: Budget[Any]) -> None:
        self._watched = budget, budget.time_limit, budget.max_evaluations
        if budget.time_limit != self._time_limit or self._condemned or self._allowance:
            self._time_limit, self._condemned, self._allowance = budget.time_limit, None, None
            self._wind_up()

    def release(self) -> None:
        self._watched = None

    @contextmanager
    def limit(self, seconds: float) -> Iterator[None]:
        """Time work that has no budget, such as a constructor, until it ends or a run begins."""
        before = self._watched, self._allowance
        self._allowance = seconds
        self._watched = Budget(float, None, None), 0, 0
        self._wind_up()
        try:
            yield
        finally:
            self._watched, self._allowance = before
            self._wind_up()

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
                grace = self._allowance or grace
            if budget and not _compiling():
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
            if self._allowance:
                raise Hung(SLOW_SETUP.format(self._allowance))
            raise Hung(f"the run hung past its limit, for {self._watched[0].seconds:.0f} s in all")

    def _wind_up(self) -> None:
        """Renew the last resort: a timer outside Python that ends the process."""
        seconds = self._allowance + 1 if self._allowance else patience(self._time_limit)
        if self._started and seconds < 1e6:
            faulthandler.dump_traceback_later(seconds, exit=True, file=self._sink)
        elif self._started:
            faulthandler.cancel_dump_traceback_later()


WATCHDOG = _Watchdog()


def guard_process(parent: int) -> None:
    WATCHDOG.start(parent)
