"""When two costs count as equal. No rule here has a unit, so none has an absolute floor."""

from math import isfinite

from problems.interface.errors import RunError

EPSILON = 2.0**-52
"""The spacing of floats, as a share of their size."""
SUM_ERROR = 64 * EPSILON
"""How far rounding moves a sum of some thousand terms of one sign, as a share of it."""
DRIFT = 1e-7
"""How far two ways of computing one cost may part, as a share of the sizes that they add up."""
SINGLE = 1e-4
"""The same in single precision."""
WRONG = 1e-2
"""No rounding, not even in single precision, moves a cost by this share of its size."""
_EXACT, _EXACT_SINGLE = 2.0**53, 2.0**22
_SURELY_WHOLE = 2.0**40
"""Larger floats are often whole by chance."""


def slack(cost: float) -> float:
    """How far rounding alone may move a cost of which nothing else is known.

    It never reaches from one whole number to the next.
    """
    if not isfinite(cost):
        return 0.0
    error = SUM_ERROR * abs(cost)
    return min(error, 0.5) if abs(cost) < _EXACT and cost % 1 == 0 else error


def agree(one: float, other: float, size: float = 0.0) -> bool:
    """Whether two computations, which added up numbers of `size`, may mean the same cost."""
    larger = max(abs(one), abs(other))
    if not isfinite(larger) or (larger < _SURELY_WHOLE and one % 1 == other % 1 == 0):
        return one == other
    return abs(one - other) <= DRIFT * max(larger, size)


def agree_roughly(one: float, other: float, size: float = 0.0) -> bool:
    """As `agree`, where the numbers may be in single precision."""
    larger = max(abs(one), abs(other), size)
    if not isfinite(larger) or (larger < _EXACT_SINGLE and one % 1 == other % 1 == 0):
        return one == other
    return abs(one - other) <= SINGLE * larger


def require_near(drift: float, size: float) -> None:
    """Refuse deltas whose sum lies further from a recount than rounding could take it."""
    if drift > WRONG * size:
        raise RunError(f"the deltas add up to {drift:.6g} off a recount; check_problem says where")
