"""The functions of the public API. Each imports its heavy dependencies when it is called."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import experiments.solve
from experiments.files import Document, PathLike
from experiments.load import load
from experiments.solve import Limits, Result, configure
from problems.base import Problem
from problems.errors import validate
from problems.evaluation import Evaluation

if TYPE_CHECKING:
    import pandas as pd

    from experiments.tuning.outcome import Tuned

DEFAULT_METHOD = "auto"


class _Settings(Limits):
    seed: int


def solve(
    problem: Problem[Any] | Document,
    method: str = DEFAULT_METHOD,
    seed: int = 0,
    time_limit: float | None = None,
    max_evaluations: int | None = None,
    **params: Any,
) -> Result:
    """Run `method` once on a problem, an instance file or a dict; `params` are the method's."""
    return solve_with(_as_problem(problem), method, params, seed, time_limit, max_evaluations)


def solve_with(
    problem: Problem[Any],
    method: str,
    params: Mapping[str, Any],
    seed: int,
    time_limit: float | None,
    max_evaluations: int | None,
) -> Result:
    """As `solve`, for parameters whose names may clash with its arguments."""
    given = {"seed": seed, "time_limit": time_limit, "max_evaluations": max_evaluations}
    settings = validate(_Settings, given, "solve")
    solver = configure(problem, method, params)
    return experiments.solve.solve(problem, solver, settings.seed, settings)


def evaluate(problem: Problem[Any] | Document, solution: Any) -> Evaluation:
    """Judge a solution that is given as data, such as `result.solution`."""
    return _as_problem(problem).evaluate(solution)


def run_study(
    config: Document, out: PathLike, jobs: int | None = None, progress: bool = True
) -> "pd.DataFrame":
    """Run or resume a study in the folder `out`, and return all its runs."""
    from experiments import runner
    from experiments.config import load_study

    runner.run_study(load_study(config), out, jobs, progress)
    return load_results(out)


def load_results(out: PathLike, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """The runs in a study's folder, sorted by instance, method and repeat.

    `columns` picks some of the columns, and `frame.attrs["factors"]` names the design's factors.
    """
    from experiments import store

    return store.load_results(out, columns)


def report(out: PathLike) -> Path:
    """Write the report of the study in `out`, and return the path of its page."""
    from experiments.report import write_report

    return write_report(out)


def export(out: PathLike, format: str = "csv", to: PathLike | None = None) -> Path:
    """Write the runs of the study in `out` as "csv", "xlsx" or "iohprofiler"; return the path."""
    from experiments.export import export

    return export(out, format, to)


def tune(
    config: Document, out: PathLike, jobs: int | None = None, progress: bool = True
) -> "Tuned":
    """Run or resume a tuning in the folder `out`."""
    from experiments.tuning import tuner
    from experiments.tuning.config import load_tuning

    return tuner.tune(load_tuning(config), out, jobs, progress)


def _as_problem(problem: Problem[Any] | Document) -> Problem[Any]:
    return problem if isinstance(problem, Problem) else load(problem)
