"""Tables I to III of Chang, Chen and Kuo (2013), and their Solution A beside a cheaper plan."""

from pathlib import Path
from typing import Any

import numpy as np

from experiments.outputs.table import Cell, Table
from experiments.reproduce.common import Options, Reproduction, plan_chart, published
from experiments.solve import Limits, configure, solve
from problems.basic_period import two_opt
from problems.basic_period.bounds import independent_solution
from problems.basic_period.decoder import ideal_period
from problems.basic_period.instance import Instance
from problems.basic_period.problem import BasicPeriod
from problems.basic_period.shop import unplaced
from problems.basic_period.start import max_multipliers, own_cycles, packed
from problems.basic_period.timetable import Timetable
from problems.compiled import Array
from problems.interface import Budget, RunError

TITLE = "Basic period: Chang, Chen and Kuo (2013)"
NOTES = [
    "Ideal costs use the holding coefficient of Eq. (7); the printed Eq. (2) does not give them.",
    "The paper prints no start times, and its timing heuristics are in Chang and Yao (2011), which",
    "we lack. So its timetables, additional costs, totals and bisected period cannot be rebuilt.",
    "In their place stand the best timetable, by MILP, for the paper's multipliers and period,",
    "and our reading of the heuristics: 2-opt on the sequence, then bisection on the period.",
    "Figures agree if they are within one unit of the last printed digit.",
]
LAST_DIGIT = 0.001
NODES = 100_000
COMPARED = ["Published", "Ours", "Difference", "Agree"]

Data = dict[str, Any]


def reproduce(folder: Path, options: Options) -> Reproduction:
    paper = published("basic-period")
    problem = BasicPeriod(Instance.model_validate(paper["instance"]))
    problem.warm_up()
    loads = paper["loads"]
    best = next(each for each in paper["solutions"] if each["name"] == loads["solution"])
    rebuilt = rebuild(problem, best, loads["slots"])
    retimed = {each["name"]: rebuild(problem, each) for each in paper["solutions"]}
    plans = {
        "Solution A, best times in Table III's periods": rebuilt,
        "Solution A, best times in any periods": retimed[best["name"]],
    }
    for method in ("common-cycle", "list-search", "exact"):
        result = solve(problem, configure(problem, method, {}), 0, Limits(max_evaluations=10**6))
        plans[f"{method} ({result.status})"] = result.solution
    tables = [
        _products(problem, loads["max_multipliers"]),
        _solutions(problem, paper["solutions"], retimed),
        _heuristic(problem, paper["solutions"], retimed),
        _loads(problem, loads, rebuilt),
        _costs(problem, best, plans),
        _starts(rebuilt, result.solution),
    ]
    chart = plan_chart("optimum", "The exact plan for Table I.", problem, result.solution)
    return Reproduction(TITLE, NOTES, tables, folder, charts=[chart])


def rebuild(problem: BasicPeriod, solution: Data, slots: list[int] | None = None) -> Data:
    """The best plan with a published solution's multipliers and period, and `slots` if given."""
    shop, multipliers = problem.data, np.array(solution["multipliers"])
    period = solution["period"]
    if not solution["searched"]:
        period = ideal_period(shop, unplaced(shop, multipliers))
    budget: Budget[Array] = Budget(problem.cost)
    budget.best_cost = problem.cost(packed(shop, multipliers))  # Any plan worth having beats it.
    timetable = Timetable(shop, multipliers, budget.best_cost, period)
    timetable.fix_slots(slots or [])
    if timetable.search(budget, NODES) < np.inf or budget.best is None:
        raise RunError(f"no timetable of {solution['name']} was proved best")
    return problem.to_data(budget.best.solution)


def _compare(printed: float, ours: float) -> list[Cell]:
    return [printed, ours, ours - printed, "yes" if abs(ours - printed) <= LAST_DIGIT else "no"]


def _products(problem: BasicPeriod, printed: list[int]) -> Table:
    cycles = own_cycles(problem.data)
    rows: list[list[Cell]] = []
    for product, cycle, theirs, ours in zip(
        problem.instance.products,
        cycles.tolist(),
        printed,
        max_multipliers(cycles).tolist(),
        strict=True,
    ):
        given = product.demand_rate, product.holding_cost, product.rework_holding_cost
        rows.append([product.name, *given, product.defect_rate, cycle, *_compare(theirs, ours)])
    return Table(
        "table-1",
        "Table I: the products, with the k-max that Table III gives them",
        ["Product", "d", "h_m", "h_r", "Defects", "Own cycle", "k-max, published", *COMPARED[1:]],
        rows,
        "Table I is input; the fields that are alike for all products are left out here. "
        f"The independent solution costs {independent_solution(problem.data):.4f}.",
        digits=[0, 0, 5, 5, 1, 3, 0, 0, 0, 0],
    )


def _solutions(problem: BasicPeriod, solutions: list[Data], plans: dict[str, Data]) -> Table:
    rows: list[list[Cell]] = []
    for solution in solutions:
        figures = _figures(problem, plans[solution["name"]])
        if solution["searched"]:
            del figures["period"]
        rows += [
            [
                solution["name"],
                _listed(solution["multipliers"]),
                key,
                *_compare(solution[key], ours),
            ]
            for key, ours in figures.items()
        ]
    return Table(
        "table-2",
        "Table II and the common cycle: periods and costs",
        ["Solution", "Multipliers", "Figure", *COMPARED],
        rows,
        "Periods are from Eq. (7), but the bisected one is taken as printed. "
        "Solution B's printed period seems to have two digits swapped, and the common cycle's "
        "to have a wrong last digit.",
        digits=4,
    )


