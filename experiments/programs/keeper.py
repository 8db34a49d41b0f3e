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
from contextlib import suppress
from queue import SimpleQueue
from tempfile import TemporaryFile
from time import perf_counter
from typing import IO, Any

import psutil

LONGEST_LINE, ERRORS_KEPT = 64_000_000, 1_200
_PR_SET_CHILD_SUBREAPER = 36

_starting = threading.Lock()


def _run(arguments: list[str], folder: str, deadline: float | None) -> dict[str, Any]:
    """Output goes to files, as a child that holds on to a pipe would keep it open."""
    with TemporaryFile() as out, TemporaryFile() as errors:
        with _starting:
            process = subprocess.Popen(
                arguments, -1, None, subprocess.DEVNULL, out, errors, cwd=folder, process_group=0
            )
        started = perf_counter()
        timer = threading.Timer(min(deadline or 1e9, threading.TIMEOUT_MAX), process.kill)
        timer.start()
        code, seconds = process.wait(), perf_counter() - started
        timer.cancel()
        _clear(process.pid)
        line = _tail(out, 10_000).rpartition("\n")
        last = line[2] if line[1] else _tail(out, LONGEST_LINE).rpartition("\n")[2]
        return {
            "code": code,
            "seconds": seconds,
            "line": last,
            "errors": _tail(errors, ERRORS_KEPT),
        }


def _tail(file: IO[bytes], size: int) -> str:
    file.seek(max(0, file.seek(0, os.SEEK_END) - size))
    return file.read().decode("utf-8-sig", "replace").replace("\r", "\n").strip()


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
