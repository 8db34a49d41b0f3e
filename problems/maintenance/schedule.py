"""The plain evaluation: lay the plan out in time, and cost it batch by batch."""

from collections.abc import Iterator
from math import ceil, fsum, isclose
from typing import NamedTuple

from problems.interface import Evaluation, Span
from problems.interface.evaluation import BrokenRuleError
from problems.maintenance.instance import MAX_BATCHES, TIME_TOLERANCE, Instance, Plan

PARTS_TOLERANCE = 1e-6
FAILURES_LISTED = 100


class Batch(NamedTuple):
    """Times count from the plan's first setup, so that a far due date costs no precision."""

    size: float
    setup: float
    start: float
    end: float


def failure_time(instance: Instance, number: int) -> float:
    """The running time at which the cumulative failure rate of eq. (9) reaches `number`."""
    return float(instance.weibull_scale * number ** (1 / instance.weibull_shape))


def evaluate(instance: Instance, plan: Plan, timeline: bool) -> Evaluation:
    _check_sizes(instance, plan)
    runs = _lay_out(instance, plan)
    _check_times(instance, runs)
    batches = [batch for run in runs for batch in run]
    last_start, end = runs[-1][0].setup, batches[-1].end
    origin = instance.due_date - end
    age = (end - last_start) / instance.weibull_scale / (1 + TIME_TOLERANCE)
    repairs = max(0, ceil(age**instance.weibull_shape) - 1)
    late = fsum(b.end - _turn(instance, b, last_start) for b in runs[-1]) / instance.processing_time
    defective = instance.defect_rate_out_of_control * late
    defective += instance.defect_rate_in_control * (instance.parts - late)
    parts = _holding(instance, batches) | {
        "setup": instance.setup_cost * len(batches),
        "maintenance": instance.maintenance_cost * len(runs),
        "repair": instance.repair_cost * repairs,
        "rework": instance.rework_cost * defective,
    }
    details = {
        "batches_per_run": [len(run) for run in runs],
        "first_setup": max(0.0, origin),
        "batch_starts": [[origin + batch.start for batch in run] for run in runs],
        "maintenance_starts": [origin + run[-1].end for run in runs],
        "repairs": repairs,
        "failure_times": [
            origin + last_start + failure_time(instance, number + 1)
            for number in range(min(repairs, FAILURES_LISTED))
        ],
        "defective_parts": defective,
    }
    spans = list(_spans(instance, runs, origin)) if timeline else []
    levels = _levels(batches, origin) if timeline else {}
    return Evaluation(fsum(parts.values()), None, parts, details, spans, levels)


def _check_sizes(instance: Instance, plan: Plan) -> None:
    for number, run in enumerate(plan.runs, 1):
        if not run:
            raise BrokenRuleError(f"run {number} has no batch")
        for place, size in enumerate(run, 1):
            if size <= 0 or (instance.whole_parts and size % 1):
                rule = "positive" if size <= 0 else "a whole number"
                raise BrokenRuleError(
                    f"batch {place} of run {number} has size {size:.10g}, which is not {rule}"
                )
    sizes = [size for run in plan.runs for size in run]
    if len(sizes) > MAX_BATCHES:
        raise BrokenRuleError(f"the plan has {len(sizes):,} batches; the limit is {MAX_BATCHES:,}")
    if not isclose(
        sum(sizes), instance.parts, rel_tol=PARTS_TOLERANCE * (not instance.whole_parts)
    ):
        raise BrokenRuleError(
            f"the batches hold {sum(sizes):.10g} parts, not {instance.parts:.10g}"
        )


def _lay_out(instance: Instance, plan: Plan) -> list[list[Batch]]:
    runs: list[list[Batch]] = []
    clock = 0.0
    for sizes in plan.runs:
        runs.append([])
        for size in sizes:
            start = clock + instance.setup_time
            runs[-1].append(Batch(size, clock, start, start + size * instance.processing_time))
            clock = runs[-1][-1].end
        clock += instance.maintenance_time
    return runs


def _check_times(instance: Instance, runs: list[list[Batch]]) -> None:
    origin = instance.due_date - runs[-1][-1].end
    if origin < -TIME_TOLERANCE * instance.due_date:
        raise BrokenRuleError(
            f"to meet the due date, the first setup would start at time {origin:.10g}, before 0"
        )
    for number, run in enumerate(runs[:-1], 1):
        length = run[-1].end - run[0].setup
        if length > instance.weibull_scale * (1 + TIME_TOLERANCE):
            start = origin + run[0].setup
            raise BrokenRuleError(
                f"run {number}, from time {start:.10g}, lasts {length:.10g}; "
                f"only the last run may exceed weibull_scale {instance.weibull_scale:.10g}, "
                f"as this one does at time {start + instance.weibull_scale:.10g}"
            )


def _turn(instance: Instance, batch: Batch, run_start: float) -> float:
    """When the batch goes out of control; at its end if it does not."""
    if batch.end - run_start <= instance.weibull_scale * (1 + TIME_TOLERANCE):
        return batch.end
    return max(batch.start, run_start + instance.weibull_scale)


def _holding(instance: Instance, batches: list[Batch]) -> dict[str, float]:
    """Eq. (1) within each batch, and then the batch's wait for the due date."""
    half, due = instance.processing_time / 2, batches[-1].end
    finished = fsum(b.size * (half * (b.size - 1) + due - b.end) for b in batches)
    unfinished = fsum(b.size * half * (b.size + 1) for b in batches)
    return {
        "finished_holding": instance.finished_holding_cost * finished,
        "wip_holding": instance.wip_holding_cost * unfinished,
    }


def _spans(instance: Instance, runs: list[list[Batch]], origin: float) -> Iterator[Span]:
    """Work out of control shows as `defect`."""
    for number, run in enumerate(runs, 1):
        name = f"run {number}"
        bars = [Span(run[-1].end, run[-1].end + instance.maintenance_time, "maintenance", name)]
        for batch in run:
            turn = _turn(instance, batch, run[0].setup)
            bars.append(Span(batch.setup, batch.start, "setup", name))
            bars.append(Span(batch.start, turn, "work", name))
            bars.append(Span(turn, batch.end, "defect", name))
        for bar in sorted(bars):
            if bar.end > bar.start:
                yield bar._replace(start=origin + bar.start, end=origin + bar.end)


def _levels(batches: list[Batch], origin: float) -> dict[str, list[tuple[float, float]]]:
    finished, unfinished, made = [], [], 0.0
    for batch in batches:
        start, end = origin + batch.start, origin + batch.end
        finished += [(start, made), (end, made + batch.size)]
        unfinished += [(start, 0.0), (start, batch.size), (end, 0.0)]
        made += batch.size
    return {"finished parts": finished, "work in process": unfinished}
