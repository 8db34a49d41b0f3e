"""The gaps that `auto` proves in its default time, on a machine that wears fast.

python benchmarks/maintenance_gaps.py
"""

from itertools import product
from random import Random

from measure import cpu_seconds

import reworklab
from problems.maintenance.generate import Factors, generate

WEARS = (5, 10, 20, 30)


def solved(seed: int, factors: Factors) -> tuple[bool, float, float]:
    """Whether the plan is proved, its gap, and the CPU time."""
    problem = reworklab.load({"problem": "maintenance"} | generate(factors, Random(seed)))
    seconds, result = cpu_seconds(lambda: reworklab.solve(problem))
    return result.status == "optimal", 1 - result.bound / result.objective, seconds


def report(whole: bool, parts: int, spare_times: tuple[float, ...], seeds: int) -> None:
    runs = [
        solved(seed, Factors(parts=parts, wear=wear, spare_time=spare, whole_parts=whole))
        for wear, spare, seed in product(WEARS, spare_times, range(seeds))
    ]
    proved, gaps, seconds = zip(*runs, strict=True)
    print(
        f"{'whole' if whole else 'continuous'}, {parts:,} parts: {sum(proved)} of {len(runs)} "
        f"proved, largest gap {max(gaps):.2%}, longest {max(seconds):.2f} CPU s"
    )


if __name__ == "__main__":
    solved(0, Factors())
    for parts in (50, 200, 500, 1_000):
        report(True, parts, (0.1, 0.5, 2), seeds=8)
    for parts in (200, 1_000):
        report(False, parts, (0.5,), seeds=3)
