"""Judging a delta, which costs a move without making it, against a recount."""

from collections.abc import Callable
from math import inf

from problems.interface.errors import RunError
from problems.interface.landscape import Judged

FIRST_GAP, GROWTH = 4, 8
"""A run recounts one delta in so many, and each gap is longer than the last by one part in so many.

That makes 30 recounts in the first thousand deltas, and 90 in the first million.
"""
LONGEST_GAP = 1_000
"""For each element of a solution, so that recounts take a hundredth of the time at most."""

Near = Callable[[float, float, float], bool]
"""Whether two values may differ by rounding alone, given the size of the numbers behind them."""


def next_gap(gap: int, size: int) -> int:
    return min(gap + 1 + gap // GROWTH, LONGEST_GAP * size)


def delta_fault(
    claimed: Judged, true: Judged, most: float, size: float, sign: float, near: Near
) -> str | None:
    """Each pair is a change in cost and a violation. `sign` turns costs into the user's values."""
    if claimed[0] > most and (true[0] > most or near(true[0], most, size)):
        return None
    told = "" if most == inf else f" with most = {sign * most + 0:.10g}"
    if not near(claimed[0], true[0], size):
        given, right = (sign * each[0] + 0 for each in (claimed, true))
        return f"gives {given:.10g}{told}, where a recount gives {right:.10g}"
    if true[0] < inf and not near(claimed[1], true[1], size):
        return f"gives the violation {claimed[1]:.10g}{told}, where a recount gives {true[1]:.10g}"
    return None


def refuse_delta(owner: str, fault: str | None, move: str) -> None:
    if fault:
        advice = "if it uses a state, that may be stale, and check_problem can tell"
        raise RunError(f"{owner}.delta: {fault}, for {move}; {advice}")
