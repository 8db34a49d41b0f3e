"""The functions of the public API. Each imports its heavy dependencies when it is called."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field

from experiments.attended.interrupts import CtrlC
from experiments.attended.run import attend
from experiments.attended.task import AnyMethod, Task, code_of
from experiments.files.documents import Document, PathLike
from experiments.inputs.load import load
from experiments.inputs.plugins import Reference
from experiments.inputs.start import is_paint_shop, read_solution
from experiments.outputs.plans.judged import judge, view_of
from experiments.outputs.plans.saving import PLOT, TIMELINE, WORKBOOK, Output, sources
from experiments.solve import Limits, Result, find_method
from problems.interface import Evaluation, Problem, validate
from problems.interface.fields import Count
from problems.interface.method import as_method

if TYPE_CHECKING:
    import pandas as pd

    from experiments.tuning.outcome import Tuned

DEFAULT_METHOD = "auto"
MAX_JOBS = 256
_NOT_GIVEN: Any = object()
_HERE = Path()


class _Settings(Limits):
    seed: int
    jobs: Annotated[Count, Field(le=MAX_JOBS)] | None = None


def solve(
    problem: Problem[Any] | Document,
    method: AnyMethod = DEFAULT_METHOD,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    *,
    start: Any = _NOT_GIVEN,
    target: Any = _NOT_GIVEN,
    stall: Any = _NOT_GIVEN,
    jobs: Any = _NOT_GIVEN,
    **params: Any,
) -> Result:
    """Run a method once on one instance, and return the best solution found as a `Result`.

    `problem` is a `Problem`, the path of an instance file, or a dict with such a file's fields.
    `method` is a name from `reworklab list`, "file.py:name", or a method of your own. Further
    keywords are the method's parameters. The run ends after `time_limit` seconds or
    `max_evaluations` evaluations.

    It begins from `start`, a solution in the form of `result.solution`. It also stops at an
    objective as good as `target`, or after `stall` evaluations without a better solution. With
    `jobs`, that many runs go side by side, each with these limits and a seed of its own, and the
    best counts. A method with a parameter of one of these four names gets that keyword instead.

    Ctrl-C gives the best solution so far, with `interrupted` set.
    """
    problem = _as_problem(problem)
    settings: dict[str, Any] = {}
    for name, value in ("start", start), ("target", target), ("stall", stall), ("jobs", jobs):
        if value is not _NOT_GIVEN:
            (params if _takes(problem, method, name) else settings)[name] = value
    return solve_with(problem, method, params, seed, time_limit, max_evaluations, **settings)


def solve_with(
    problem: Problem[Any],
    method: AnyMethod,
    params: Mapping[str, Any],
    seed: int,
    time_limit: float | None,
    max_evaluations: int | None,
    start: Any = None,
    target: float | None = None,
    stall: int | None = None,
    jobs: int | None = None,
    ctrl_c: CtrlC | None = None,
) -> Result:
    """As `solve`, for parameters whose names may clash with its arguments."""
    given = {"seed": seed, "time_limit": time_limit, "max_evaluations": max_evaluations}
    given |= {"target": target, "stall": stall, "jobs": jobs}
    settings = validate(_Settings, given, "solve")
    task = Task(problem, method, params, settings, start, code_of(method))
    result = attend(task, settings.seed, settings.jobs or 1, ctrl_c or CtrlC())
    if checklist := view_of(problem).checklist():
        result.details["conditions"] = checklist
    return result


def evaluate(problem: Problem[Any] | Document, solution: Any) -> Evaluation:
    """Judge a solution that is given as data, such as `result.solution`.

    A paint shop's may also be the path of a file, such as its workbook.
    """
    problem = _as_problem(problem)
    if is_paint_shop(problem) and isinstance(solution, str | os.PathLike):
        solution = read_solution(Path(solution), problem)
    return problem.evaluate(solution)


def plot(problem: Problem[Any] | Document, solution: Any, path: PathLike) -> Path:
    """Draw a feasible solution's Gantt chart and levels as .png, .pdf or .svg; return the path."""
    return _save(PLOT, problem, solution, Path(path))


def save_timeline(problem: Problem[Any] | Document, solution: Any, path: PathLike) -> Path:
    """Write a feasible solution's timeline as .csv or .xlsx; return the path."""
    return _save(TIMELINE, problem, solution, Path(path))


def save_workbook(problem: Problem[Any] | Document, solution: Any, path: PathLike) -> Path:
    """Write a paint shop's batches for the line as .xlsx or .csv; return the path.

    `evaluate` reads the file as a plan, and the field `done` reads what is marked in it.
    """
    return _save(WORKBOOK, problem, solution, Path(path))


def run_study(
    config: Document,
    out: PathLike,
    jobs: int | None = None,
    progress: bool = True,
    scheduler: str | None = None,
    retry_failed: bool = False,
) -> "pd.DataFrame":
    """Run every method of a study on every instance, and return a frame with a row for each run.

    `config` is the path of a study file, or a dict with its fields. The runs are stored in the
    folder `out`, and a second call makes only those that are missing, and with `retry_failed` those
    that failed. `jobs` is the number of worker processes, by default one for each core. `scheduler`
    is the address of a dask cluster to use in their place.
    """
    from experiments.studies import runner
    from experiments.studies.config import load_study
    from experiments.workers.pool import Machines

    runner.run_study(load_study(config), out, Machines(jobs, scheduler), progress, retry_failed)
    return load_results(out)


def load_results(out: PathLike, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """The runs in a study's folder, sorted by instance, method and repeat.

    `columns` picks some of the columns, and `frame.attrs["factors"]` names the design's factors.
    """
    from experiments.store import folder

    return folder.load_results(out, columns)


def report(out: PathLike) -> Path:
    """Write the report of the study in `out`, and return the path of its page."""
    from experiments.report.study import write_report

    return write_report(Path(out))[1]


def export(out: PathLike, format: str = "csv", to: PathLike | None = None) -> Path:
    """Write the runs of the study in `out` as "csv", "xlsx" or "iohprofiler"; return the path."""
    from experiments.outputs.export import export

    return export(out, format, to)


def tune(
    config: Document,
    out: PathLike,
    jobs: int | None = None,
    progress: bool = True,
    scheduler: str | None = None,
) -> "Tuned":
    """Search for good parameters of a method, and test them against its defaults.

    `config` is the path of a tuning file, or a dict with its fields. The folder `out` gets the
    runs, a report and `best.toml`, and a second call resumes there. The other arguments are as in
    `run_study`. The outcome has the tuned `params`, the test's `verdict`, and Optuna's `study`.
    """
    from experiments.tuning import tuner
    from experiments.tuning.config import load_tuning
    from experiments.workers.pool import Machines

    return tuner.tune(load_tuning(config), out, Machines(jobs, scheduler), progress)


def _takes(problem: Problem[Any], method: AnyMethod, parameter: str) -> bool:
    if isinstance(method, str):
        method = find_method(problem, method, Reference.of(method, _HERE, "method").code)
    schema = as_method(method, "method").params
    names = {*schema.model_fields, *(field.alias for field in schema.model_fields.values())}
    return parameter in names or schema.model_config.get("extra") == "allow"


def _save(output: Output, source: Problem[Any] | Document, solution: Any, path: Path) -> Path:
    problem = _as_problem(source)
    output.check(path, problem, () if isinstance(source, Problem) else sources(source, {}))
    output.save(path, judge(problem, solution))
    return path


def _as_problem(problem: Problem[Any] | Document) -> Problem[Any]:
    return problem if isinstance(problem, Problem) else load(problem)
