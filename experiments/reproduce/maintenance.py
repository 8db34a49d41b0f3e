"""The example, the failure times and the exercises of Zahedi (2019)."""

from itertools import chain, permutations, zip_longest
from math import inf
from pathlib import Path
from typing import Any

from experiments.outputs.table import Cell, Table
from experiments.reproduce.common import Options, Reproduction, plan_chart, published
from experiments.solve import Limits, Result, configure, solve
from problems.interface import Budget
from problems.maintenance.instance import Instance
from problems.maintenance.problem import Maintenance
from problems.maintenance.schedule import failure_time
from problems.maintenance.sism import best_by_runs, printed_batch_limit

TITLE = "Batches and maintenance: Zahedi (2019)"
COMPARISON = ["Published", "Ours", "Diff.", "Agree?"]
PRINTED_STEP = 0.01
RULE = f"Figures agree if they differ by at most {PRINTED_STEP}, the last printed digit."

Runs = list[list[float]]


def reproduce(folder: Path, options: Options) -> Reproduction:
    paper = published("maintenance")
    example = paper["example"]
    problem = _problem(example)
    sism, best = _solve(problem, "sism"), _solve(problem, "exact")
    whole = _solve(_problem(example, whole_parts=True), "exact")
    plans = {
        "Table 1": _unrounded(paper["table_1"]["sizes"], example["parts"]),
        f"exact ({best.status})": best.solution["runs"],
        f"exact, whole parts ({whole.status})": whole.solution["runs"],
    }
    tables = [
        _steps(problem, sism, paper["steps"]),
        _table_1(sism, paper["table_1"]),
        _failure_times(problem.instance, paper["failure_times"]),
        _totals(sism, paper["totals"]),
        _rounding(problem, paper["totals"]),
        _costs(problem, plans),
        _sizes(plans),
        _exercises(example, paper["exercises"]),
    ]
    charts = [
        plan_chart("figure-6", "Figure 6: the plan that SISM finds.", problem, sism.solution),
        plan_chart("optimum", "The plan that the exact method finds.", problem, best.solution),
    ]
    return Reproduction(TITLE, [RULE], tables, folder, charts=charts)


def _problem(example: dict[str, Any], **changes: Any) -> Maintenance:
    return Maintenance(Instance(**example | changes))


def _solve(problem: Maintenance, method: str) -> Result:
    return solve(problem, configure(problem, method, {}), 0, Limits())


def _unrounded(runs: Runs, parts: float) -> Runs:
    """Share out equally the parts that rounding has lost."""
    sizes = list(chain(*runs))
    return [[size + (parts - sum(sizes)) / len(sizes) for size in run] for run in runs]


