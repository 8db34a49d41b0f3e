"""Theorem 3's six conditions for one batch a product, in due-date order, to be optimal.

Its proof takes it that splitting a batch cannot save a defect. That follows from them only for a
batch that begins with a defect or has at most one; docs/paint-shop.md has a counterexample.
"""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from math import inf, isclose
from operator import attrgetter
from typing import NamedTuple

from problems.paint_shop.instance import Instance, Product, precision

_terms = attrgetter("defects", "defects_after", "defects_first", "min_batch", "demand", "max_batch")


class Condition(NamedTuple):
    number: str
    statement: str
    product: str | None
    """The first product, in due-date order, that fails it."""
    cause: str | None
    doubt: str | None = None
    """A product for which the condition holds, and yet is not enough for the proof."""

    @property
    def holds(self) -> bool:
        return self.product is None


class _Batch:
    """A product's one batch in the GT-EDD schedule."""

    def __init__(self, instance: Instance, product: Product, previous: str | None) -> None:
        self.instance, self.product, self.previous = instance, product, previous
        self.size = product.demand
        """Its operations (o)."""
        self.defects: list[int] = []
        """The defective positions among them, from a to c."""
        self.positions = sorted(set(product.defects_following(previous)))
        for position in self.positions:
            if position > self.size:
                break
            self.size += 1
            self.defects.append(position)

    def patterns(self) -> dict[str | None, list[int]]:
        """The defective positions up to U, after each product that makes a difference."""
        product = self.product
        largest = product.max_batch or inf
        if not _varies(product):
            return {self.previous: self.positions[: bisect_right(self.positions, largest)]}
        names = (other.name for other in self.instance.products)
        ordinary = next((name for name in names if name not in product.defects_after), None)
        return {
            previous: sorted({p for p in product.defects_following(previous) if p <= largest})
            for previous in (self.previous, None, ordinary, *product.defects_after)
        }


def conditions(instance: Instance) -> list[Condition]:
    """Products with one due date keep the order of the file, as they do in `gt-edd`."""
    order = sorted(instance.products, key=attrgetter("due_date"))
    made: dict[int, _Batch] = {}

    def batch(place: int) -> _Batch:
        if place not in made:
            made[place] = _Batch(instance, order[place], order[place - 1].name if place else None)
        return made[place]

    found, suspects = [], _suspects(instance, order)
    for (number, (statement, fault)), places in zip(_CONDITIONS.items(), suspects, strict=True):
        product = cause = doubt = None
        for place in places:
            if cause := fault(batch(place)):
                product = order[place].name
                break
        if fault is _avoidable_defect and not product:
            doubt = _splittable(map(batch, places))
        found.append(Condition(number, statement, product, cause, doubt))
    return found


def _suspects(instance: Instance, order: Sequence[Product]) -> list[Sequence[int]]:
    """For each condition, the places of the products that may fail it."""
    every, several, flawed, crowding, unfit = range(len(order)), [], [], [], []
    capacity = instance.buffer_capacity
    for place, (defects, after, first, least, demand, most) in enumerate(map(_terms, order)):
        if after or first is not None:
            return [every] * len(_CONDITIONS)
        if count := len(defects):
            flawed.append(place)
            if count > 1:
                several.append(place)
            if count > capacity:
                crowding.append(place)
        if not least <= demand <= (most or inf) - count:
            unfit.append(place)
    return [[], several, crowding, flawed if instance.drying_time else [], flawed, unfit]


def _varies(product: Product) -> bool:
    return bool(product.defects_after) or product.defects_first is not None


def verdict(checked: Sequence[Condition]) -> str:
    plan = "one batch a product in due-date order (gt-edd)"
    if not all(condition.holds for condition in checked):
        return f"Not all hold, so {plan} may not be optimal."
    if doubt := next(filter(None, (condition.doubt for condition in checked)), None):
        return f"All six hold, yet {plan} may not be optimal: splitting {doubt!r} may save defects."
    return f"All six hold, so {plan} is optimal."


def _splittable(batches: Iterable[_Batch]) -> str | None:
    return next((b.product.name for b in batches if len(b.defects) > 1 and b.defects[0] > 1), None)


def _better_predecessor(batch: _Batch) -> str | None:
    patterns = batch.patterns()
    for previous, other in patterns.items():
        for count, position in enumerate(patterns[batch.previous]):
            if count == len(other) or other[count] > position:
                return (
                    f"by position {position} it has more defects {_place(batch.previous)} "
                    f"than {_place(previous)}"
                )
    return None


def _denser_defects(batch: _Batch) -> str | None:
    for previous, positions in batch.patterns().items():
        for start, middle, end in zip([1, *positions], positions, positions[1:], strict=False):
            if end - middle < middle - start:
                return f"{_place(previous)}, defects come closer together at {middle} and {end}"
    return None


def _full_buffer(batch: _Batch) -> str | None:
    """Delta(b - 2) <= B, as under the paper's Figure 6, which the theorem's own (iii) lets pass."""
    capacity = batch.instance.buffer_capacity
    if len(batch.defects) <= capacity:
        return None
    first, blocking = batch.defects[0], batch.defects[capacity]
    if _dries(batch, blocking - first):
        return None
    return f"the defect at position {blocking} finds the buffer full and its first item wet"


def _wet_at_the_end(batch: _Batch) -> str | None:
    if not batch.defects or _dries(batch, between := batch.size - batch.defects[-1] - 1):
        return None
    time, needed = between * batch.product.processing_time, batch.instance.drying_time
    return f"its last defect has {time:g} to dry before the batch's last operation, not {needed:g}"


def _avoidable_defect(batch: _Batch) -> str | None:
    if not batch.defects or batch.product.min_batch >= batch.defects[0]:
        return None
    return f"a batch may end before its first defect, at position {batch.defects[0]}"


def _unfit_size(batch: _Batch) -> str | None:
    product = batch.product
    if batch.size < product.min_batch:
        return f"its batch has {batch.size} operations, and min_batch is {product.min_batch}"
    if product.max_batch is not None and batch.size > product.max_batch:
        return f"its batch has {batch.size} operations, and max_batch is {product.max_batch}"
    return None


def _dries(batch: _Batch, operations: int) -> bool:
    time, needed = operations * batch.product.processing_time, batch.instance.drying_time
    return time >= needed or (
        isclose(time, needed, rel_tol=1e-3)
        and time * (1 + precision(batch.instance).share) >= needed
    )


def _place(previous: str | None) -> str:
    return "at the line's start" if previous is None else f"after {previous!r}"


_CONDITIONS: dict[str, tuple[str, Callable[[_Batch], str | None]]] = {
    "i": ("The due-date order gives each product its fewest defects", _better_predecessor),
    "ii": ("Defects grow no more frequent as a batch goes on", _denser_defects),
    "iii": ("The buffer has room until its first item is dry", _full_buffer),
    "iv": ("A batch's last defect is dry before its last operation", _wet_at_the_end),
    "v": ("The smallest batch reaches the first defect", _avoidable_defect),
    "vi": ("One batch a product is within the batch bounds", _unfit_size),
}
