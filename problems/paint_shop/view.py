"""A paint-shop plan for people: its batches, each product's lateness, and Theorem 3."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, ClassVar

from problems.interface import Evaluation
from problems.paint_shop.instance import Instance, Plan
from problems.paint_shop.paper.conditions import Condition, conditions, verdict
from problems.paint_shop.past import Past
from problems.published.view import Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = "maximum lateness"
    parts = "line time"
    level = "items in the buffer"
    listed: ClassVar[tuple[str, ...]] = ("lateness",)
    conditions = "Theorem 3's conditions"

    def __init__(self, instance: Instance, past: Past | None = None) -> None:
        super().__init__(instance)
        self.past = past or Past(instance)

    def facts(self, plan: Plan) -> dict[str, Any]:
        if not self.past.last:
            return {}
        count, now = len(self.past.batches), self.past.line().time
        return {
            "done": f"up to operation {len(self.past.last.operations)} of batch {count}, at {now:g}"
        }

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        line, ends = self.past.follow(plan, timeline=False)
        batches = [
            [
                number + 1,
                batch.product,
                ends[number - 1] if number else 0.0,
                ends[number],
                _in_runs(batch.operations),
            ]
            for number, batch in enumerate(plan.batches)
        ]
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
        now = self.past.line().time if self.past.last else None
        return Landmarks(due_dates, capacity=self.instance.buffer_capacity, past=now)

    def checklist(self) -> list[dict[str, Any]]:
        found = [] if self.past.last else conditions(self.instance)
        return [each._asdict() | {"holds": each.product is None} for each in found]

    def verdict(self, checklist: Sequence[Mapping[str, Any]]) -> str:
        return verdict([Condition(*map(each.__getitem__, Condition._fields)) for each in checklist])


class ChanceView(PlanView):
    objective = "expected maximum lateness"
    listed = ()

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        title = "Plan (W works a new item and R reworks one, where the line can; else the other)"
        rows = [
            [n, each.product, _in_runs(each.operations)] for n, each in enumerate(plan.batches, 1)
        ]
        return [Listing(title, ["batch", "product", "operations"], rows)]

    def checklist(self) -> list[dict[str, Any]]:
        return []


def _in_runs(operations: str) -> str:
    """WWWRW as 3W R W."""
    runs = ((len(list(run)), letter) for letter, run in groupby(operations))
    return " ".join(f"{count}{letter}" if count > 1 else letter for count, letter in runs)
