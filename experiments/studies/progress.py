"""Runs done and time left, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from datetime import timedelta
from time import monotonic

from rich.console import Console
from rich.progress import BarColumn, Progress, TimeRemainingColumn

LINE_SECONDS = 10.0

Advance = Callable[[int], None]


def track(
    done: int, total: int, visible: bool, unit: str = "runs"
) -> AbstractContextManager[Advance]:
    """A context whose value is called with each number of newly finished runs."""
    if not visible or done == total:
        return nullcontext(lambda runs: None)
    return (
        _bar(done, total, unit) if sys.stderr.isatty() else nullcontext(_Lines(done, total, unit))
    )


@contextmanager
def _bar(done: int, total: int, unit: str) -> Iterator[Advance]:
    columns = BarColumn(), "{task.completed:,} of {task.total:,} " + unit, TimeRemainingColumn()
    console = Console(stderr=True)
    with Progress(*columns, "left", console=console, refresh_per_second=4) as bar:
        task = bar.add_task("", total=total, completed=done)
        yield lambda runs: bar.advance(task, runs)


class _Lines:
    """Plain lines for a log. They grow rarer as the study grows older."""

    def __init__(self, done: int, total: int, unit: str) -> None:
        self._done, self._total, self._unit = done, total, unit
        self._started = monotonic()
        self._next_line = LINE_SECONDS
        self._first_report: tuple[float, int] | None = None
        """The pace is measured from here, which leaves out starting and compiling."""
        self._say("starting")

    def __call__(self, runs: int) -> None:
        if not runs:
            return
        self._done += runs
        elapsed = monotonic() - self._started
        if self._done == self._total:
            self._say(f"took {timedelta(seconds=round(elapsed))}")
        elif self._first_report is None:
            self._first_report, self._next_line = (elapsed, self._done), elapsed + LINE_SECONDS
        elif elapsed >= self._next_line:
            self._next_line = elapsed + max(LINE_SECONDS, elapsed / 10)
            then, done_then = self._first_report
            left = (elapsed - then) * (self._total - self._done) / (self._done - done_then)
            self._say(f"{timedelta(seconds=round(left))} left")

    def _say(self, remark: str) -> None:
        line = f"{self._done:,} of {self._total:,} {self._unit}, {remark}"
        print(line, file=sys.stderr, flush=True)
