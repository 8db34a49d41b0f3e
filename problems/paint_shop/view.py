"""A paint-shop plan for people: its batches, each product's lateness, and Theorem 3."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from problems.interface import Evaluation
from problems.paint_shop.batch_list import batch_list
from problems.paint_shop.instance import Instance, Plan
from problems.paint_shop.notation import in_runs
from problems.paint_shop.orders import Order
from problems.paint_shop.paper.conditions import Condition, conditions, verdict
from problems.paint_shop.past import Past
from problems.published.view import BatchSize, Landmarks, Listing, View


class PlanView(View[Instance]):
    objective = "maximum lateness"
    parts = "line time"
    level = "items in the buffer"
    listed: ClassVar[tuple[str, ...]] = ("lateness",)
    conditions = "Theorem 3's conditions"

    def __init__(self, instance: Instance, past: Past | None = None) -> None:
        super().__init__(instance)
        self.past = past or Past(instance)
        self.clock = instance.clock

    def show_time(self, time: float, with_date: bool = False) -> float | str:
        return self.clock.show(time, with_date)

    def facts(self, plan: Plan) -> dict[str, Any]:
        past, clock, end = self.past, self.clock, 0.0
        facts = {"start": clock.start, "unit of time": clock.start and clock.unit}
        if past.last:
            place = f"operation {len(past.last.operations)} of batch {len(past.batches)}"
            facts["done"] = f"up to {place}, at {clock.say(end := past.periods[-1][-1][1])}"
        return facts | ({"now": clock.say(past.now)} if past.now > end else {})

    def batch_list(self, plan: Plan, orders: Iterable[Order]) -> Listing:
        return batch_list(self.past, plan, orders, foreseen=True)

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        (line, periods), show = self.past.follow(plan, timeline=False), self.clock.show
        batches = [
            [index + 1, batch.product, *map(show, periods[index]), in_runs(batch.operations)]
            for index, batch in enumerate(plan.batches)
        ]
        lateness = evaluation.details["lateness"]
        products: list[list[Any]] = [
            [p.name, p.demand, show(line.completion[p.name]), show(p.due_date), lateness[p.name]]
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
        ends = {span.product: span.end for span in evaluation.timeline}
        latest = max(products, key=lambda product: ends.get(product.name, 0) - product.due_date)
        return Landmarks(
            due_dates,
            capacity=self.instance.buffer_capacity,
            past=self.past.now if self.past.last else None,
            batches=self._sizes(plan, evaluation),
            latest=latest.name,
            unit=self.clock.unit,
            ticks=self.clock.ticks if self.clock.start else None,
        )

    def _sizes(self, plan: Plan, evaluation: Evaluation) -> list[BatchSize]:
        batches = zip(plan.batches, self.past.follow(plan, timeline=False)[1], strict=True)
        return [BatchSize(each.product, *period, len(each.operations)) for each, period in batches]

    def checklist(self) -> list[dict[str, Any]]:
        found = [] if self.past.has_begun else conditions(self.instance)
        return [each._asdict() | {"holds": each.product is None} for each in found]

    def verdict(self, checklist: Sequence[Mapping[str, Any]]) -> str:
        return verdict([Condition(*map(each.__getitem__, Condition._fields)) for each in checklist])


class ChanceView(PlanView):
    objective = "expected maximum lateness"
    listed = ()

    def listings(self, plan: Plan, evaluation: Evaluation) -> list[Listing]:
        title = "Plan (W works a new item and R reworks one, where the line can; else the other)"
        rows = [
            [n, each.product, in_runs(each.operations)] for n, each in enumerate(plan.batches, 1)
        ]
        return [Listing(title, ["batch", "product", "operations"], rows)]

    def checklist(self) -> list[dict[str, Any]]:
        return []

    def batch_list(self, plan: Plan, orders: Iterable[Order]) -> Listing:
        return batch_list(self.past, plan, orders, foreseen=False)

    def _sizes(self, plan: Plan, evaluation: Evaluation) -> list[BatchSize]:
        """Those of the day that is drawn, on which the line has repaired the plan."""
        found: list[BatchSize] = []
        for start, end, activity, name in evaluation.timeline:
            if activity == "setup" or not found or found[-1].row != name:
                found.append(BatchSize(name, start, end, 0))
            size = found[-1].size + (activity not in ("setup", "wait"))
            found[-1] = found[-1]._replace(end=end, size=size)
        return found
