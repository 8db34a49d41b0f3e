"""Instances for the tests, and a brute force that shares nothing with the methods."""

from itertools import combinations, permutations, product
from math import inf
from random import Random

import numpy as np
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, minimize

import reworklab
from problems.basic_period.generate import Factors, generate


def instance(*products):
    return {"problem": "basic-period", "products": list(products)}


def generated(seed, **factors):
    return instance(*generate(Factors(**factors), Random(seed))["products"])


@st.composite
def problems(draw, most=6):
    """Some products lack defects, setup costs, setup times or holding costs."""
    data = generated(
        draw(st.integers(0, 10**6)),
        products=draw(st.integers(1, most)),
        load=draw(st.sampled_from([0.1, 0.6, 0.85, 0.99])),
    )
    for each in data["products"][1:]:
        for field in draw(st.sets(st.sampled_from(["defect_rate", *OPTIONAL]), max_size=3)):
            each[field] = 0
            each[f"rework_{field}" if field in OPTIONAL else field] = 0
        if not each["defect_rate"]:
            each["production_rate"] *= 1.5
    return reworklab.load(data)


OPTIONAL = ["setup_cost", "setup_time", "holding_cost"]


def brute_force(data, largest):
    """The least cost over all multipliers up to `largest`, all slots and all orders of lots."""
    best = inf
    powers = [1 << exponent for exponent in range(largest.bit_length())]
    for multipliers in product(powers, repeat=len(data["products"])):
        lots = [
            (index, k, k * each["demand_rate"] * share / each[rate], each[f"{kind}setup_time"])
            for index, (each, k) in enumerate(zip(data["products"], multipliers, strict=True))
            for kind, rate, share in (
                ("", "production_rate", 1 - each["defect_rate"]),
                ("rework_", "rework_rate", each["defect_rate"]),
            )
        ]
        if min(multipliers) == 1:
            for slots in product(*(range(lot[1]) for lot in lots)):
                for order in permutations(range(len(lots))):
                    best = min(best, _timed(data, lots, slots, order))
    return best


def _timed(data, lots, slots, order):
    """Variables: the period, each lot's start, and each product's additional cost."""
    period, *rest = np.eye(1 + len(lots) + len(data["products"]))
    starts, extras = rest[: len(lots)], rest[len(lots) :]
    inside = [start - slot * period for start, slot in zip(starts, slots, strict=True)]
    rows, setups, holding = [(period, 1e-3)], 0, 0
    for (_, _, work, setup), start in zip(lots, inside, strict=True):
        rows += [(start, setup), (period - start - work * period, 0)]
    for one, other in combinations(order, 2):
        if (slots[one] - slots[other]) % min(lots[one][1], lots[other][1]) == 0:
            rows.append((inside[other] - inside[one] - lots[one][2] * period, lots[other][3]))
    for index, each in enumerate(data["products"]):
        made, reworked = 2 * index, 2 * index + 1
        k, d, b, h = lots[made][1], each["demand_rate"], each["defect_rate"], each["holding_cost"]
        wraps = (slots[reworked], order.index(reworked)) < (slots[made], order.index(made))
        late = starts[reworked] - starts[made] + k * (wraps - 1 + b) * period
        rows += [(extras[index] - h * d * weight * late, 0) for weight in (1 - b, -b)]
        good = b**2 * (1 - d / each["rework_rate"]) + (1 - b) ** 2 * (
            1 - d / each["production_rate"]
        )
        setups += (each["setup_cost"] + each["rework_setup_cost"]) / k
        holding += k * d * (each["rework_holding_cost"] * b + h * good) / 2
    linear = holding * period + sum(extras)
    matrix, lows = map(np.array, zip(*rows, strict=True))
    answer = minimize(
        lambda x: setups / x[0] + linear @ x,
        30 * period,
        jac=lambda x: linear - setups / x[0] ** 2 * period,
        method="SLSQP",
        constraints=LinearConstraint(matrix, lows),
        tol=1e-13,
    )
    return answer.fun if (matrix @ answer.x >= lows - 1e-8).all() else inf
