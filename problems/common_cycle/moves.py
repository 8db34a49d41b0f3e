"""The kernels of the searches. A solution is an array that holds the cycle time."""

from math import exp, inf

import numpy as np

from problems.common_cycle.exact import Curve
from problems.compiled import Array, kernel, uniform

FINEST_STEP = 1e-4
LONGEST, SHORTEST = 1e15, 1e-15


@kernel
def cost(curve: Curve, solution: Array) -> float:
    cycle: float = solution[0]
    if cycle < curve.shortest:
        return inf
    return curve.setups / cycle + curve.holding * cycle + curve.constant


@kernel
def neighbour(curve: Curve, solution: Array, draws: Array) -> Array:
    """Stretch or shrink the cycle, by a step of any order of magnitude."""
    step = FINEST_STEP ** uniform(draws) * (4 * uniform(draws) - 2)
    return np.full(1, min(max(solution[0] * exp(step), curve.shortest, SHORTEST), LONGEST))
