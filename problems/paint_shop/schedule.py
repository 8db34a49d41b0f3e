"""The plain evaluation of a paint-shop plan. It shares no code with the kernels."""

from collections import deque

from problems.interface import Evaluation, Span, unknown
from problems.interface.evaluation import Activity, BrokenRuleError
from problems.paint_shop.instance import Batch, Instance, Plan, Precision, Product, precision


def evaluate(instance: Instance, plan: Plan, timeline: bool, clock: Precision) -> Evaluation:
    line = Line(instance, timeline, clock)
    for batch in plan.batches:
        line.run(batch)
    return line.close()


class Line:
    """The painting line and its buffer, run one operation at a time."""

    def __init__(self, instance: Instance, timeline: bool, clock: Precision | None = None) -> None:
        self.instance = instance
        self.products = {product.name: product for product in instance.products}
        self.new = {product.name: product.demand for product in instance.products}
        self.buffer: dict[str, deque[float]] = {name: deque() for name in self.products}
        """Each product's buffered items, oldest first, as the times at which they are dry."""
        self.buffered = 0
        self.held: str | None = None
        """The product whose defective item found the buffer full and blocks the line."""
        self.previous: str | None = None
        self.batches = 0
        self.time = 0.0
        self.dry_factor = 1 + (clock or precision(instance)).share
        """An item counts as dry this much early, as sums of fractional times are inexact."""
        self.completion: dict[str, float] = {}
        self.parts = dict.fromkeys(("setup", "work", "rework", "wait"), 0.0)
        self.recording = timeline
        self.timeline: list[Span] = []
        self.level = [(0.0, 0.0)]

    def run(self, batch: Batch) -> None:
        self.batches += 1
        if batch.product not in self.products:
            raise self._broken(unknown("product", batch.product, self.products))
        product, size = self.products[batch.product], len(batch.operations)
        if size < product.min_batch:
            count = f"{size} operations of {product.name!r}"
            raise self._broken(f"{count} are below its min_batch, {product.min_batch}")
        if product.max_batch is not None and size > product.max_batch:
            count = f"{size} operations of {product.name!r}"
            raise self._broken(f"{count} are above its max_batch, {product.max_batch}")
        defects = set(product.defects_following(self.previous))
        self.set_up(product)
        for position, letter in enumerate(batch.operations, 1):
            self.operate(product, letter == "R", position in defects)

    def set_up(self, product: Product) -> None:
        self._spend("setup", "setup", product.setup_time, product.name)
        self.previous = product.name

    def operate(self, product: Product, rework: bool, defective: bool) -> None:
        name = product.name
        if rework:
            self._take_buffered(name)
        elif self.held is not None:
            raise self._broken(
                f"the buffer is full and a defective {self.held!r} blocks the line, "
                "so the next operation must be a rework"
            )
        elif self.new[name]:
            self.new[name] -= 1
        else:
            raise self._broken(f"no new {name!r} is left: its demand is {product.demand}")
        use: Activity = "rework" if rework else "work"
        self._spend(use, "defect" if defective else use, product.processing_time, name)
        if not defective:
            self.completion[name] = self.time
        elif self.buffered < self.instance.buffer_capacity:
            self._store(name)
        else:
            self.held = name

    def close(self) -> Evaluation:
        for name, new in self.new.items():
            defective = len(self.buffer[name]) + (self.held == name)
            if new or defective:
                raise BrokenRuleError(
                    f"the plan ends at time {self.time:.10g} with {new} new and "
                    f"{defective} defective items of {name!r} left"
                )
        lateness = {name: self.completion[name] - p.due_date for name, p in self.products.items()}
        return Evaluation(
            objective=max(lateness.values()),
            parts=self.parts,
            details={"makespan": self.time, "lateness": lateness},
            timeline=self.timeline,
            levels={"buffer": [*self.level, (self.time, 0.0)]} if self.recording else {},
        )

    def is_wet(self, name: str, delay: float = 0.0) -> bool:
        """Whether the product's oldest buffered item is still drying, `delay` from now."""
        return self.buffer[name][0] > (self.time + delay) * self.dry_factor

    def _take_buffered(self, name: str) -> None:
        if not self.buffer[name]:
            raise self._broken(f"the buffer holds no {name!r} to rework")
        if self.is_wet(name):
            dry = self.buffer[name][0]
            if self.instance.idle == "at-end" and any(self.new.values()):
                raise self._broken(
                    f"the oldest buffered {name!r} is wet until {dry:.10g}, "
                    "and the line may not wait while new items are left"
                )
            self._spend("wait", "wait", dry - self.time, name)
        self.buffer[name].popleft()
        self._count(-1)
        if self.held is not None:
            self._store(self.held)
            self.held = None

    def _store(self, name: str) -> None:
        self.buffer[name].append(self.time + self.instance.drying_time)
        self._count(+1)

    def _count(self, change: int) -> None:
        if self.recording:
            self.level += [(self.time, self.buffered), (self.time, self.buffered + change)]
        self.buffered += change

    def _spend(self, use: str, activity: Activity, duration: float, name: str) -> None:
        if self.recording and duration:
            self.timeline.append(Span(self.time, self.time + duration, activity, name))
        self.parts[use] += duration
        self.time += duration

    def _broken(self, rule: str) -> BrokenRuleError:
        return BrokenRuleError(f"batch {self.batches}, time {self.time:.10g}: {rule}")
