"""A study's starts and targets: one for all instances, or one for each."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from experiments.files.documents import read_data
from experiments.inputs.guard import LostError
from experiments.inputs.known.values import Known
from experiments.inputs.plugins import OPAQUE
from experiments.inputs.recipe import digest
from experiments.inputs.start import StartError, read_solution, read_start, solutions_from
from experiments.solve import Limits
from experiments.user_code import generators
from experiments.workers.guard import examine
from experiments.workers.runs import Instance, MethodConfig
from problems.interface import Problem
from problems.interface.errors import InputError, muted, unknown, validate
from problems.interface.evaluation import plain
from problems.interface.sense import maximises, minimised
from problems.interface.stand_in import has_several, noise_of

PLACEHOLDER, BEST_KNOWN = "{instance}", "best_known"
MOST_TRIED = 200
"""Starts that are tried before any run. A fault in a later one fails its runs."""


def with_start(
    configured: MethodConfig, given: Any, instances: Iterable[Instance], base: Path, source: str
) -> MethodConfig:
    """A table in which no key names an instance is itself a solution."""

    def read(value: Any) -> Any:
        return read_solution(base / value) if isinstance(value, str | PathLike) else plain(value)

    is_solution = isinstance(given, Mapping) and not any(each.name in given for each in instances)
    table = None if is_solution else _table(given, instances, source)
    if table is None:
        configured = configured._replace(start=read(given))
    else:
        configured = configured._replace(
            starts={name: read(value) for name, value in table.items()}
        )
    for instance in islice(instances, MOST_TRIED):
        value = given if table is None else table[instance.name]
        file = f" ({base / value})" if isinstance(value, str | PathLike) else ""
        hint = " (as no key names an instance, the table is read as a solution)" * is_solution
        if (start := configured.on(instance.name).start) is not None:
            look = partial(_try, start, f"{source} of {instance.name}{file}{hint}")
            try:
                with muted():
                    examine(instance, instance.name, look)
            except LostError:  # The runs will record it.
                break
    return configured


def with_target(
    configured: MethodConfig,
    given: Any,
    instances: Iterable[Instance],
    base: Path,
    source: str,
    known: Known,
) -> MethodConfig:
    """A file holds a number, or a result whose objective is the target."""
    if isinstance(given, str) and given == BEST_KNOWN:
        if known.best is None:
            raise InputError(f"{source}: {given!r} needs the field of that name, with the values")
        return configured._replace(targets={e.name: _best(configured, e, known) for e in instances})

    def read(value: Any, place: object) -> float | None:
        if isinstance(value, str | PathLike):
            value = read_data(place := base / value)
            value = value.get("objective", value) if isinstance(value, dict) else value
        try:
            return validate(Limits, {"target": value}, "").target
        except InputError:
            raise InputError(f"{place}: should be a finite number, not {value!r:.40}") from None

    if (table := _table(given, instances, source)) is None:
        limits = configured.limits.model_copy(update={"target": read(given, source)})
        return configured._replace(limits=limits)
    return configured._replace(targets={k: read(v, f"{source} of {k}") for k, v in table.items()})


def describe(configured: MethodConfig) -> dict[str, Any]:
    """For the manifest: only what is given, and a start as its digest."""

    def short(start: Any) -> str | None:
        return None if start is None else digest({"start": start})

    starts = {name: short(start) for name, start in configured.starts.items()}
    settings = {"start": starts or short(configured.start), "target": dict(configured.targets)}
    return {name: setting for name, setting in settings.items() if setting} | {
        **configured.formulas
    }


def _best(method: MethodConfig, instance: Instance, known: Known) -> float | None:
    """The worst objective that rounds to the best known value."""
    if instance.problem == OPAQUE:
        maximised = bool(method.program and method.program.maximise)
    else:
        with muted():
            maximised = instance.problem.is_users and examine(instance, instance.name, maximises)
    if not (best := known.best_of(instance.name, maximised)):
        return None
    return best[0] - best[1] if maximised else best[0] + best[1]


def _table(given: Any, instances: Iterable[Instance], source: str) -> dict[str, Any] | None:
    """What is given for each instance, if it differs between them."""
    if isinstance(given, str | PathLike) and PLACEHOLDER in str(given):
        return {each.name: str(given).replace(PLACEHOLDER, each.name) for each in instances}
    if not isinstance(given, Mapping):
        return None
    table = {each.name: given.get(each.name) for each in instances}
    for name in given:
        if name not in table:
            raise InputError(f"{source}: {unknown('instance', name, table)}")
    return table


def _try(start: Any, source: str, problem: Problem[Any]) -> None:
    with generators.seeded(0):
        problem.warm_up()
        try:
            if noise_of(problem) or has_several(problem):
                solutions_from(problem, start)
            else:
                read_start(minimised(problem), start)
        except StartError as error:
            raise error.of(source) from None
