"""The worked examples of Jaehn et al. (2014): Figure 2, and Figures 4 to 8."""

from typing import Any, NamedTuple

from experiments.outputs import plotting
from experiments.outputs.plans import curves, gantt
from experiments.outputs.table import Cell, Table
from experiments.report.page import Chart
from experiments.reproduce.paint_shop_enumeration import Batches, best_plan
from problems.interface import Evaluation, Span
from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop import schedule
from problems.paint_shop.instance import Instance
from problems.paint_shop.paper.conditions import conditions
from problems.paint_shop.paper.rule import paper_batches

CAPTION = "Figures 4 to 8: GT-EDD and an optimal plan. Each operation shows its product."


class Example(NamedTuple):
    printed: dict[str, Any]
    instance: Instance
    gt_edd: Batches | None
    optimum: Batches | None


def work_out(printed: dict[str, Any]) -> Example:
    instance = Instance.model_validate(printed["instance"])
    try:
        gt_edd = tuple((each["product"], each["operations"]) for each in paper_batches(instance))
    except BrokenRuleError:
        gt_edd = None
    return Example(printed, instance, gt_edd, best_plan(instance))


def conditions_table(examples: list[Example]) -> Table:
    columns = ["Figure", "Fails, paper", "Fails, ours", "GT-EDD", "Its Lmax", "Optimum", "Its Lmax"]
    return Table(
        "figures-4-to-8",
        "Figures 4 to 8. GT-EDD where a condition of Theorem 3 fails",
        [*columns, "Outcome, paper", "Agree"],
        list(map(_row, examples)),
        "A row agrees if the paper's condition fails and the outcome is the paper's. GT-EDD is the "
        "paper's rule, and the optimum is by enumeration. W works a new item and R reworks one. "
        "Values of G that the text leaves out follow the product's other values.",
        digits=0,
    )


def _row(example: Example) -> list[Cell]:
    printed, plans = example.printed, (example.gt_edd, example.optimum)
    failing = [each.number for each in conditions(example.instance) if not each.holds]
    by_rule, least = (_judge(example.instance, plan).objective for plan in plans)
    agree = printed["condition"] in failing and printed["outcome"] == _outcome(by_rule, least)
    names: list[Cell] = [printed["figure"], printed["condition"], ", ".join(failing)]
    found: list[Cell] = [_spell(example.gt_edd), by_rule, _spell(example.optimum), least]
    return [*names, *found, printed["outcome"], "yes" if agree else "no"]


def _outcome(by_rule: float | None, least: float | None) -> str:
    if least is None:
        return "no plan is feasible"
    if by_rule is None:
        return "GT-EDD is infeasible"
    return "GT-EDD is not optimal" if by_rule > least else "GT-EDD is optimal"


def reduction_table(printed: dict[str, Any]) -> Table:
    plan = tuple((name, letters) for name, letters in printed["batches"])
    judged = _judge(Instance.model_validate(printed["instance"]), plan)
    ours = "feasible" if judged.feasible else f"infeasible: {judged.reason}"
    verdict = "yes" if judged.feasible == printed["feasible"] else "no"
    return Table(
        "figure-2",
        "Figure 2. The schedule in the proof of Theorem 2",
        ["Schedule", "Paper", "Ours", "Agree"],
        [[_spell(plan), "feasible" if printed["feasible"] else "infeasible", ours, verdict]],
        "Built from the text for q = 1 and H = 20. An E-enforcer has one item, so the second "
        "operation of its batch can only rework the item that has just failed.",
    )


def chart(examples: list[Example]) -> Chart:
    timelines: dict[str, list[Span]] = {}
    for example in examples:
        for kind, plan in (("GT-EDD", example.gt_edd), ("optimum", example.optimum)):
            row = f"Figure {example.printed['figure']}, {kind}"
            timelines[row] = _judge(example.instance, plan).timeline
    rows = {name: place for place, name in enumerate(timelines)}
    spans = [span._replace(product=row) for row, own in timelines.items() for span in own]
    end = max(span.end for span in spans)
    with plotting.figure(7, 3.6) as figure:
        axes = figure.subplots()
        axes.set(xlim=(-0.05, end + 0.05), xlabel="time")
        gantt.draw_rows(axes, rows)
        curves.add_legend(axes, gantt.draw_bars(axes, spans, rows, (0, end)))
        tag: dict[str, Any] = {"va": "center", "bbox": {"fc": "white", "lw": 0, "pad": 1}}
        for row, own in timelines.items():
            marks = [((s.start + s.end) / 2, s.product) for s in own if s.activity != "wait"]
            for time, text in marks or [(0.05, "infeasible")]:
                axes.text(time, rows[row], text, ha="center" if marks else "left", size=7, **tag)
        return Chart("figures-4-to-8", CAPTION, plotting.render(figure, "png"))


def _judge(instance: Instance, plan: Batches | None) -> Evaluation:
    try:
        return Evaluation(None) if plan is None else schedule.evaluate(instance, plan, True)
    except BrokenRuleError as broken:
        return Evaluation(None, str(broken))


def _spell(plan: Batches | None) -> str:
    return "infeasible" if plan is None else " ".join(map(":".join, plan))
