"""Why no plan of tests/cases/plant-day.json is less than 81 late, though the bound says 76.

    python benchmarks/plant_day_optimum.py

Nearly every batch of the first colour has a defect, so it is the drying of that colour that costs.
This counts whole batches up to the first due date, and drops the buffer and all other drying. The
first colour has one run, two, or more; a recursion times its last run, and the first of two.
"""

import json
from functools import cache
from math import inf
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, milp

DAY = json.loads((Path(__file__).parents[1] / "tests" / "cases" / "plant-day.json").read_text())
COLOURS = DAY["products"]
START, DUE_DATE = len(COLOURS), min(colour["due_date"] for colour in COLOURS)
DUE = [place for place, colour in enumerate(COLOURS) if colour["due_date"] == DUE_DATE]
BATCH, FIRST_RUN, LAST_RUN = range(3)
WATCHED, NEAR_END = 3, 32
"""The recursion knows the youngest wet items near a run's end, and takes all others to be dry."""


def defects(previous: int, colour: int) -> tuple[int, ...]:
    after = {} if previous == START else COLOURS[colour]["defects_after"]
    return tuple(after.get(COLOURS[previous % START]["name"], COLOURS[colour]["defects"]))


@cache
def run_time(pattern: tuple[int, ...], left: int, wet: tuple[int, ...], leaving: int) -> float:
    """The least time of a run that leaves `leaving` of `left` items. An operation takes 1."""
    least, now, drying = inf, COLOURS[0]["setup_time"], list(wet)
    for position in range(1, COLOURS[0]["max_batch"] + 1):
        drying = [dry for dry in drying if dry > now]
        now = 1 + (drying.pop(0) if len(drying) == left else now)
        if position in pattern:
            drying.append(now + DAY["drying_time"])
        elif (left := left - 1) == leaving:
            return min(least, now)
        watching = leaving < WATCHED and left <= NEAR_END
        rest = tuple(dry - now for dry in drying if dry > now)[-WATCHED:] if watching else ()
        if position > 1 or 1 not in pattern or pattern != defects(0, 0):
            least = min(least, now + run_time(defects(0, 0), left, rest, leaving))
    return least


def columns(runs: int) -> np.ndarray:
    """Previous colour, colour, good items, time and kind. A colour that is not due only cleans."""
    found, demand = [], COLOURS[0]["demand"]
    for previous in range(START + 1):
        for colour, spec in enumerate(COLOURS):
            for size in range(1, spec["max_batch"] + 1 if colour in DUE else 2):
                goods = size - sum(position <= size for position in defects(previous, colour))
                if colour or runs > 2:
                    found.append((previous, colour, goods, spec["setup_time"] + size, BATCH))
        for goods in range(1, demand + 1 if previous else 0):
            pattern = defects(previous, 0)
            if previous != START or runs == 1:
                found.append((previous, 0, goods, run_time(pattern, goods, (), 0), LAST_RUN))
            if runs == 2:
                made = demand - goods
                time = (
                    run_time(pattern, demand, (), goods) if made else 1 + COLOURS[0]["setup_time"]
                )
                found.append((previous, 0, made, time, FIRST_RUN))
    return np.array(found, int).T


def least_lateness(runs: int) -> float:
    previous, colour, goods, time, kind = columns(runs)
    rows = [(previous == START, 1, 1), (kind == LAST_RUN, 1, 1)]
    rows.append(((colour == 0) & (previous != 0), runs, runs if runs < 3 else inf))
    for each, spec in enumerate(COLOURS):
        own, due = colour == each, each in DUE
        rows.append((1 * own - (previous == each), 0, due))  # A colour that is due may be the last.
        if due:
            rows.append((own * goods, spec["demand"], spec["demand"]))
            rows.append((own & (previous != each), 1, inf))
        if due and each:
            rows.append((own, -(-spec["demand"] // spec["max_batch"]), inf))
    matrix, low, high = (np.array(part, float) for part in zip(*rows, strict=True))
    found = milp(time, constraints=LinearConstraint(matrix, low, high), integrality=time > 0)
    return found.mip_dual_bound - DUE_DATE


if __name__ == "__main__":
    for count, words in enumerate(["one run", "two runs", "three runs or more"], 1):
        print(f"With {words} of {COLOURS[0]['name']}: at least {least_lateness(count):.2f}")
