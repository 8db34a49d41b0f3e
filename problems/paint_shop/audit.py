"""The plain evaluator's rules, compiled, as every run of a study is re-checked.

It shares no code with the searches' kernels, only the layout of a product's numbers.
"""

from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple, Self

import numpy as np

from problems.compiled import Array, direct, inner_kernel, kernel
from problems.interface import Evaluation
from problems.paint_shop.instance import Instance, Precision
from problems.paint_shop.shop import PRODUCT

Line = tuple[float, int, bool, float]
"""The drying time, the buffer's capacity, whether waits are at the end, and `Shop.dry_factor`."""

_STOCK = np.dtype([("new", "i8"), ("oldest", "i8"), ("newest", "i8")])
_ITEM = np.dtype([("dry", "f8"), ("following", "i8")])
_product, _letters = itemgetter("product"), itemgetter("operations")
_WORK, _REWORK, _BLANK = b"WR "
_NONE, _ANY_SIZE = -1, 2**62
TOTALS = 5
"""What `follow` gives before the products' lateness."""


class Audit(NamedTuple):
    names: tuple[str, ...]
    terms: Array
    defects: Array
    line: Line

    @classmethod
    def of(cls, instance: Instance, clock: Precision) -> Self | None:
        """None where defects depend on the product before, which is for the plain evaluator."""
        if any(p.defects_after or p.defects_first is not None for p in instance.products):
            return None
        terms, defects = [], list[int]()
        for p in instance.products:
            times = p.processing_time, p.setup_time, p.due_date
            sizes = p.demand, p.min_batch, p.max_batch or _ANY_SIZE
            terms.append((*times, *sizes, 0, len(defects), len(defects) + len(p.defects), 0, 0))
            defects += sorted(p.defects)
        names = tuple(product.name for product in instance.products)
        line = float(instance.drying_time), instance.buffer_capacity, instance.idle == "at-end"
        arrays = np.array(terms, PRODUCT), np.array(defects, np.int64)
        return cls(names, *arrays, (*line, 1 + clock.share))

    def evaluate(self, batches: list[dict[str, Any]]) -> Evaluation | None:
        """None if the plan breaks a rule, which the plain evaluator can name."""
        places = _places(self.names)
        order = np.fromiter(map(places.__getitem__, map(_product, batches)), np.int64, len(batches))
        letters = " ".join(map(_letters, batches)).encode()
        if not (found := _follow(self.terms, self.defects, self.line, order, letters).tolist()):
            return None
        setups, work, rework, waits, makespan, *lateness = found
        parts = {"setup": setups, "work": work, "rework": rework, "wait": waits}
        details = {"makespan": makespan, "lateness": dict(zip(places, lateness, strict=True))}
        return Evaluation(max(lateness), None, parts, details)


@lru_cache(maxsize=16)
def _places(names: tuple[str, ...]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}


@inner_kernel
def _enter(stock: Any, items: Array, item: int, dry: float) -> int:
    """Put an item last in its product's list, and give the next free one."""
    items[item].dry, items[item].following = dry, _NONE
    if stock.oldest == _NONE:
        stock.oldest = item
    else:
        items[stock.newest].following = item
    stock.newest = item
    return item + 1


@kernel
def follow(terms: Array, defects: Array, line: Line, order: Array, letters: Any) -> Array:
    """The time by use, the makespan and each product's lateness; or nothing."""
    drying, capacity, at_end, dry_factor = line
    found, stocks = np.empty(TOTALS + len(terms)), np.empty(len(terms), _STOCK)
    items, held = np.empty(len(letters), _ITEM), _NONE
    new = buffered = at = item = 0
    for product in range(len(terms)):
        stocks[product].new, stocks[product].oldest = terms[product].demand, _NONE
        new += stocks[product].new
    time = setups = work = rework = waits = 0.0
    for product in order:
        own, stock = terms[product], stocks[product]
        position, defect = 0, own.patterns_start
        time, setups = time + own.setup_time, setups + own.setup_time
        while at < len(letters) and letters[at] != _BLANK:
            if letters[at] == _WORK and held == _NONE and stock.new > 0:
                stock.new, new, work = stock.new - 1, new - 1, work + own.processing_time
            elif letters[at] == _REWORK and stock.oldest != _NONE:
                dry, stock.oldest = items[stock.oldest].dry, items[stock.oldest].following
                if dry > time * dry_factor:
                    if at_end and new > 0:
                        return found[:0]
                    time, waits = time + (dry - time), waits + (dry - time)
                if held == _NONE:
                    buffered -= 1
                else:
                    item, held = _enter(stocks[held], items, item, time + drying), _NONE
                rework += own.processing_time
            else:
                return found[:0]
            time, position, at = time + own.processing_time, position + 1, at + 1
            while defect < own.patterns_end and defects[defect] < position:
                defect += 1
            if defect == own.patterns_end or defects[defect] > position:
                found[TOTALS + product] = time - own.due_date
            elif buffered < capacity:
                item, buffered = _enter(stock, items, item, time + drying), buffered + 1
            else:
                held = product
        if not own.min_batch <= position <= own.max_batch:
            return found[:0]
        at += 1
    found[0], found[1], found[2], found[3], found[4] = setups, work, rework, waits, time
    return found[:0] if new or buffered or at != len(letters) + 1 else found


_follow = direct(follow)
