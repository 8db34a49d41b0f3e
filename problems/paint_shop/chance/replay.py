"""A plan carried out under defects that it did not foresee. docs/plant-data.md states the rule."""

from collections import Counter, deque
from collections.abc import Callable
from math import inf
from typing import Any

from problems.interface import Evaluation, InputError, Problem, unknown, validate
from problems.paint_shop.chance.rates import ProductRates, are_certain, rate_at
from problems.paint_shop.instance import Instance, Plan, Product
from problems.paint_shop.past import Past

MAX_TRIES = 100
"""Operations an item, on average, after which the line is taken never to finish."""


def paint_shop_of(problem: Problem[Any], source: str) -> Instance:
    instance = getattr(problem, "instance", None)
    if not isinstance(instance, Instance):
        raise InputError(f"{source}: should be a paint-shop instance")
    return instance


def plan_for(instance: Instance, solution: Any, source: str) -> Plan:
    """It need not be feasible under the instance's own defects."""
    plan = validate(Plan, solution, source)
    names = [product.name for product in instance.products]
    for stranger in sorted({batch.product for batch in plan.batches}.difference(names)):
        raise InputError(f"{source}: {unknown('product', stranger, names)}")
    return plan


def replay(
    past: Past,
    plan: Plan,
    rates: dict[str, ProductRates],
    draw: Callable[[str], float],
    timeline: bool = False,
) -> Evaluation | None:
    """One day on the line; None if it ends in a deadlock. `draw` is asked for each operation."""
    return _Day(past, plan, rates, draw, timeline).run()


class _Day:
    def __init__(
        self,
        past: Past,
        plan: Plan,
        rates: dict[str, ProductRates],
        draw: Callable[[str], float],
        timeline: bool,
    ) -> None:
        self.line, self.past, self.rates, self.draw = past.line(timeline), past, rates, draw
        self.more, later = past.rest_of(plan)
        self.by_due_date = sorted(past.instance.products, key=lambda product: product.due_date)
        self.ahead = deque((self.line.products[b.product], b.operations) for b in later)
        self.batches_ahead = Counter(batch.product for batch in later)
        planned = len(self.more) + sum(len(batch.operations) for batch in later)
        self.is_broken = False
        self.tries = planned + MAX_TRIES * (10 + sum(self.line.new.values()))

    def run(self) -> Evaluation | None:
        line, last = self.line, self.past.last
        if last:
            product = line.products[last.product]
            self._carry_out(product, self.more, self.past.before_last, len(last.operations))
        while line.buffered or any(line.new.values()):
            if (batch := self._next_batch()) is None or self.tries <= 0:
                return None
            previous = line.previous
            line.set_up(batch[0])
            self._carry_out(*batch, previous, 0)
        return None if self.is_broken else line.close()

    def _carry_out(self, product: Product, letters: str, previous: str | None, done: int) -> None:
        """What a blocked line leaves of the batch comes next."""
        rest = letters[self._run_batch(product, letters, previous, done) :]
        if rest and self.line.held is not None:
            self.ahead.appendleft((product, rest))
            self.batches_ahead[product.name] += 1

    def _next_batch(self) -> tuple[Product, str] | None:
        line = self.line
        while self.ahead:
            product = self.ahead[0][0]
            ready = self._can_start(product)
            if line.held is not None and not ready:
                break
            self.batches_ahead[product.name] -= 1
            batch = self.ahead.popleft()
            if ready:
                return batch
        able = [product for product in self.by_due_date if self._can_start(product)]
        if able and line.held is not None:
            return min(able, key=lambda product: line.buffer[product.name][0]), "R"
        return (able[0], "") if able else None

    def _run_batch(self, product: Product, letters: str, previous: str | None, done: int) -> int:
        """Returns the number of operations. A product's last batch goes on past its letters."""
        curve = self.rates[product.name].following(previous)
        longest = (product.max_batch or inf) - done
        if self.batches_ahead[product.name]:
            longest = min(len(letters), longest)
        size = 0
        while size < longest and self.tries > 0:
            rework = self._choose(product.name, letters[size : size + 1])
            if rework is None:
                break
            size, self.tries = size + 1, self.tries - 1
            self.line.operate(
                product, rework, self.draw(product.name) < rate_at(curve, done + size)
            )
        if (missing := product.min_batch - done - size) > 0:
            self.is_broken |= are_certain(self.rates)
            self.line.run_empty(product, missing, completes=size > 0)
        return size

    def _choose(self, name: str, letter: str) -> bool | None:
        """Whether to rework; None if the product allows no operation."""
        can_work, can_rework = self._can_work(name), self._can_rework(name, 0)
        if can_work and can_rework:
            return letter == "R" if letter else not self.line.is_wet(name)
        return can_rework if can_work or can_rework else None

    def _can_start(self, product: Product) -> bool:
        return self._can_work(product.name) or self._can_rework(product.name, product.setup_time)

    def _can_work(self, name: str) -> bool:
        return self.line.held is None and self.line.new[name] > 0

    def _can_rework(self, name: str, delay: float) -> bool:
        line = self.line
        if not line.buffer[name]:
            return False
        dry = not line.is_wet(name, delay)
        return dry or line.instance.idle == "anytime" or not any(line.new.values())
