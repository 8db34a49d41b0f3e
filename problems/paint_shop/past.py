"""What the line has really done so far, defects included."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from problems.interface import InputError, Record, unknown, validate
from problems.interface.errors import Places
from problems.interface.evaluation import BrokenRuleError
from problems.paint_shop.instance import Batch, Instance, Plan
from problems.paint_shop.schedule import Line


class DoneBatch(Batch):
    operations: str = Field(pattern="^[WR]+$")
    defective: tuple[Annotated[int, Field(ge=1, strict=True)], ...] = ()
    """The positions, from 1, at which the operation failed."""

    @model_validator(mode="after")
    def _check_positions(self) -> Self:
        if (last := max(self.defective, default=0)) > len(self.operations):
            raise ValueError(f"defective: there is no operation {last} in {self.operations!r}")
        return self


class Done(Record):
    batches: tuple[Any, ...]


class Past:
    def __init__(self, instance: Instance, batches: Sequence[DoneBatch] = ()) -> None:
        self.instance, self.batches = instance, batches
        self.last = batches[-1] if batches else None
        self.before_last = batches[-2].product if batches[1:] else None

    @classmethod
    def checked(cls, instance: Instance, data: Any, source: str, places: Places) -> Self:
        """It is refused at its first batch that breaks a rule."""
        rows, batches = validate(Done, data, source).batches, []
        line = Line(instance, timeline=False)
        for index, row in enumerate(rows):
            place = places.get(("batches", index), source)
            batches.append(validate(DoneBatch, row, f"{place}: batch {index + 1}"))
            try:
                _repeat(line, batches[-1], index + 1 == len(rows))
            except BrokenRuleError as broken:
                raise InputError(f"{place}: {broken}") from None
        return cls(instance, batches)

    def line(self, timeline: bool = False) -> Line:
        """As the past has left it."""
        line = Line(self.instance, timeline)
        for batch in self.batches:
            line.run(batch.product, batch.operations, set(batch.defective))
        return line

    def rest_of(self, plan: Plan) -> tuple[str, Sequence[Batch]]:
        """Of a whole day: the letters by which the last batch goes on, and the later batches."""
        for index, done in enumerate(self.batches):
            own = (
                plan.batches[index]
                if index < len(plan.batches)
                else Batch(product="?", operations="")
            )
            letters = own.operations[: len(done.operations) if done is self.last else None]
            if (own.product, letters) != (done.product, done.operations):
                cause = f"{done.operations} of {done.product!r} is done, and the plan should say so"
                raise BrokenRuleError(f"batch {index + 1}: {cause}")
        count = len(self.batches)
        more = plan.batches[count - 1].operations[len(self.last.operations) :] if self.last else ""
        return more, plan.batches[count:]

    def whole_day(self, more: str, later: list[dict[str, str]]) -> dict[str, Any]:
        """The opposite of `rest_of`, as data."""
        done = [{"product": each.product, "operations": each.operations} for each in self.batches]
        if done:
            done[-1]["operations"] += more
        return {"batches": done + later}

    def defects_ahead(self) -> list[int]:
        """As the instance foresees them in the last batch, counted from its next operation."""
        assert self.last
        [product] = (each for each in self.instance.products if each.name == self.last.product)
        done, foreseen = len(self.last.operations), product.defects_following(self.before_last)
        return sorted({position - done for position in foreseen if position > done})

    def follow(self, plan: Plan, timeline: bool) -> tuple[Line, list[float]]:
        """The line after a day, with the foreseen defects from now on; and each batch's end."""
        (more, later), line, ends = self.rest_of(plan), Line(self.instance, timeline), []
        for done in self.batches:
            defects, size = set(done.defective), len(done.operations)
            if done is self.last:
                defects |= {size + position for position in self.defects_ahead()}
            letters = done.operations + more * (done is self.last)
            _repeat(
                line, done.model_copy(update={"operations": letters, "defective": defects}), False
            )
            ends.append(line.time)
        for batch in later:
            line.run(batch.product, batch.operations)
            ends.append(line.time)
        return line, ends


def _repeat(line: Line, batch: DoneBatch, is_open: bool) -> None:
    place, size = f"batch {line.batches + 1}", len(batch.operations)
    if (product := line.products.get(batch.product)) is None:
        raise BrokenRuleError(f"{place}: {unknown('product', batch.product, line.products)}")
    line.run(batch.product, batch.operations, set(batch.defective))
    name = product.name
    may_grow = is_open and line.left(name) > 0
    if size > (product.max_batch or inf) or (size < product.min_batch and not may_grow):
        bounds = f"its min_batch {product.min_batch} or max_batch {product.max_batch}"
        raise BrokenRuleError(f"{place}: {size} operations of {name!r} break {bounds}")
