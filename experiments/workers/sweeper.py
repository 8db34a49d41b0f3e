"""A small process that ends whatever a worker started, once that worker or its parent is gone.

It waits for a line, or for the end of its input. It knows the processes by a variable that they
inherit, whatever group or parent they have by then. It is a script, and imports nothing of ours.
"""

import sys
from contextlib import suppress

ROUNDS = 20
"""A process may start another just before it is ended."""


def _sweep(mark: str) -> None:
    import psutil

    for _ in range(ROUNDS):
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error, OSError):
                if mark in process.environ():
                    found += [process, *process.children(recursive=True)]
        if not found:
            return
        for process in found:
            with suppress(psutil.Error):
                process.kill()


if __name__ == "__main__":
    sys.stdin.readline()
    _sweep(sys.argv[1])
