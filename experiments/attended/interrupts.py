"""Ctrl-C ends a run as a limit would. A method that does not stop by itself is then broken off."""

import _signal  # type: ignore[import-not-found]  # The enums of `signal` slow a short solve.
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from time import monotonic
from typing import Any, ClassVar, Self

from problems.interface import Budget

HEED_SECONDS = 1.0
"""A method has this long to notice that its budget is exhausted."""
AGAIN_SECONDS = 2.0
"""A Ctrl-C this soon after one that ended an earlier solve is meant for the calling program."""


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
        if self.budget and not self.budget.interrupted:
            self.budget.interrupt()
            self._force_soon()

    @contextmanager
    def running(self, budget: Budget[Any]) -> Iterator[None]:
        """However a stopped method ends, its best counts. Ctrl-C may have killed its helpers."""
        self.budget, self._running = budget, True
        try:
            if self.stopped:
                self.stop()
            yield
        except KeyboardInterrupt:
            self._running = False
            if not self._survives():
                raise
            budget.interrupt()
        except Exception:
            if not self.stopped:
                raise
        finally:
            self._running = False
            if self._timer:
                self._timer.cancel()
                self._timer.join()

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


class CtrlC(Stopper):
    """Only the outermost solve of the main thread takes Ctrl-C, and never from another handler."""

    _outermost: ClassVar["CtrlC | None"] = None
    _last_pressed: ClassVar[float] = -inf

    def __init__(self) -> None:
        super().__init__()
        self.pressed = self.listening = self.passed_on = False

    def __enter__(self) -> Self:
        if CtrlC._outermost is None and threading.current_thread() is threading.main_thread():
            if _signal.getsignal(self._number) is signal.default_int_handler:
                self.listening = True
                self.listen()
            CtrlC._outermost = self
        return self

    def __exit__(self, *_: object) -> None:
        if CtrlC._outermost is self:
            CtrlC._outermost = None
        if self.listening:
            _signal.signal(self._number, signal.default_int_handler)

    def _survives(self) -> bool:
        self.pressed |= CtrlC._outermost is self and not self.stopped
        return CtrlC._outermost is self and not self.passed_on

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
