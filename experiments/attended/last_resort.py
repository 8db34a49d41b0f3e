"""Ctrl-C for a command whose kernel may never return to Python, where signals are handled.

The system forgets our handler whenever it delivers Ctrl-C, and Python puts it back when it runs.
So a second Ctrl-C ends a process that is stuck, and a small sentry process sends that one.
"""

import ctypes
import os
import signal
import subprocess
import sys
from typing import Self

from experiments.attended.interrupts import CtrlC

STUCK_SECONDS = 3.0
_SENTRY = f"""
import os, select, sys
while signals := os.read(0, 1):
    if signals[0] == {signal.SIGINT:d} and not select.select([0], [], [], {STUCK_SECONDS})[0]:
        print("\\nInterrupted in compiled code that does not return.", file=sys.stderr, flush=True)
        os.kill(int(sys.argv[1]), signals[0])
"""
_MASK_BYTES, _SA_RESETHAND = {"linux": (128, 0x8000_0000), "darwin": (4, 4)}.get(
    sys.platform, (0, 0)
)


class _Action(ctypes.Structure):
    """C's `struct sigaction`."""

    _fields_ = (
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_byte * _MASK_BYTES),
        ("flags", ctypes.c_uint),
        ("restorer", ctypes.c_void_p),
    )


class LastResort(CtrlC):
    _sentry: subprocess.Popen[bytes] | None = None

    def __enter__(self) -> Self:
        super().__enter__()
        if self.listening and _SA_RESETHAND:
            command = [sys.executable, "-IS", "-c", _SENTRY, str(os.getpid())]
            self._sentry = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, start_new_session=True
            )
            assert self._sentry.stdin
            self._pipe = self._sentry.stdin.fileno()
            os.set_blocking(self._pipe, False)
            self._earlier_pipe = signal.set_wakeup_fd(self._pipe)
            self._arm()
        return self

    def __exit__(self, *_: object) -> None:
        super().__exit__()
        if self._sentry:
            signal.set_wakeup_fd(self._earlier_pipe)
            self._sentry.kill()
            self._sentry.communicate()

    def _arm(self) -> None:
        self.listen()
        sigaction, action = ctypes.CDLL(None).sigaction, _Action()
        sigaction(signal.SIGINT, None, ctypes.byref(action))
        action.flags |= _SA_RESETHAND
        sigaction(signal.SIGINT, ctypes.byref(action), None)

    def _signalled(self, *_: object) -> None:
        if self._sentry:
            self._arm()
            os.write(self._pipe, b"\0")  # Tells the sentry that Python runs.
        super()._signalled()
