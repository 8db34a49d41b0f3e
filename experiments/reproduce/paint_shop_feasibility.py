"""On which instances of a test set the paper's own GT-EDD is feasible, without running it.

In section 5.1 the buffer never fills, the due dates are equal, a batch may have any size up to U,
and the defects do not depend on the product before. So the rule fails exactly where some product
but the last has to wait for one of its own items. Where U is unbounded, our GT-EDD is the same
rule up to such a wait, at which it puts the product off and so makes a second batch of it.
"""

from collections import deque
from collections.abc import Iterator, Mapping
from itertools import islice
from math import inf
from pathlib import Path
from random import Random
from typing import Any

import pyarrow.compute as pc

from experiments.store import parts
from experiments.studies.design import Design
from problems.paint_shop.generate import Factors, generate


def unbounded_solutions(folder: Path) -> dict[str, str]:
    """Our GT-EDD's, by instance, where U is unbounded. All solutions at once take 400 MB."""
    wanted = (pc.field("method") == "gt-edd") & (pc.field("max_batch") == inf)
    solutions: dict[str, str] = {}
    for part in parts.find(folder):
        runs = parts.read(part, ["instance", "method", "max_batch", "solution"]).filter(wanted)
        solutions |= zip(runs["instance"].to_pylist(), runs["solution"].to_pylist(), strict=True)
    return solutions


def feasibility(design: Design, solutions: Mapping[str, str]) -> Iterator[tuple[str, bool]]:
    """By the instance's name. `solutions` are those of `unbounded_solutions`."""
    instances = iter(design)
    while cell := list(islice(instances, design.replicates)):
        factors = Factors.model_validate(cell[0].factors)
        for each in cell:
            if not factors.drying_time:
                yield each.name, True
            elif factors.max_batch == inf:
                yield each.name, solutions[each.name].count('"operations"') == factors.products
            else:
                yield each.name, not _any_waits(factors, Random(each.seed))


def _any_waits(factors: Factors, rng: Random) -> bool:
    drawn = generate(factors, rng)["products"][:-1]
    return any(_waits(product, factors.drying_time) for product in drawn if product["defects"])


def _waits(product: Mapping[str, Any], drying_time: float) -> bool:
    defects, largest = product["defects"], product["max_batch"]
    if defects[0] > product["demand"]:
        return False
    new, time, position = product["demand"], 0, 0
    buffer: deque[float] = deque()
    while new or buffer:
        if position == largest:
            time, position = time + product["setup_time"], 0
        if buffer and buffer[0] <= time:
            buffer.popleft()
        elif new:
            new -= 1
        else:
            return True
        time, position = time + product["processing_time"], position + 1
        if position in defects:
            buffer.append(time + drying_time)
    return False
