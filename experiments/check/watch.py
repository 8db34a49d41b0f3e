"""Calls of a problem's methods, watched for errors, changed solutions and unseeded draws."""

import pickle
import random
from collections.abc import Callable, Sequence
from pathlib import Path
from traceback import extract_tb
from types import CodeType
from typing import Any

from experiments.check.snapshot import Snapshot
from problems.interface import Problem

FIXES = {
    "change": "work on a copy, and copy nested lists and array slices too",
    "draw": "draw from the `rng` argument alone, and an instance's data in the constructor",
    "error": "take every solution, infeasible ones too, and make each of the same form",
}


class UnusableError(Exception):
    """A method gave nothing to go on with; the finding is already noted."""


class Watch:
    def __init__(self, problem: Problem[Any]) -> None:
        self.problem = problem
        self.findings: dict[tuple[str, str], str] = {}
        """The first finding of each kind for each method."""

    def note(self, method: str, kind: str, fault: str, fix: str | None = None) -> None:
        finding = f"{method}: {fault}. Fix: {fix or FIXES[kind]}."
        self.findings.setdefault((method, kind), " ".join(finding.split()))

    def blames(self, *methods: str) -> bool:
        return any(blamed in methods for blamed, _ in self.findings)

    def defines(self, method: str) -> bool:
        """The problem has its own version of this optional method."""
        own = getattr(self.problem, method)
        return getattr(own, "__func__", own) is not getattr(Problem, method)

    def code_of(self, method: str) -> CodeType | None:
        return getattr(getattr(self.problem, method, None), "__code__", None)

    def call(self, method: str, *solutions: Any, origin: str = "") -> Any:
        """Call a method that takes nothing but solutions."""
        return self.run(
            method, lambda: getattr(self.problem, method)(*solutions), solutions, origin
        )

    def run(
        self, method: str, work: Callable[[], Any], held: Sequence[Any], origin: str = ""
    ) -> Any:
        """Do `work` for `method`, which must leave the solutions `held` as they are."""
        before, states = Snapshot(held), _global_states()
        try:
            result = work()
            if before.outdated():
                self.note(method, "change", "changes a solution that it was given or gave earlier")
            if (later := _global_states()) != states:
                work()  # A method that seeds a generator before it draws ends in the same state.
                for name, state in _global_states().items():
                    if state != later[name]:
                        self.note(method, "draw", f"draws from the global `{name}`")
        except Exception as error:
            self.note_error(method, error, origin)
            raise UnusableError from error
        return result

    def note_error(self, method: str, error: Exception, origin: str = "") -> None:
        """Note an exception, with the last line that it passed in the method's own file."""
        file = getattr(self.code_of(method), "co_filename", "")
        lines = [
            frame.lineno for frame in extract_tb(error.__traceback__) if frame.filename == file
        ]
        place = f" ({Path(file).name}, line {lines[-1]})" if lines else ""
        if origin:
            self.note(method, "error", f"raises {error!r}{place} on a solution from `{origin}`")
        else:
            fix = "correct that line" if lines else "take and return what `Problem` declares"
            self.note(method, "error", f"raises {error!r}{place}", fix)


def _global_states() -> dict[str, object]:
    import numpy as np

    return {
        "random": random.getstate(),
        "numpy.random": pickle.dumps(np.random.get_state(legacy=False)),
    }
