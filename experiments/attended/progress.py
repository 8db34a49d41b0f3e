"""One line on a terminal, with the time, the best objective and the bound of a long solve."""

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from math import inf, isfinite, isnan, nan
from time import monotonic, sleep
from typing import Any, NamedTuple, TextIO

from problems.interface import Budget

QUIET_SECONDS, TICK_SECONDS = 3.0, 0.5


class Standing(NamedTuple):
    """As costs, which are negated if the objective is maximised."""

    best: float = inf
    bound: float = -inf

    @classmethod
    def of(cls, budget: Budget[Any] | None) -> "Standing":
        if budget is None:
            return cls()
        if budget.is_staged:
            return cls(nan, nan)
        return cls(budget.answer.cost if budget.answer else inf, budget.answer_bound)

    def text(self, seconds: float, maximise: bool) -> str:
        if isnan(self.best):  # The cost of a stage would mean nothing to the user.
            return f"{timedelta(seconds=int(seconds))}  searching"
        best, bound = (
            f"{-cost if maximise else cost:z.10g}" if isfinite(cost) else "none yet"
            for cost in self
        )
        return f"{timedelta(seconds=int(seconds))}  best {best}  bound {bound}"


class _Line:
    """One thread draws it for solve after solve, as a thread each would slow the short ones."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._solve: tuple[TextIO, float, Callable[[], Standing], bool] | None = None
        self._drawing, self._width = False, 0

    @contextmanager
    def showing(self, standing: Callable[[], Standing], maximise: bool) -> Iterator[None]:
        stream = sys.stderr
        try:
            with self._lock:
                self._solve = stream, monotonic(), standing, maximise
                if not self._drawing:
                    self._drawing = True
                    threading.Thread(target=self._draw, daemon=True).start()
            yield
        finally:
            with self._lock:
                self._solve = None
                if self._width:
                    self._write(stream, "")

    def _draw(self) -> None:
        while True:
            sleep(TICK_SECONDS)
            with self._lock:
                if self._solve is None:
                    self._drawing = False
                    return
                stream, started, standing, maximise = self._solve
                if (seconds := monotonic() - started) >= QUIET_SECONDS:
                    self._write(stream, standing().text(seconds, maximise))

    def _write(self, stream: TextIO, text: str) -> None:
        with suppress(OSError, ValueError):
            text = text[: (os.get_terminal_size(stream.fileno()).columns or 80) - 1]
        with suppress(OSError, ValueError):  # The terminal may be gone. The 2 blanks cover a "^C".
            print(f"\r{text:{self._width + 2 * (not text)}}", end="" if text else "\r", file=stream)
            stream.flush()
        self._width = len(text)


LINE = _Line()


def on_terminal() -> bool:
    try:
        return bool(sys.stderr.isatty())
    except (AttributeError, ValueError):
        return False
