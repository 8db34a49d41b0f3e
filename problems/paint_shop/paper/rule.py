"""The generalized GT-EDD rule just as the paper's section 5 states it, on the plain line.

Each product is finished before the next begins, in batches of exactly U operations but for its
last. A dry item goes before a new one.
"""

from collections.abc import Iterator
from math import inf

from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.instance import Instance, Product
from problems.paint_shop.schedule import Line


def paper_batches(instance: Instance) -> Iterator[dict[str, str]]:
    """The plan's batches as data. Raises BrokenRuleError where the schedule is infeasible."""
    line = Line(instance, False)
    for product in sorted(instance.products, key=lambda product: product.due_date):
        while line.left(product.name):
            yield {"product": product.name, "operations": _run_batch(line, product)}


def _run_batch(line: Line, product: Product) -> str:
    name, previous, largest = product.name, line.previous, product.max_batch or inf
    defects = {at for at in product.defects_following(previous) if at <= largest}
    if len(defects) == largest and previous == name:
        raise BrokenRuleError(f"a batch of {name!r} after its own product makes no good item")
    line.set_up(product)
    letters: list[str] = []
    while len(letters) < largest and line.left(name):
        forced = not line.new[name] or line.held is not None
        rework = forced or (bool(line.buffer[name]) and not line.is_wet(name))
        letters.append("WR"[rework])
        line.operate(product, rework, len(letters) in defects)
    if len(letters) < product.min_batch:
        raise BrokenRuleError(f"the last batch of {name!r} is below its min_batch")
    return "".join(letters)
