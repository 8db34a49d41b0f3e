"""The common-cycle paper has no numbers, so its claim is checked: that T* minimises the cost."""

from itertools import product
from math import exp, log
from pathlib import Path
from random import Random

from scipy.optimize import minimize_scalar

from experiments.outputs.table import Cell, Table
from experiments.reproduce.common import Options, Reproduction, plan_chart
from problems.common_cycle.generate import Factors, generate
from problems.common_cycle.instance import Instance
from problems.common_cycle.problem import CommonCycle
from problems.common_cycle.schedule import FITS_WITHIN

TITLE = "Common cycle: lot scheduling with immediate rework and inspection"
NOTES = [
    "The paper has no numbers, and our copy lacks most equations, so the formulas are rederived.",
    "The numerical search knows only the plain evaluator, which integrates the stock curves.",
]
INSTANCES = 25
AGREEMENT = 2 * FITS_WITHIN
SHORTEST, LONGEST = 1e-6, 1e4


def reproduce(folder: Path, options: Options) -> Reproduction:
    rng = Random(1)
    table = Table(
        "closed-form",
        "T* = max(T0, Tmin) against numerical minimisation",
        ["Products", "Load", "Instances", "T* is Tmin", "T diff., ppm", "Cost diff., ppm", "Agree"],
        [_row(count, load, rng) for count, load in product((2, 5, 20), (0.5, 0.8, 0.95))],
        "The largest differences on random instances. Costs agree if they differ by no more than "
        f"{AGREEMENT:g}, twice the share by which the evaluator lets a cycle fall short.",
        digits=[0, 2, 0, 0, 1, 4, 0],
    )
    problem = _draw(5, 0.8, rng)
    caption = "The cycle T* of a random instance with five products, its stocks and its cost."
    chart = plan_chart("optimum", caption, problem, {"cycle_time": problem.curve.best})
    return Reproduction(TITLE, NOTES, [table], folder, charts=[chart])


def _draw(products: int, load: float, rng: Random) -> CommonCycle:
    data = generate(Factors(products=products, load=load), rng)
    return CommonCycle(Instance.model_validate(data))


def _row(products: int, load: float, rng: Random) -> list[Cell]:
    limited, cycle_gap, cost_gap = 0, 0.0, 0.0
    for _ in range(INSTANCES):
        problem = _draw(products, load, rng)
        claimed, found = problem.curve.best, minimise(problem)
        limited += claimed == problem.curve.shortest
        cycle_gap = max(cycle_gap, abs(claimed / found - 1))
        cost_gap = max(cost_gap, abs(_cost(problem, claimed) / _cost(problem, found) - 1))
    agree = "yes" if cost_gap <= AGREEMENT else "no"
    return [products, load, INSTANCES, limited, 1e6 * cycle_gap, 1e6 * cost_gap, agree]


def minimise(problem: CommonCycle) -> float:
    """The best cycle, by bisection for the shortest feasible one and Brent's method beyond it."""
    low, high = log(SHORTEST), log(LONGEST)
    while high - low > 1e-12:
        middle = (low + high) / 2
        feasible = problem.evaluate({"cycle_time": exp(middle)}, timeline=False).feasible
        low, high = (low, middle) if feasible else (middle, high)
    inner = minimize_scalar(
        lambda exponent: _cost(problem, exp(exponent)),
        bounds=(high, log(LONGEST)),
        method="bounded",
        options={"xatol": 1e-10},
    )
    return min(exp(high), exp(inner.x), key=lambda cycle: _cost(problem, cycle))


def _cost(problem: CommonCycle, cycle: float) -> float:
    objective = problem.evaluate({"cycle_time": cycle}, timeline=False).objective
    return float("inf") if objective is None else objective
