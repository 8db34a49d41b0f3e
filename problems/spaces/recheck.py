"""Costing a solution once more by the user's own functions, run as plain Python."""

from collections.abc import Callable
from pathlib import Path
from traceback import extract_tb
from typing import Any, NamedTuple

import numpy as np

from problems.compiled import Array
from problems.interface import RunError, warn
from problems.interface.problem import is_ours_file
from problems.spaces.arrays import map_numbers

CAUSES = (
    "Likely causes are an overflow (numba keeps unsigned numbers unsigned, so give signed data), "
    "an index outside an array, or stale machine code of a helper"
)
_ONLY_COMPILED = TypeError, AttributeError, NotImplementedError, OverflowError
"""Python raises these for some code that numba takes."""


class _Outcome(NamedTuple):
    value: float | None
    error: Exception | None
    overflows: bool

    def __str__(self) -> str:
        if self.error is None:
            return f"gives {self.value:.15g}"
        frames = [f for f in extract_tb(self.error.__traceback__) if not is_ours_file(f.filename)]
        place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
        return f"raises {type(self.error).__name__}: {self.error}{place}"


def confirm(
    name: str,
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    compiled: float,
    near: Callable[[float, float], bool],
) -> None:
    """Fail unless `function(*arguments)` bears out what its machine code gave.

    NumPy computes in the data's own types, where numba widens them. So after a difference or an
    overflow, the word is with 64 bits, and after an overflow of those with Python's own numbers.
    """

    def agrees(outcome: _Outcome) -> bool:
        return outcome.value is not None and near(outcome.value, compiled)

    plain = _run(function, arguments)
    if agrees(plain) and not plain.overflows:
        return
    wide = _run(function, map_numbers(_widened, arguments))
    if wide.overflows:
        exact = _run(function, map_numbers(lambda array: array.astype(object), arguments))
        wide = wide if exact.error else exact._replace(overflows=False)
    judged = plain if wide.error and not plain.error else wide
    told = f"{name}: gives {compiled:.15g} when compiled, but as plain Python it"
    if isinstance(judged.error, _ONLY_COMPILED):
        warn(f"{name}: cannot be re-checked, since as plain Python it {judged}")
    elif not agrees(judged):
        raise RunError(f"{told} {judged}" + ("" if judged.error else f". {CAUSES}"))
    elif judged.overflows:
        warn(f"{name}: a number in it overflows, so its value may be wrong")
    elif not agrees(plain):
        warn(f"{name}: as plain Python it needs data of 64 bits to give what it gives compiled")


def _run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> _Outcome:
    overflows: list[object] = []
    try:
        with np.errstate(all="ignore", over="call", call=lambda *what: overflows.append(what)):
            return _Outcome(float(function(*arguments)), None, bool(overflows))
    except Exception as error:
        return _Outcome(None, error, bool(overflows) or isinstance(error, OverflowError))


def _widened(array: Array) -> Array:
    kind = array.dtype.kind
    fits = kind == "i" or (kind == "u" and array.max(initial=0) < 2**63)
    return array.astype(np.int64 if fits else np.float64 if kind == "f" else array.dtype)