def _compare(label: str, printed: list[float], ours: list[float]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for number, (figure, own) in enumerate(zip_longest(printed, ours), 1):
        difference = None if figure is None or own is None else own - figure
        agree = difference is not None and abs(difference) <= PRINTED_STEP
        rows.append([label.format(number), figure, own, difference, "yes" if agree else "no"])
    return rows


def _steps(problem: Maintenance, sism: Result, printed: dict[str, float]) -> Table:
    instance, totals, runs = problem.instance, sism.details["cost_by_runs"], sism.solution["runs"]
    shortest = instance.setup_time + instance.parts * instance.processing_time
    figures = {
        "first_failure": ("1. Time to the first failure", failure_time(instance, 1)),
        "shortest_plan": ("2. Shortest plan, s + t q", shortest),
        "most_runs": ("3 and 4. Most runs g, by eq. (27)", len(totals)),
        "most_batches": ("3. Most batches N, by eq. (26)", printed_batch_limit(instance)),
        "least_total": ("24. Least total cost", min(totals)),
        "runs": ("24. Its runs", len(runs)),
        "batches": ("25. Its batches", sum(map(len, runs))),
    }
    rows = [_compare(text, [printed[key]], [ours])[0] for key, (text, ours) in figures.items()]
    return Table(
        "steps",
        "Section 3.6. The steps of the example",
        ["Step", *COMPARISON],
        rows,
        "Steps 5 to 23 give the totals for each R, which have a table of their own. Our SISM "
        "limits the batches by the due date itself, in place of N.",
        digits=2,
    )


def _table_1(sism: Result, table: dict[str, Any]) -> Table:
    sizes, starts = sism.solution["runs"], sism.details["batch_starts"]
    services = sism.details["maintenance_starts"]
    return Table(
        "table-1",
        "Table 1. The schedule that SISM finds",
        ["Figure", *COMPARISON],
        [
            *_compare("Size of batch {}", [*chain(*table["sizes"])], [*chain(*sizes)]),
            *_compare("Start of batch {}", [*chain(*table["batch_starts"])], [*chain(*starts)]),
            *_compare("Start of maintenance {}", table["maintenance_starts"], services),
        ],
        "In time order; the chapter counts backwards from the due date.",
        digits=2,
    )


def _failure_times(instance: Instance, printed: list[float]) -> Table:
    ours = [failure_time(instance, number + 1) for number in range(len(printed))]
    rows = _compare("Failure {}", printed, ours)
    return Table("failures", "Section 3.2. Failure times", ["Figure", *COMPARISON], rows, digits=2)


def _totals(sism: Result, printed: list[float]) -> Table:
    return Table(
        "totals",
        "Section 3.6. SISM's total cost for R runs",
        ["Runs", *COMPARISON],
        _compare("R = {}", printed, sism.details["cost_by_runs"]),
        "Our SISM drops a run that comes out empty, and does not pay for it.",
        digits=2,
    )


def _rounding(problem: Maintenance, printed: list[float]) -> Table:
    """SISM's totals once more, with the defective parts rounded before their rework is costed."""
    plans = best_by_runs(problem.machine, Budget(problem.cost))
    rows: list[list[Cell]] = []
    for runs, (plan, figure) in enumerate(zip(plans, printed, strict=True), 1):
        defective = problem.evaluate(problem.to_data(plan.solution)).details["defective_parts"]
        rounded = round(defective, 2)
        total = plan.cost + problem.instance.rework_cost * (rounded - defective)
        rows.append([f"R = {runs}", defective, rounded, plan.cost, total, figure, total - figure])
    return Table(
        "rounding",
        "The same totals, with the defective parts rounded to two decimals",
        ["Runs", "Defective parts", "Rounded", "Our total", "With rounding", "Published", "Diff."],
        rows,
        "The chapter does not say that it rounds; we infer it. To one decimal, this gives its "
        "totals for one run and for two. It does not explain the total for three.",
        digits=[0, 4, 2, 2, 2, 2, 2],
    )


def _costs(problem: Maintenance, plans: dict[str, Runs]) -> Table:
    judged = [problem.evaluate({"runs": runs}) for runs in plans.values()]
    rows: list[list[Cell]] = [
        [part.replace("_", " "), *(each.parts[part] for each in judged)] for part in judged[0].parts
    ]
    return Table(
        "better-plan",
        "Table 1's plan beside ours, under the same evaluator",
        ["Cost", *plans],
        [*rows, ["total", *(each.objective for each in judged)]],
        "The parts that Table 1 loses by rounding are shared equally among its batches.",
        digits=2,
    )


def _spell(runs: Runs) -> str:
    return " / ".join(", ".join(f"{round(size, 2):g}" for size in run) for run in runs)


def _sizes(plans: dict[str, Runs]) -> Table:
    rows: list[list[Cell]] = [[name, _spell(runs)] for name, runs in plans.items()]
    note = "In time order; a slash is a maintenance between two runs."
    return Table("batch-sizes", "The batch sizes of these plans", ["Plan", "Sizes"], rows, note)


def _exercises(example: dict[str, Any], exercises: list[dict[str, Any]]) -> Table:
    rows: list[list[Cell]] = []
    for number, exercise in enumerate(exercises, 1):
        problem = _problem(example, parts=sum(exercise["jobs"]), due_date=exercise["due_date"])
        for method in ("sism", "exact"):
            result = _solve(problem, method)
            sizes = _spell(result.solution["runs"])
            rows.append([number, method, result.objective, result.status, sizes])
        cost, jobs = min(
            (problem.evaluate({"runs": [order]}).objective or inf, list(order))
            for order in permutations(exercise["jobs"])
        )
        rows.append([number, "one batch a job", cost, None, _spell([jobs])])
    return Table(
        "exercises",
        "Section 3.8. The exercises",
        ["Exercise", "Method", "Cost", "Status", "Sizes"],
        rows,
        "The chapter prints no answers. The jobs are of one item, so they are pooled and batched "
        "afresh; 'one batch a job' keeps them whole, in their best order in a single run.",
        digits=2,
    )
