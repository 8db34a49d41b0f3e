"""Every plan of a small instance, costed by the plain evaluator: the yardstick for the methods."""

from collections.abc import Iterator

from problems.deterioration import schedule
from problems.deterioration.instance import Batch, Instance, Plan
from problems.interface.evaluation import BrokenRuleError


def feasible_plans(instance: Instance) -> Iterator[tuple[Plan, float]]:
    for batches in _sequences(instance, {p.name: len(p.due_dates) for p in instance.products}):
        plan = Plan(batches=batches)
        try:
            parts = schedule.evaluate(instance, plan, timeline=False).parts
        except BrokenRuleError:
            continue
        yield plan, sum(parts.values())


def _sequences(instance: Instance, unmade: dict[str, int]) -> Iterator[tuple[Batch, ...]]:
    """The sequences of batches that make exactly these items, whatever the time limit."""
    if not any(unmade.values()):
        yield ()
    for product in instance.products:
        name, good = product.name, product.block_size - 1
        for blocks in range(1, unmade[name] // good + 1):
            rest = unmade[name] - good * blocks
            for reworked in range(min(1, rest), min(blocks, rest) + 1):
                first = Batch(product=name, blocks=blocks, reworked=reworked)
                for later in _sequences(instance, unmade | {name: rest - reworked}):
                    yield first, *later
