"""A basic-period plan for people: each lot's first turn, and the load of each period."""

from typing import Any

from problems.basic_period.instance import Instance, Plan
from problems.basic_period.schedule import first_runs
from problems.interface import Evaluation
from problems.published.view import Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = parts = "cost per time"
    level = "stock"
    listed = ("lot_sizes", "period_loads")

    def facts(self, plan: Plan) -> dict[str, Any]:
        return {"basic period": plan.basic_period}

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        period, details = plan.basic_period, evaluation.details
        timings = {timing.name: timing for timing in plan.products}
        lots = []
        for product in self.instance.products:
            timing, sizes = timings[product.name], details["lot_sizes"][product.name]
            for run, size in zip(first_runs(product, timing, period), sizes, strict=True):
                lots.append((run, size, timing.multiplier))
        rows = [
            [run.product, run.activity, size, multiplier, run.setup, run.start, run.end]
            for run, size, multiplier in sorted(lots)
        ]
        loads = [
            [index + 1, index * period, busy, period - busy]
            for index, busy in enumerate(details["period_loads"])
        ]
        columns = ["product", "lot", "size", "k", "setup", "start", "end"]
        return [
            Listing("Plan (each lot repeats every k basic periods)", columns, rows),
            Listing("Basic periods", ["period", "start", "busy", "idle"], loads),
        ]

    def landmarks(self, plan: Plan, evaluation: Evaluation) -> Landmarks:
        periods = range(len(evaluation.details["period_loads"]) + 1)
        return Landmarks(moments={"basic period": [index * plan.basic_period for index in periods]})
