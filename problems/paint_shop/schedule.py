"""The plain evaluation of a paint-shop plan. It shares no code with the kernels."""

from collections import deque
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from math import inf
from typing import Self

from problems.interface import Evaluation, Span, unknown
from problems.interface.evaluation import Activity, BrokenRuleError
from problems.paint_shop.instance import Instance, Precision, Product, precision

Batches = Iterable[tuple[str, str]]
"""Each as its product and its letters."""
Period = tuple[float, float]
"""A start and an end."""


def evaluate(instance: Instance, batches: Batches, timeline: bool) -> Evaluation:
    line = Line(instance, timeline)
    for name, letters in batches:
        line.run(name, letters)
    return line.close()


class Line:
    """The painting line and its buffer."""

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
        self.may_wait = instance.idle == "anytime"
        """Whether it may wait for a wet item while new items are left."""
        self.completion: dict[str, float] = {}
        self.spent: dict[str, float] = dict.fromkeys(("setup", "work", "rework", "wait"), 0.0)
        self.recording = timeline
        self.timeline: list[Span] = []
        self.level = [(0.0, 0.0)]

    def run(self, name: str, letters: str, found: Collection[int] | None = None) -> None:
        """Run a whole batch, or a part of one in which the positions `found` are defective."""
        self.batches += 1
        if name not in self.products:
            raise self._broken(unknown("product", name, self.products))
        product = self.products[name]
        if found is None:
            if not product.min_batch <= len(letters) <= (product.max_batch or inf):
                raise self._broken(_misfit(product, len(letters)))
            found = set(product.defects_following(self.previous))
        self._spend("setup", product.setup_time, name)
        self.previous = name
        for position, letter in enumerate(letters, 1):
            self.operate(product, letter == "R", position in found)

    def set_up(self, product: Product) -> None:
        self.run(product.name, "", ())

    def operate(
        self, product: Product, rework: bool, defective: bool, end: float | None = None
    ) -> float:
        """Return when the operation began. It takes the product's time, unless it has an `end`."""
        name = product.name
        if rework:
            self._take_buffered(name)
        elif self.held is not None or not self.new[name]:
            raise self._broken(_no_work(product, self.held))
        else:
            self.new[name] -= 1
        began, duration = self.time, product.processing_time if end is None else end - self.time
        self._spend("rework" if rework else "work", duration, name, defective)
        self.time = self.time if end is None else end
        if not defective:
            self.completion[name] = self.time
        elif self.buffered < self.instance.buffer_capacity:
            self._store(name)
        else:
            self.held = name
        return began

    def repeat(
        self, name: str, letters: str, found: Collection[int], periods: Sequence[Period]
    ) -> None:
        """A batch that is done, with the periods of its setup and of its operations."""
        self.batches, self.previous = self.batches + 1, name
        self.stand_until(periods[0][0])
        self._spend("setup", periods[0][1] - self.time, name)
        self.time = periods[0][1]
        for position, letter in enumerate(letters, 1):
            start, end = periods[position]
            if letter == "R":
                if start <= self.buffer[name][0] * self.dry_factor:
                    self._spend("wait", start - self.time, name)
                    self.time = start
                self.buffer[name][0] = 0.0  # It was reworked, so it was dry.
            self.stand_until(start)
            self.operate(self.products[name], letter == "R", position in found, end)

    def stand_until(self, time: float) -> None:
        """The line stands still, and the buffered items go on drying."""
        if time > self.time * self.dry_factor:
            self.spent["stoppage"] = self.spent.get("stoppage", 0.0) + time - self.time
        self.time = time

    def copy(self) -> Self:
        """For trying a batch out, on a line that records no timeline."""
        twin = copy(self)
        twin.new, twin.completion, twin.spent = {**self.new}, {**self.completion}, {**self.spent}
        twin.buffer = {name: items.copy() for name, items in self.buffer.items()}
        return twin

    def run_empty(self, product: Product, places: int, completes: bool) -> None:
        """A batch that has run out of items still takes the time of its `min_batch`."""
        self._spend("wait", places * product.processing_time, product.name)
        if completes:
            self.completion[product.name] = self.time

    def close(self) -> Evaluation:
        for name, new in self.new.items():
            defective = len(self.buffer[name]) + (self.held == name)
            if new or defective:
                raise BrokenRuleError(
                    f"the plan ends at time {self._say(self.time)} with {new} new and "
                    f"{defective} defective items of {name!r} left"
                )
        lateness = {name: self.completion[name] - p.due_date for name, p in self.products.items()}
        return Evaluation(
            objective=max(lateness.values()),
            parts=self.spent,
            details={"makespan": self.time, "lateness": lateness},
            timeline=self.timeline,
            levels={"buffer": [*self.level, (self.time, 0.0)]} if self.recording else {},
        )

    def left(self, name: str) -> int:
        """The product's items that are not good yet."""
        return self.new[name] + len(self.buffer[name]) + (self.held == name)

    def is_wet(self, name: str, delay: float = 0.0) -> bool:
        """Whether the product's oldest buffered item is still drying, `delay` from now."""
        return self.buffer[name][0] > (self.time + delay) * self.dry_factor

    def _take_buffered(self, name: str) -> None:
        if not self.buffer[name]:
            raise self._broken(f"the buffer holds no {name!r} to rework")
        wet, dry = self.is_wet(name), self.buffer[name].popleft()
        if wet:
            if not self.may_wait and any(self.new.values()):
                raise self._broken(
                    f"the oldest buffered {name!r} is wet until {self._say(dry)}, "
                    "and the line may not wait while new items are left"
                )
            self._spend("wait", dry - self.time, name)
        self._count(-1)
        if self.held is not None:
            self._store(self.held)
            self.held = None

    def _store(self, name: str) -> None:
        self.buffer[name].append(self.time + self.instance.drying_time)
        self._count(+1)

    def _spend(self, use: Activity, duration: float, name: str, defective: bool = False) -> None:
        if self.recording and duration:
            activity = "defect" if defective else use
            self.timeline.append(Span(self.time, self.time + duration, activity, name))
        self.time += duration
        self.spent[use] += duration

    def _count(self, change: int) -> None:
        if self.recording:
            self.level += [(self.time, self.buffered), (self.time, self.buffered + change)]
        self.buffered += change

    def _broken(self, rule: str) -> BrokenRuleError:
        return BrokenRuleError(f"batch {self.batches}, time {self._say(self.time)}: {rule}")

    def _say(self, time: float) -> str:
        return self.instance.clock.say(time)


def _misfit(product: Product, size: int) -> str:
    count = f"{size} operations of {product.name!r}"
    if size < product.min_batch:
        return f"{count} are below its min_batch, {product.min_batch}"
    return f"{count} are above its max_batch, {product.max_batch}"


def _no_work(product: Product, held: str | None) -> str:
    if held is None:
        return f"no new {product.name!r} is left: its demand is {product.demand}"
    return (
        f"the buffer is full and a defective {held!r} blocks the line, "
        "so the next operation must be a rework"
    )
