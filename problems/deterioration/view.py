"""A deterioration plan for people: its batches, and each product's totals."""

from typing import Any

from problems.deterioration.instance import Instance, Plan
from problems.interface import Evaluation
from problems.published.view import Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = "cost"
    level = "items (below 0: overdue)"
    listed = ("batches",)

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        batches = []
        products: dict[str, list[Any]] = {}
        last_due = {product.name: max(product.due_dates) for product in self.instance.products}
        totals = {name: [0, 0, 0] for name in last_due}
        pairs = zip(plan.batches, evaluation.details["batches"], strict=True)
        for number, (batch, ran) in enumerate(pairs, 1):
            name, items = batch.product, [ran["good"], batch.reworked, ran["disposed"]]
            batches.append([number, name, ran["start"], ran["end"], batch.blocks, *items])
            totals[name] = [so_far + more for so_far, more in zip(totals[name], items, strict=True)]
            products[name] = [name, *totals[name], ran["end"], last_due[name]]
        counts = ["good", "reworked", "disposed"]
        return [
            Listing("Plan", ["batch", "product", "start", "end", "blocks", *counts], batches),
            Listing("Products", ["product", *counts, "end", "last due"], list(products.values())),
        ]

    def landmarks(self, plan: Plan, evaluation: Evaluation) -> Landmarks:
        return Landmarks({product.name: product.due_dates for product in self.instance.products})
