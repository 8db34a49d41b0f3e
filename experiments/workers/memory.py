"""Keeps a worker's memory level.

Python looks for dead cycles after so many new objects, whatever their size, and so may keep any
number of large arrays. Here it also looks when the process has grown.
"""

import gc
from time import monotonic

import psutil

PAUSE_SECONDS = 0.05
SLACK_BYTES = 50_000_000


class _Collector:
    def __init__(self) -> None:
        self._level = self._looked = 0.0

    def collect_if_grown(self) -> None:
        if monotonic() - self._looked < PAUSE_SECONDS:
            return
        size = psutil.Process().memory_info().rss
        if self._level and size > self._level + SLACK_BYTES:
            gc.collect()
            self._level = psutil.Process().memory_info().rss
        else:
            self._level = min(self._level or size, size)
        self._looked = monotonic()


collect_if_grown = _Collector().collect_if_grown
