"""What the line has really done so far, with its defects and its stoppages."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from problems.interface import InputError, Record, unknown, validate
from problems.interface.errors import Places
from problems.interface.evaluation import BrokenRuleError
from problems.interface.fields import Number
from problems.paint_shop.clock import Clock, is_moment
from problems.paint_shop.instance import Batch, Instance, Plan, precision
from problems.paint_shop.notation import spelt_out
from problems.paint_shop.schedule import Line, Period

FASTEST = 0.5
"""A batch that is logged in less than this share of its time is taken for a slip of the pen."""


class DoneBatch(Batch):
    operations: str = Field(min_length=1)
    defective: tuple[Annotated[int, Field(ge=1, strict=True)], ...] = ()
    """The positions, from 1, at which the operation failed."""
    start: Number | None = None
    """When its setup really began."""
    end: Number | None = None
    """When its last operation so far really ended."""

    @field_validator("operations", mode="before")
    @classmethod
    def _spell_out(cls, value: object) -> object:
        return spelt_out(value) if isinstance(value, str) else value

    @model_validator(mode="after")
    def _check_positions(self) -> Self:
        if (last := max(self.defective, default=0)) > len(self.operations):
            raise ValueError(f"defective: there is no operation {last} in {self.operations!r}")
        return self


class Done(Record):
    batches: tuple[Any, ...]


class _Now(Record):
    now: Number | None


class Past:
    """The batches that are done, the last of which may go on, and the time at which that is."""

    def __init__(
        self, instance: Instance, batches: Sequence[DoneBatch] = (), now: float | None = None
    ) -> None:
        self.instance, self.batches = instance, batches
        self.last = batches[-1] if batches else None
        self.before_last = batches[-2].product if batches[1:] else None
        times = (now, *(time for batch in batches for time in (batch.start, batch.end)))
        latest = max((time for time in times if time is not None), default=None)
        self.precision = precision(instance, latest)
        self.periods: list[list[Period]] = []
        """For each batch, those of its setup and of its operations."""
        line = Line(instance, False, self.precision)
        line.may_wait = line.may_wait or latest is not None
        for index in range(len(batches)):
            try:
                self.periods.append(self._timed(line, index))
            except BrokenRuleError as broken:
                raise _BrokenBatchError(str(broken), index) from None
        if now is not None and now * line.dry_factor < line.time:
            say, advice = instance.clock.say, "; give the last batch its real end"
            cause = f"what is done ends at {say(line.time)}" if batches else "the day starts later"
            advice *= self.last is not None and self.last.end is None
            raise BrokenRuleError(f"is {say(now)}, but {cause}{advice}")
        self.now = max(line.time, now or 0.0)
        """The rest of the day is planned from this time on."""

    @property
    def has_begun(self) -> bool:
        return bool(self.last or self.now)

    @classmethod
    def checked(
        cls, instance: Instance, data: Any, source: str, places: Places, now: object = None
    ) -> Self:
        """It is refused at its first batch that breaks a rule. Times may be clock times."""
        rows, batches, fault = validate(Done, data, source).batches, [], None
        log = _Timekeeper(instance.clock)
        try:
            for index, row in enumerate(rows):
                place = f"{places.get(('batches', index), source)}: batch {index + 1}"
                batches.append(validate(DoneBatch, log.read(row, place), place))
            moment = validate(_Now, log.read({"now": now}, source), source).now
        except InputError as error:
            fault, moment = error, None
        try:
            past = cls(instance, batches, moment)
        except _BrokenBatchError as broken:
            raise InputError(f"{places.get(('batches', broken.index), source)}: {broken}") from None
        except BrokenRuleError as broken:
            raise InputError(f"{source}: now: {broken}") from None
        if fault:
            raise fault
        return past

    def line(self, timeline: bool = False) -> Line:
        """As the past has left it."""
        line = Line(self.instance, timeline, self.precision)
        for batch, periods in zip(self.batches, self.periods, strict=True):
            line.repeat(batch.product, batch.operations, set(batch.defective), periods)
        line.stand_until(self.now)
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

    def follow(self, plan: Plan, timeline: bool) -> tuple[Line, list[Period]]:
        """The line after a day, with the foreseen defects from now on; and each batch's period."""
        (more, later), line = self.rest_of(plan), self.line(timeline)
        periods = [(own[0][0], own[-1][1]) for own in self.periods]
        if self.last:
            product, defects = line.products[self.last.product], set(self.defects_ahead())
            for position, letter in enumerate(more, 1):
                line.operate(product, letter == "R", position in defects)
                periods[-1] = periods[-1][0], line.time
            _check_size(line, len(self.last.operations) + len(more), is_open=False)
        for batch in later:
            start = line.time
            line.run(batch.product, batch.operations)
            periods.append((start, line.time))
        return line, periods

    def _timed(self, line: Line, index: int) -> list[Period]:
        """Run a batch that is done at its logged times, and return its periods.

        The log does not say where in a batch time was lost. It is put before the first operation,
        so that no item counts as dry too early. Time that was gained shortens all steps alike.
        """
        batch, following = self.batches[index], self.batches[index + 1 : index + 2]
        place, say = f"batch {index + 1}", self.instance.clock.say
        if batch.product not in line.products:
            raise BrokenRuleError(f"{place}: {unknown('product', batch.product, line.products)}")
        if batch.start is not None and batch.start * line.dry_factor < line.time:
            before = f"batch {index} ends" if index else "the day starts"
            cause = f"starts at {say(batch.start)}, before {before} at {say(line.time)}"
            raise BrokenRuleError(f"{place}: {cause}")
        line.stand_until(start := max(line.time, batch.start or 0.0))
        limit = following[0].start if following and batch.end is None else batch.end
        trial, defects = line if limit is None else line.copy(), set(batch.defective)
        trial.set_up(product := line.products[batch.product])
        periods = [(start, trial.time)]
        for position, letter in enumerate(batch.operations, 1):
            began = trial.operate(product, letter == "R", position in defects)
            periods.append((began, trial.time))
        _check_size(trial, len(batch.operations), is_open=not following)
        if limit is None:
            return periods
        if limit - start < FASTEST * (trial.time - start):
            cause = f"ends by {say(limit)}, but by the instance's times at {say(trial.time)}"
            raise BrokenRuleError(f"{place}: starts at {say(start)} and {cause}; check the times")
        if limit < trial.time:
            pace = (limit - start) / (trial.time - start)
            periods = [(start + pace * (a - start), start + pace * (b - start)) for a, b in periods]
        elif batch.end is not None:
            lost = limit - trial.time
            periods[1:] = [(began + lost, ended + lost) for began, ended in periods[1:]]
        line.repeat(batch.product, batch.operations, defects, periods)
        return periods


