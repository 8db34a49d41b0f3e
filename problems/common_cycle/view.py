"""A common cycle for people: its batches, and the cost of other cycle times."""

from typing import Any

from problems.common_cycle.exact import cost_curve
from problems.common_cycle.instance import Instance, Plan
from problems.common_cycle.schedule import durations
from problems.interface import Evaluation
from problems.published.view import CycleCost, Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = parts = "cost per time"
    level = "stock"
    listed = ("batch_sizes",)

    def facts(self, plan: Plan) -> dict[str, Any]:
        return {"cycle time": plan.cycle_time}

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        batches, end = [], 0.0
        for product in self.instance.products:
            work, rework = durations(product, plan.cycle_time)
            setup, start = end, end + product.setup_time
            end = start + work + rework
            size = evaluation.details["batch_sizes"][product.name]
            batches.append(
                [product.name, size, setup, start, start + work if rework else None, end]
            )
        columns = ["product", "batch size", "setup", "start", "rework", "end"]
        return [Listing("Plan of one cycle", columns, batches)]

    def landmarks(self, plan: Plan, evaluation: Evaluation) -> Landmarks:
        curve = cost_curve(self.instance)

        def cost(cycle: float) -> float:
            return curve.setups / cycle + curve.holding * cycle + curve.constant

        return Landmarks(
            moments={"end of the cycle": [plan.cycle_time]},
            cycle_cost=CycleCost(cost, curve.shortest, curve.best, plan.cycle_time),
        )