def time_by_two_opt(problem: BasicPeriod, solution: Data) -> tuple[str, Data]:
    """The sequence and the plan. Nothing printed goes into them but the multipliers."""
    instance, multipliers = problem.instance, solution["multipliers"]
    period = ideal_period(problem.data, unplaced(problem.data, np.array(multipliers)))
    sequence = two_opt.best_sequence(instance, multipliers, period)
    if solution["searched"]:
        period = two_opt.bisect_period(instance, sequence, period)
    lots = ("MR"[turn.is_rework] + instance.products[turn.product].name for turn in sequence)
    return " ".join(lots), two_opt.timetable(instance, sequence, period).model_dump()


def _heuristic(problem: BasicPeriod, solutions: list[Data], best: dict[str, Data]) -> Table:
    rows: list[list[Cell]] = []
    for solution in solutions:
        name, least = solution["name"], _figures(problem, best[solution["name"]])["additional"]
        cases = {name: solution}
        if solution.get("bisection_gains") is False:
            cases[f"{name}, bisected"] = solution | {"searched": True}
        for label, case in cases.items():
            sequence, plan = time_by_two_opt(problem, case)
            ours = _figures(problem, plan)
            pairs = [side[key] for key in ("period", "total") for side in (solution, ours)]
            compared = _compare(solution["additional"], ours["additional"])
            rows.append([label, sequence, *pairs, least, *compared])
    return Table(
        "timing",
        "Table II's additional costs beside those of 2-opt and bisection",
        [
            *("Solution", "Our sequence", "B, published", "B, ours"),
            *("Total, published", "Total, ours", "Least additional"),
            *("Additional, published", "Additional, ours", *COMPARED[2:]),
        ],
        rows,
        "Our reading: manufacturing lots (M) run in the first period of their cycle and rework "
        "lots (R) in its last, as in Table III. One sequence holds in all periods, with no idle "
        "time before a lot. From M1 to M5 and R1 to R5, 2-opt takes the best reversal while one "
        "gains; the bisection then keeps that sequence. The least additional cost is the MILP's, "
        "with free periods and idle time. The paper reports no gain from bisecting Solution A.",
        digits=4,
    )


def _loads(problem: BasicPeriod, printed: Data, plan: Data) -> Table:
    judged = problem.evaluate(plan)
    lengths = {
        (span.activity, span.product): span.end - setup.start
        for setup, span in zip(judged.timeline[::2], judged.timeline[1::2], strict=True)
    }
    names = [product.name for product in problem.instance.products]
    ours = {f"Manufacturing lot {name}": lengths["work", name] for name in names}
    ours |= {f"Rework lot {name}": lengths["rework", name] for name in names}
    loads = judged.details["period_loads"]
    ours |= {f"Period {n + 1}": loads[n % len(loads)] for n in range(len(printed["periods"]))}
    figures = zip(ours.items(), printed["lots"] + printed["periods"], strict=True)
    return Table(
        "table-3",
        "Table III: the loads of Solution A",
        ["Load", *COMPARED],
        [[name, *_compare(theirs, load)] for (name, load), theirs in figures],
        "Lots include their setups, and run in the periods that the paper gives them.",
        digits=4,
    )


def _costs(problem: BasicPeriod, best: Data, plans: dict[str, Data]) -> Table:
    keys = ("period", "ideal", "additional", "total")
    rows: list[list[Cell]] = [
        ["Solution A, as printed", _listed(best["multipliers"]), *(best[key] for key in keys)]
    ]
    for name, plan in plans.items():
        multipliers = _listed([timing["multiplier"] for timing in plan["products"]])
        rows.append([name, multipliers, *_figures(problem, plan).values()])
    return Table(
        "plans",
        "Solution A beside our plans",
        ["Plan", "Multipliers", *map(str.capitalize, keys)],
        rows,
        "The plain evaluator costs every row but the first, which has no start times. "
        "With the lots in the periods of Table III, no timetable reaches the printed additional "
        "cost; in other periods, one beats it. None brings Solution A below its ideal cost.",
        digits=4,
    )


def _starts(rebuilt: Data, ours: Data) -> Table:
    keys = ("multiplier", "start", "rework_start")
    pairs = zip(rebuilt["products"], ours["products"], strict=True)
    return Table(
        "starts",
        "Solution A, as we time it in Table III's periods, and the exact plan",
        [
            "Product",
            *(f"{plan}: {key}" for plan in ("A", "Exact") for key in ("k", "start", "rework")),
        ],
        [[pair[0]["name"], *(timing[key] for timing in pair for key in keys)] for pair in pairs],
        "Other start times can cost the same.",
    )


def _figures(problem: BasicPeriod, plan: Data) -> dict[str, float]:
    judged = problem.evaluate(plan, timeline=False)
    if judged.objective is None:
        raise RunError(f"a plan is infeasible: {judged.reason}")
    return {
        "period": plan["basic_period"],
        "ideal": judged.details["ideal_cost"],
        "additional": judged.parts["additional"],
        "total": judged.objective,
    }


def _listed(multipliers: list[int]) -> str:
    return " ".join(map(str, multipliers))
