"""Ctrl-C ends a run as a limit would. A method that does not stop by itself is then broken off."""

import _signal  # type: ignore[import-not-found]  # The enums of `signal` slow a short solve.
import signal
import threading
from math import inf
from time import monotonic
from typing import Any, ClassVar, Self

from problems.interface import Budget

HEED_SECONDS = 1.0
"""A method has this long to notice that its budget is exhausted."""
AGAIN_SECONDS = 2.0
"""A Ctrl-C this soon after one that ended an earlier solve is meant for the calling program."""


_outermost: list["CtrlC"] = []
"""The solve that takes Ctrl-C, if there is one."""


class Stopper:
    """Ends a run in the main thread. Its signal raises an exception only within the method."""

    def __init__(self, number: int = signal.SIGINT) -> None:
        self.budget: Budget[Any] | None = None
        self.stopped = False
        self._number, self._running, self._forcing = number, False, False
        self._timer: threading.Timer | None = None

    def listen(self) -> None:
        _signal.signal(self._number, self._signalled)

    def stop(self) -> None:
        """Any thread may call this."""
        self.stopped = True
        if self.budget:
            self.budget.interrupt()
        if not self._timer:
            self._force_soon()

    def running(self, budget: Budget[Any]) -> "_Running":
        """The context for the method that spends `budget`."""
        self.budget = budget
        return _Running(self)

    def _survives(self) -> bool:
        """Whether a KeyboardInterrupt from the method ends no more than the run."""
        return self.stopped

    def _force_soon(self) -> None:
        if self._running:
            timer = threading.Timer(HEED_SECONDS, self._force)
            timer.daemon = True
            timer.start()
            self._timer = timer

    def _force(self) -> None:
        if self._running:
            self._forcing = True
            if hasattr(signal, "pthread_kill"):  # This also wakes a thread that waits.
                signal.pthread_kill(threading.main_thread().ident or 0, self._number)
            else:
                signal.raise_signal(self._number)

    def _signalled(self, *_: object) -> None:
        forced, self._forcing = self._forcing, False
        if not forced:
            self._pressed()
        elif self._running:
            self._force_soon()  # In case the method swallows the exception.
            raise KeyboardInterrupt

    def _pressed(self) -> None:
        self.stop()


class _Running:
    """However a stopped method ends, its best counts. Ctrl-C may have killed its helpers."""

    def __init__(self, stopper: Stopper) -> None:
        self._stopper = stopper

    def __enter__(self) -> None:
        self._stopper._running = True
        if self._stopper.stopped:
            self._stopper.stop()

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> bool:
        stopper = self._stopper
        stopper._running = False
        if stopper._timer:
            stopper._timer.cancel()
            stopper._timer.join()
        if isinstance(error, KeyboardInterrupt):
            return stopper._survives()
        return stopper.stopped and isinstance(error, Exception)


class CtrlC(Stopper):
    """Only the outermost solve of the main thread takes Ctrl-C, and never from another handler."""

    _last_pressed: ClassVar[float] = -inf

    def __init__(self) -> None:
        super().__init__()
        self.pressed = self.listening = self.passed_on = False

    def __enter__(self) -> Self:
        if not _outermost and threading.get_ident() == threading.main_thread().ident:
            if _signal.getsignal(self._number) is signal.default_int_handler:
                self.listening = True
                self.listen()
            _outermost.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        if self in _outermost:
            _outermost.clear()
        if self.listening:
            _signal.signal(self._number, signal.default_int_handler)

    def _survives(self) -> bool:
        self.pressed |= self in _outermost and not self.stopped
        return self in _outermost and not self.passed_on

    def _pressed(self) -> None:
        soon = (now := monotonic()) - CtrlC._last_pressed < AGAIN_SECONDS
        if self.pressed:
            if self._running or not soon:  # A double press must not break off the re-check.
                raise KeyboardInterrupt
            return
        CtrlC._last_pressed, self.pressed, self.passed_on = now, True, soon
        if soon or self.budget is None:
            raise KeyboardInterrupt
        self.stop()
