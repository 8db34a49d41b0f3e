"""`exact` against the printed recursion at N = 200, and its time and memory at N = 1,000.

python benchmarks/deterioration_exact.py
"""

import json
import tempfile
from math import isclose
from pathlib import Path
from random import Random

from measure import command, cpu_seconds

import reworklab
from problems.deterioration.generate import Factors, generate

SEEDS = range(5)
REPEATS = 3
PATIENCES = (4, 1_000)
"""A time limit that allows five reworks a batch, and one that never binds."""


def instance(seed: int, **factors: float) -> dict:
    return {"problem": "deterioration"} | generate(Factors(**factors), Random(seed))


def timed(data: dict, method: str) -> tuple[float, float]:
    """The least CPU time of a whole solve, with its bounds and re-check, and the optimum."""
    problems = [reworklab.load(data) for _ in range(REPEATS)]
    runs = [cpu_seconds(lambda p=p: reworklab.solve(p, method)) for p in problems]
    seconds, result = min(runs, key=lambda run: run[0])
    assert result.status == "optimal"
    return seconds, result.objective


def compare(patience: int) -> None:
    printed = fast = 0.0
    for seed in SEEDS:
        data = instance(seed, items=200, block_size=5, patience=patience)
        (slow_seconds, optimum), (seconds, objective) = timed(data, "dp"), timed(data, "exact")
        assert isclose(objective, optimum)
        printed, fast = printed + slow_seconds / len(SEEDS), fast + seconds / len(SEEDS)
    print(
        f"N = 200, v = 5, patience {patience}: dp {1e3 * printed:.1f} ms, "
        f"exact {1e3 * fast:.2f} ms, {printed / fast:.0f} times as fast"
    )


def solve_large(block_size: int, patience: int) -> None:
    data = instance(0, items=1_000, block_size=block_size, patience=patience)
    seconds, result = cpu_seconds(lambda: reworklab.solve(data, "exact"))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "large.json"
        path.write_text(json.dumps(data))
        usage = command("solve", path, "--method", "exact")
    print(
        f"N = 1,000, v = {block_size}, patience {patience}: {result.status} in {seconds:.2f} CPU s;"
        f" the command takes {usage.seconds:.1f} s and {usage.largest_megabytes:.0f} MB"
    )


if __name__ == "__main__":
    for patience in PATIENCES:
        compare(patience)
    for block_size in (5, 2):
        for patience in PATIENCES:
            solve_large(block_size, patience)
