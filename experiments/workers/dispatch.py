"""Feeding runs to a pool in chunks whose size follows the measured time of a run."""

from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from experiments.workers.pool import Pool
from experiments.workers.runs import Outcome, Run

CHUNK_SECONDS = 0.3
MAX_CHUNK_RUNS = 5_000
MAX_GROWTH = 4
CHUNKS_PER_WORKER = 2
"""One at work and one queued, so that a worker never waits for the parent."""
HEARTBEAT_SECONDS = 0.5


def dispatch(pool: Pool, runs: Iterable[Run]) -> Iterator[Outcome]:
    """Outcomes as they arrive, in any order; an empty one now and then while none do.

    `runs` is read no further ahead than the workers need.
    """
    backlog = _Backlog(runs)
    in_flight: dict[Any, list[Run]] = {}
    while True:
        while len(in_flight) < CHUNKS_PER_WORKER * pool.workers and (chunk := backlog.take()):
            in_flight[pool.submit(chunk)] = chunk
        if not in_flight:
            return
        finished = pool.finished(in_flight, HEARTBEAT_SECONDS)
        for ticket in finished:
            outcome = pool.outcome(ticket)
            backlog.settle(in_flight.pop(ticket), outcome)
            yield outcome
        if not finished:
            yield Outcome([], 0.0)


class _Backlog:
    """The runs that no worker has, and how many of them make a chunk."""

    def __init__(self, runs: Iterable[Run]) -> None:
        self._fresh = iter(runs)
        self._handed_back: deque[Run] = deque()
        self._size = 1

    def take(self) -> list[Run]:
        again = min(self._size, len(self._handed_back))
        chunk = [self._handed_back.popleft() for _ in range(again)]
        return [*chunk, *islice(self._fresh, self._size - again)]

    def settle(self, chunk: list[Run], outcome: Outcome) -> None:
        done = len(outcome.rows)
        self._handed_back.extend(chunk[done:])
        fitting = int(done * CHUNK_SECONDS / max(outcome.seconds, 1e-6))
        self._size = max(1, min(fitting, MAX_GROWTH * self._size, MAX_CHUNK_RUNS))