def with_foreseen_defects(instance: Instance, data: Any, source: str) -> dict[str, Any]:
    """A plan as a log: a batch that does not list its defects has had those of the instance."""
    products, previous, batches = {each.name: each for each in instance.products}, None, []
    for index, row in enumerate(validate(Done, data, source).batches):
        untimed = {**row, "start": None, "end": None} if isinstance(row, dict) else row
        batch = validate(DoneBatch, untimed, f"{source}: batch {index + 1}")
        product = products.get(batch.product)
        foreseen = product.defects_following(previous) if product else ()
        batches.append({"defective": [at for at in foreseen if at <= len(batch.operations)], **row})
        previous = batch.product
    return {"batches": batches}


class _BrokenBatchError(BrokenRuleError):
    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


class _Timekeeper:
    """It reads a log's clock times in their order, so that they may run past midnight."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.latest = clock, 0.0

    def read(self, row: Any, place: str) -> Any:
        for field in ("start", "end", "now") if isinstance(row, dict) else ():
            if is_moment(row.get(field)):
                try:
                    self.latest = self.clock.time_near(row[field], self.latest)
                except ValueError as error:
                    raise InputError(f"{place}: {field}: {error}") from None
                row = {**row, field: self.latest}
        return row


def _check_size(line: Line, size: int, is_open: bool) -> None:
    """Of the line's latest batch."""
    product = line.products[name := str(line.previous)]
    may_grow = is_open and line.left(name) > 0
    if size > (product.max_batch or inf) or (size < product.min_batch and not may_grow):
        bounds = f"its min_batch {product.min_batch} or max_batch {product.max_batch}"
        raise BrokenRuleError(f"batch {line.batches}: {size} operations of {name!r} break {bounds}")
