"""The plain evaluation of a paint-shop plan. It shares no code with the kernels."""

from collections import deque
from collections.abc import Collection, Iterable
from math import inf

from problems.interface import Evaluation, Span, unknown
from problems.interface.evaluation import Activity, BrokenRuleError
from problems.paint_shop.instance import Batch, Instance, Precision, Product, precision

Batches = Iterable[tuple[str, str]]
"""Each as its product and its letters."""


def evaluate(instance: Instance, batches: Batches, timeline: bool, clock: Precision) -> Evaluation:
    line = Line(instance, timeline, clock)
    line.advance(batches)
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
        self.completion: dict[str, float] = {}
        self.spent = 0.0, 0.0, 0.0, 0.0
        """On setups, work, rework and waits."""
        self.recording = timeline
        self.timeline: list[Span] = []
        self.level = [(0.0, 0.0)]

    def run(self, batch: Batch) -> None:
        self.advance([(batch.product, batch.operations)])

    def set_up(self, product: Product) -> None:
        self.advance([(product.name, "")], (), True)

    def operate(self, product: Product, rework: bool, defective: bool) -> None:
        self.advance([(product.name, "WR"[rework])], (1,) * defective, False)

    def advance(
        self, batches: Batches, found: Collection[int] | None = None, setting_up: bool = True
    ) -> None:
        """Run whole batches, or a part of one in which the positions `found` are defective.

        Every run of a study is checked here, so the state is held in local names.
        """
        products, new, completion, recording = (
            self.products,
            self.new,
            self.completion,
            self.recording,
        )
        capacity, drying = self.instance.buffer_capacity, self.instance.drying_time
        time, held, buffered, dry_factor = self.time, self.held, self.buffered, self.dry_factor
        setups, work, rework, waits = self.spent
        try:
            for name, letters in batches:
                self.batches += setting_up
                if name not in products:
                    raise BrokenRuleError(unknown("product", name, products))
                product, queue, defects = products[name], self.buffer[name], found
                if defects is None:
                    if not product.min_batch <= len(letters) <= (product.max_batch or inf):
                        raise BrokenRuleError(_misfit(product, len(letters)))
                    defects = product.defects_following(self.previous)
                    defects = set(defects) if len(defects) > 20 else defects
                if setting_up:
                    if recording:
                        self._note(time, product.setup_time, "setup", name)
                    time, setups = time + product.setup_time, setups + product.setup_time
                    self.previous = name
                duration = product.processing_time
                for position, letter in enumerate(letters, 1):
                    if letter == "W":
                        if held is not None or not new[name]:
                            raise BrokenRuleError(_no_work(product, held))
                        new[name] -= 1
                        work += duration
                    else:
                        if not queue:
                            raise BrokenRuleError(f"the buffer holds no {name!r} to rework")
                        if (dry := queue.popleft()) > time * dry_factor:
                            wait = self._wait(name, time, dry)
                            time, waits = time + wait, waits + wait
                        if recording:
                            self._count(time, buffered, -1, *[+1] * (held is not None))
                        if held is None:
                            buffered -= 1
                        else:
                            self.buffer[held].append(time + drying)
                            held = None
                        rework += duration
                    if recording:
                        use: Activity = "work" if letter == "W" else "rework"
                        self._note(time, duration, "defect" if position in defects else use, name)
                    time += duration
                    if position not in defects:
                        completion[name] = time
                    elif buffered < capacity:
                        if recording:
                            self._count(time, buffered, +1)
                        queue.append(time + drying)
                        buffered += 1
                    else:
                        held = name
        except BrokenRuleError as rule:
            raise BrokenRuleError(f"batch {self.batches}, time {time:.10g}: {rule}") from None
        self.time, self.held, self.buffered = time, held, buffered
        self.spent = setups, work, rework, waits

    def close(self) -> Evaluation:
        for name, new in self.new.items() if self.buffered or any(self.new.values()) else ():
            defective = len(self.buffer[name]) + (self.held == name)
            if new or defective:
                raise BrokenRuleError(
                    f"the plan ends at time {self.time:.10g} with {new} new and "
                    f"{defective} defective items of {name!r} left"
                )
        lateness = {name: self.completion[name] - p.due_date for name, p in self.products.items()}
        setups, work, rework, waits = self.spent
        return Evaluation(
            objective=max(lateness.values()),
            parts={"setup": setups, "work": work, "rework": rework, "wait": waits},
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

    def _wait(self, name: str, time: float, dry: float) -> float:
        if self.instance.idle == "at-end" and any(self.new.values()):
            raise BrokenRuleError(
                f"the oldest buffered {name!r} is wet until {dry:.10g}, "
                "and the line may not wait while new items are left"
            )
        if self.recording:
            self._note(time, dry - time, "wait", name)
        return dry - time

    def _note(self, time: float, duration: float, activity: Activity, name: str) -> None:
        if duration:
            self.timeline.append(Span(time, time + duration, activity, name))

    def _count(self, time: float, buffered: int, *changes: int) -> None:
        for change in changes:
            self.level += [(time, buffered), (time, buffered := buffered + change)]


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
