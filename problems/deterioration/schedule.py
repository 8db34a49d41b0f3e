"""The plain evaluation of a plan, item by item. It shares no code with the kernels."""

from collections import defaultdict
from operator import sub
from typing import Any

from problems.deterioration.instance import WAIT_TOLERANCE, Batch, Instance, Plan, Product
from problems.interface import Evaluation, Span, unknown
from problems.interface.evaluation import Activity, BrokenRuleError

PARTS = ("setup", "earliness", "tardiness", "rework_holding", "disposal")


def evaluate(instance: Instance, plan: Plan, timeline: bool) -> Evaluation:
    facility = _Facility(instance, timeline)
    for batch in plan.batches:
        facility.run(batch)
    return facility.close()


class _Facility:
    def __init__(self, instance: Instance, recording: bool) -> None:
        self.products = {product.name: product for product in instance.products}
        self.recording = recording
        self.time = 0.0
        self.parts = dict.fromkeys(PARTS, 0.0)
        if any(product.rework_cost for product in instance.products):
            self.parts["rework"] = 0.0
        self.completions: dict[str, list[float]] = {name: [] for name in self.products}
        self.batches: list[dict[str, Any]] = []
        self.timeline: list[Span] = []
        self.queue: list[tuple[float, int]] = []
        """When the number of items that await rework changes, and by how much."""

    def run(self, batch: Batch) -> None:
        product, start = self._check(batch), self.time
        self.parts["setup"] += product.setup_cost_with(batch.reworked)
        self.parts["disposal"] += product.disposal_cost * (batch.blocks - batch.reworked)
        if product.rework_cost:
            self.parts["rework"] += product.rework_cost * batch.reworked
        self._spend("setup", product.setup_time, product)
        self._work(product, batch)
        if batch.reworked:
            self._rework(product, batch.reworked)
        self.batches.append(
            {
                "product": product.name,
                "start": start,
                "end": self.time,
                "good": _good_items(product, batch),
                "disposed": batch.blocks - batch.reworked,
            }
        )

    def close(self) -> Evaluation:
        tardy = 0
        for name, product in self.products.items():
            made, wanted = len(self.completions[name]), len(product.due_dates)
            if made < wanted:
                raise BrokenRuleError(
                    f"the plan ends at time {self.time:.10g} with {made} good items of {name!r}, "
                    f"but {wanted} are due"
                )
            lateness = list(map(sub, self.completions[name], sorted(product.due_dates)))
            delays = [late for late in lateness if late > 0]
            leads = [-late for late in lateness if late < 0]
            self.parts["earliness"] += product.earliness_cost * sum(leads)
            self.parts["tardiness"] += product.tardiness_cost * sum(delays)
            rounding = WAIT_TOLERANCE * self.time
            tardy += len([delay for delay in delays if delay > rounding])
        return Evaluation(
            objective=sum(self.parts.values()),
            parts=self.parts,
            details={"makespan": self.time, "tardy_items": tardy, "batches": self.batches},
            timeline=self.timeline,
            levels=self._levels() if self.recording else {},
        )

    def _check(self, batch: Batch) -> Product:
        if batch.product not in self.products:
            raise self._broken(unknown("product", batch.product, self.products))
        product = self.products[batch.product]
        if batch.reworked > batch.blocks:
            raise self._broken(
                f"it reworks {batch.reworked} items, but its blocks yield {batch.blocks} defective"
            )
        made = len(self.completions[product.name]) + _good_items(product, batch)
        wanted = len(product.due_dates)
        if made == wanted or (made < wanted and batch.reworked):
            return product
        tally = f"{made} good items of {product.name!r}, where {wanted} are due"
        if made > wanted:
            raise self._broken(f"it brings the total to {tally}")
        raise self._broken(f"only a product's last batch may rework nothing; it leaves {tally}")

    def _work(self, product: Product, batch: Batch) -> None:
        size, start = product.block_size, self.time
        items = range(1, batch.blocks * size + 1)
        self.completions[product.name] += [start + item for item in items if item % size]
        if self.recording:
            for block in range(batch.blocks):
                self._spend("work", size - 1, product)
                self._spend("defect", 1, product)
                if block >= batch.blocks - batch.reworked:
                    self.queue.append((self.time, +1))
        self.time = start + len(items)

    def _rework(self, product: Product, count: int) -> None:
        extra = product.rework_fixed + count * (product.rework_slope - product.rework_time)
        increase = extra / (count * (count + 1) // 2)
        self._spend("setup", product.rework_setup_time, product)
        since_work = product.rework_setup_time
        for turn in range(1, count + 1):
            wait = (count - turn) * product.block_size + since_work
            if wait > product.time_limit * (1 + WAIT_TOLERANCE):
                raise self._broken(
                    f"rework {turn} of {product.name!r} starts after a wait of {wait:.10g}, "
                    f"but the time_limit is {product.time_limit:.10g}"
                )
            self.parts["rework_holding"] += product.rework_holding_cost * wait
            self.queue.append((self.time, -1))
            duration = product.rework_time + turn * increase
            since_work += duration
            self._spend("rework", duration, product)
            self.completions[product.name].append(self.time)

    def _levels(self) -> dict[str, list[tuple[float, float]]]:
        """Each product's stock, which is negative in a shortage, and the queue for rework."""
        levels = {
            f"stock of {name}": _steps(
                [(done, +1) for done in self.completions[name]]
                + [(due, -1) for due in product.due_dates]
            )
            for name, product in self.products.items()
        }
        return levels | {"awaiting rework": _steps([*self.queue, (self.time, 0)])}

    def _spend(self, activity: Activity, duration: float, product: Product) -> None:
        if self.recording and duration:
            self.timeline.append(Span(self.time, self.time + duration, activity, product.name))
        self.time += duration

    def _broken(self, rule: str) -> BrokenRuleError:
        return BrokenRuleError(f"batch {len(self.batches) + 1}, time {self.time:.10g}: {rule}")


def _good_items(product: Product, batch: Batch) -> int:
    return batch.blocks * (product.block_size - 1) + batch.reworked


def _steps(changes: list[tuple[float, int]]) -> list[tuple[float, float]]:
    net: defaultdict[float, int] = defaultdict(int, {0.0: 0})
    for time, change in changes:
        net[max(0.0, time)] += change
    corners, level = [], 0.0
    for time, change in sorted(net.items()):
        corners += [(time, level), (time, level + change)]
        level += change
    return corners
