"""A small process that starts a worker's programs, and leaves none of their children alive.

It reads a request a line, and writes a reply a line. It outlives a killed worker, whose end it sees
as the end of its input. It runs as a script, so it imports nothing of ours.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from time import perf_counter, sleep
from typing import Any, Self

import psutil

LONGEST_LINE, ERRORS_KEPT = 64_000_000, 1_200
TERMINATED = -signal.SIGTERM, 128 + signal.SIGTERM
"""The exit statuses of a program that SIGTERM has ended, as Python and as a shell give them."""
_READ_BYTES = 65_536
_PR_SET_CHILD_SUBREAPER = 36

_starting = threading.Lock()


class _Drain:
    """A pipe that a thread reads as it fills, and whose content it hands to `take`.

    A child that escapes us may hold the pipe open. So the content ends at a mark that we write.
    """

    def __init__(self, take: Callable[[bytes], None]) -> None:
        self._take, self._mark = take, os.urandom(16)
        self._outlet, self.inlet = os.pipe()
        self._thread = threading.Thread(target=self._read, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        if os.name == "posix":
            os.set_blocking(self.inlet, True)  # The program may have changed that.
        os.write(self.inlet, self._mark)
        self._thread.join()
        os.close(self.inlet)
        os.close(self._outlet)

    def _read(self) -> None:
        held, ended = b"", b""
        while not ended:
            content, ended, _ = (held + os.read(self._outlet, _READ_BYTES)).partition(self._mark)
            held = b"" if ended else content[-len(self._mark) :]  # The mark may come in two reads.
            self._take(content[: len(content) - len(held)])


class Output:
    """What is kept of a program's output: its last line that is not blank, and its last errors."""

    def __init__(self) -> None:
        self._last, self._unfinished, self._errors = bytearray(), bytearray(), b""

    def take(self, content: bytes) -> None:
        finished, newline, rest = content.replace(b"\r", b"\n").rpartition(b"\n")
        if newline:
            self._unfinished += finished
            self._last = self._unfinished.rstrip().rpartition(b"\n")[2] or self._last
            self._unfinished = bytearray()
        if len(self._unfinished) <= LONGEST_LINE:
            self._unfinished += rest

    def take_errors(self, content: bytes) -> None:
        self._errors = (self._errors + content)[-ERRORS_KEPT:]

    def ending(self, cut_off: bool = False) -> dict[str, str | None]:
        """A part of a line might pass for an answer.

        So a line that is too long is None, and one that was `cut_off` before its end is dropped.
        """
        if not cut_off:
            self.take(b"\n")
        line = _text(self._last) if len(self._last) <= LONGEST_LINE else None
        return {"line": line, "errors": _text(self._errors)}


def _text(content: bytes | bytearray) -> str:
    return content.decode("utf-8-sig", "replace").replace("\r", "\n").strip()


class _Alarm(threading.Thread):
    """Sends SIGTERM to a program's group after `limit` seconds, and SIGKILL `grace` later."""

    def __init__(self, process: subprocess.Popen[bytes], limit: float | None, grace: float) -> None:
        super().__init__()
        self._process, self._limit, self._grace = process, limit, grace
        self.ended, self.asked, self.killed = threading.Event(), False, False

    def run(self) -> None:
        if self.ended.wait(min(self._limit or 1e9, threading.TIMEOUT_MAX)):
            return
        self.asked = True
        with suppress(OSError, AttributeError):
            os.killpg(self._process.pid, signal.SIGTERM)
        if not self.ended.wait(min(self._grace, threading.TIMEOUT_MAX)):
            self.killed = True
            self._process.kill()


def _run(arguments: list[str], folder: str, limit: float | None, grace: float) -> dict[str, Any]:
    output = Output()
    with _Drain(output.take) as out, _Drain(output.take_errors) as errors:
        with _starting:
            streams = subprocess.DEVNULL, out.inlet, errors.inlet
            process = subprocess.Popen(arguments, -1, None, *streams, cwd=folder, process_group=0)
        started = perf_counter()
        (alarm := _Alarm(process, limit, grace)).start()
        code = process.wait()
        cut_off = alarm.asked and code in TERMINATED
        while cut_off and not alarm.killed and _lives(process.pid):
            sleep(0.002)  # A script ends at once, while the solver that it started still answers.
        seconds = perf_counter() - started
        alarm.ended.set()
        alarm.join()
        _clear(process.pid)
    signals = {"asked": alarm.asked, "killed": alarm.killed}
    return {"code": code, "seconds": seconds, **signals, **output.ending(cut_off)}


def _lives(group: int) -> bool:
    with suppress(ChildProcessError):
        os.waitpid(-group, os.WNOHANG)  # An orphan that has ended counts until it is reaped.
    with suppress(OSError):
        os.killpg(group, 0)
        return True
    return False


def _clear(group: int | None = None) -> None:
    """On Linux, even a child that has left its group and its parent is ours."""
    with suppress(OSError, AttributeError):
        if group:
            os.killpg(group, signal.SIGKILL)
    with suppress(ChildProcessError):
        while os.name != "posix" or os.waitpid(-1, os.WNOHANG):
            for child in psutil.Process().children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
            if os.name != "posix":
                return


def _listen(requests: SimpleQueue[str]) -> None:
    for line in sys.stdin:
        requests.put(line)
    with _starting:
        _clear()
        os._exit(0)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # A worker is deaf to it, and passes that on.
    if sys.platform == "linux":
        signal.pthread_sigmask(signal.SIG_SETMASK, ())
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1)
    requests: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests,)).start()
    while True:
        try:
            reply = _run(*json.loads(requests.get()))
        except (OSError, ValueError) as error:
            reply = {"fault": getattr(error, "strerror", None) or str(error)}
        with suppress(OSError):
            print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    _serve()
