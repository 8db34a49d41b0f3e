"""A paint-shop plan for people: its batches, each product's lateness, and Theorem 3."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from problems.interface import Evaluation
from problems.paint_shop.conditions import Condition, conditions, verdict
from problems.paint_shop.instance import Instance, Plan
from problems.paint_shop.schedule import Line
from problems.published.view import Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = "maximum lateness"
    parts = "line time"
    level = "items in the buffer"
    listed = ("lateness",)
    conditions = "Theorem 3's conditions"

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        line, batches = Line(self.instance, timeline=False), []
        for number, batch in enumerate(plan.batches, 1):
            start = line.time
            line.run(batch)
            batches.append([number, batch.product, start, line.time, _in_runs(batch.operations)])
        lateness = evaluation.details["lateness"]
        products: list[list[Any]] = [
            [p.name, p.demand, line.completion[p.name], p.due_date, lateness[p.name]]
            for p in self.instance.products
        ]
        title = "Plan (each batch starts with its setup; W works a new item, R reworks one)"
        return [
            Listing(title, ["batch", "product", "start", "end", "operations"], batches),
            Listing("Products", ["product", "demand", "done", "due", "lateness"], products),
        ]

    def landmarks(self, plan: Plan, evaluation: Evaluation) -> Landmarks:
        products = self.instance.products
        dated = any(product.due_date for product in products)
        due_dates = {product.name: [product.due_date] if dated else [] for product in products}
        return Landmarks(due_dates, capacity=self.instance.buffer_capacity)

    def checklist(self) -> list[dict[str, Any]]:
        return [each._asdict() | {"holds": each.holds} for each in conditions(self.instance)]

    def verdict(self, checklist: Sequence[Mapping[str, Any]]) -> str:
        return verdict([Condition(*map(each.__getitem__, Condition._fields)) for each in checklist])


def _in_runs(operations: str) -> str:
    """WWWRW as 3W R W."""
    runs = ((len(list(run)), letter) for letter, run in groupby(operations))
    return " ".join(f"{count}{letter}" if count > 1 else letter for count, letter in runs)
