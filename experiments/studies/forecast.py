"""A dry run: how many runs a study has left, and from a sample how long they will take."""

from collections.abc import Iterator
from datetime import timedelta
from math import inf
from pathlib import Path
from random import Random
from statistics import fmean, median
from time import monotonic

from experiments.outputs.table import Cell, Table
from experiments.store.manifest import STUDY, stored_config
from experiments.store.rows import Row
from experiments.studies.config import Study
from experiments.studies.runner import Ledger, manifest_of
from experiments.workers.dispatch import dispatch
from experiments.workers.pool import Machines, Pool, open_pool
from experiments.workers.runs import MethodConfig, Run

SAMPLE_INSTANCES = 300
SAMPLE_SECONDS = 6.0
CUT_SECONDS = 1.0
"""A run with a limit is cut short here, and its time is projected."""
GIVE_UP_SECONDS = 90.0


def forecast(study: Study, out: Path | None, machines: Machines, retry_failed: bool) -> Table:
    """Nothing is written."""
    study = study.as_stored(stored_config(out, STUDY))
    manifest = manifest_of(study, retry_failed)
    if out:
        manifest.require_own(out)
    ledger = Ledger(study, out, retry_failed)
    each = study.runs // len(study.methods)
    left = {method.label: each - ledger.done_by(method.label) for method in study.methods}
    with open_pool(machines, study.guard) as pool:
        sample, overhead = _sample(study, [m for m in study.methods if left[m.label]], pool)
        workers = pool.workers
    rows: list[list[Cell]] = []
    total = 0.0
    for method in study.methods:
        runs = [row for row in sample if row.method == method.label]
        seconds = fmean(_projected(row, method) for row in runs) + overhead if runs else None
        total += left[method.label] * (seconds or 0)
        failed = sum(row.status == "failed" for row in runs)
        rows.append([method.label, each, left[method.label], len(runs), failed, seconds])
    timed = {row.method for row in sample} >= {label for label, count in left.items() if count}
    time = timedelta(seconds=round(total / max(1, min(workers, sum(left.values())))))
    title = f"{study.runs:,} runs, {sum(left.values()):,} of them to do"
    who = "1 worker" if workers == 1 else f"{workers} workers"
    note = f"Estimated time with {who}: {'about' if timed else 'more than'} {time}."
    columns = ["method", "runs", "to do", "sampled", "failed", "seconds a run"]
    return Table("forecast", title, columns, rows, note, digits=4)


def _sample(study: Study, methods: list[MethodConfig], pool: Pool) -> tuple[list[Row], float]:
    """Rows of each method, and the seconds that a run costs besides its own."""
    rows: list[Row] = []
    overheads: list[float] = []
    give_up, enough = monotonic() + GIVE_UP_SECONDS, inf
    for fresh, seconds in dispatch(pool, _runs(study, methods)):
        if fresh:
            rows += fresh
            overheads += [(seconds - sum(r.seconds or 0 for r in fresh)) / len(fresh)] * len(fresh)
            enough = min(enough, monotonic() + SAMPLE_SECONDS)
        all_timed = len({row.method for row in rows}) == len(methods)
        if monotonic() > (enough if all_timed else give_up):
            break
    return rows, median(overheads or [0.0])


def _runs(study: Study, methods: list[MethodConfig]) -> Iterator[Run]:
    rng, labels = Random(study.seed), {method.label for method in methods}
    samples = (own.sample(SAMPLE_INSTANCES, rng) for own, _ in study.parts)
    for instances in zip(*samples, strict=True):
        for instance, (_, its) in zip(instances, study.parts, strict=True):
            for method in (each for each in its if each.label in labels):
                yield Run(instance, _cut(method.on(instance.name)), 1, rng.getrandbits(32))


def _cut(method: MethodConfig) -> MethodConfig:
    """A method without limits sets its own, which a time limit would replace."""
    limits = method.limits
    deaf = method.program and "time_limit" not in method.program.placeholders
    if deaf or not (limits.time_limit or limits.max_evaluations):
        return method
    cut = min(limits.time_limit or inf, CUT_SECONDS)
    return method._replace(limits=limits.model_copy(update={"time_limit": cut}))


def _projected(row: Row, method: MethodConfig) -> float:
    method = method.on(row.instance)
    seconds, limits = row.seconds or 0.0, method.limits
    if seconds < CUT_SECONDS or _cut(method) == method:
        return seconds
    by_evaluations = seconds * (limits.max_evaluations or inf) / (row.evaluations or 1)
    return min(by_evaluations, limits.time_limit or inf)
