"""One run of a program on one instance."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from experiments.inputs.benchmarks import Entry
from experiments.inputs.data_files import DataFile, located
from experiments.inputs.recipe import Recipe
from experiments.programs.answer import Answer
from experiments.programs.command import LIMITS, Program
from experiments.programs.keeper import LONGEST_LINE
from experiments.programs.process import Ending, execute
from experiments.solve import Limits, Result
from experiments.store.writing import as_plain
from problems.interface import Problem, RunError
from problems.interface.budget import OVERRUN, grace_of
from problems.interface.sense import maximises

SEEDS = 2**31
"""A program's seed is below this, so that it fits an int of C or Java."""


@contextmanager
def instance_values(recipe: Recipe, file: DataFile | None) -> Iterator[dict[str, Any]]:
    """For `{instance}` and `{entry}`. A generated instance is written as JSON."""
    if file:
        key = recipe.origin.key if isinstance(recipe.origin, Entry) else None
        yield {"instance": file.here(), "entry": 1 if key is None else key}
        return
    with TemporaryDirectory(prefix="reworklab-") as folder:
        path = Path(folder, "instance.json")
        path.write_text(json.dumps(located(recipe.fields, recipe.files), default=as_plain))
        yield {"instance": path, "entry": 1}


def run_program(
    program: Program, values: Mapping[str, Any], limits: Limits, problem: Problem[Any] | None
) -> Result:
    """`values` are those of its parameters, the instance and the seed."""
    for part in program.parts.values():
        part.here()
    given = {name: getattr(limits, name) for name in LIMITS}
    whole = {name: int(limit) for name, limit in given.items() if limit and limit % 1 == 0}
    limit = limits.time_limit
    grace = grace_of(limit or 0) if program.grace is None else program.grace
    if limit and "time_limit" in program.placeholders:
        limit += grace  # It ends by itself, and SIGTERM might cost it its answer.
    ending = execute(program.arguments({**given, **whole, **values}), program.folder, limit, grace)
    try:
        maximise = program.maximise if problem is None else maximises(problem)
        answer = _answer(ending, limits, program.success_codes)
        return answer.result(problem, maximise, limits, ending.seconds)
    except RunError as error:
        errors = f"; its error output ends: {ending.errors}" if ending.errors else ""
        raise RunError(f"the program {error}{errors}") from None


def _answer(ending: Ending, limits: Limits, success_codes: tuple[int, ...]) -> Answer:
    late = f"{OVERRUN} of {limits.time_limit or 0:g} s"
    if ending.killed:
        raise RunError(f"{late}, and was killed after {ending.seconds:.3g} s")
    try:
        if crash := ending.crash(success_codes):
            raise RunError(crash)
        if ending.line is None:
            raise RunError(f"ended with a line of more than {LONGEST_LINE // 10**6} MB")
        answer, allowed = Answer.read(ending.line), limits.max_evaluations
    except RunError as error:
        if ending.asked:
            raise RunError(f"{late}, and gave no answer on SIGTERM: it {error}") from None
        raise
    if allowed and (answer.evaluations or 0) > allowed:
        raise RunError(f"{OVERRUN} of {allowed:,} evaluations, with {answer.evaluations:,}")
    return answer
