"""Timing helpers for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import psutil

T = TypeVar("T")


class Usage(NamedTuple):
    seconds: float
    parent_megabytes: float
    largest_megabytes: float
    """The peak memory of the largest process, parent or worker."""


def cpu_seconds(work: Callable[[], T]) -> tuple[float, T]:
    started = time.process_time()
    result = work()
    return time.process_time() - started, result


def command(*arguments: object, cwd: object = None, **environment: object) -> Usage:
    """Run `reworklab` with these arguments, and watch its processes."""
    started, peaks = time.perf_counter(), {}
    process = psutil.Popen(
        [sys.executable, "-m", "reworklab", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=cwd,
        env=os.environ | {name: str(value) for name, value in environment.items()},
    )
    while process.poll() is None:
        try:
            for each in (process, *process.children(recursive=True)):
                peaks[each.pid] = max(peaks.get(each.pid, 0), each.memory_info().rss / 1e6)
            process.wait(0.2)
        except (psutil.NoSuchProcess, psutil.TimeoutExpired):
            continue
    if process.returncode:
        sys.exit(f"reworklab {arguments} ended with status {process.returncode}")
    return Usage(time.perf_counter() - started, peaks[process.pid], max(peaks.values()))
