"""The commands for one instance: `solve` and `evaluate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.files import read_data, to_json
from experiments.load import load
from experiments.solve import Result
from problems.errors import InputError
from reworklab.api import DEFAULT_METHOD, solve_with
from reworklab.cli.exits import FAILED
from reworklab.cli.options import AsJson, Overrides, ProblemName, assignments
from reworklab.cli.output import print_facts

InstanceFile = Annotated[Path, typer.Argument(metavar="FILE", help="An instance, TOML or JSON.")]


def solve(
    file: InstanceFile,
    method: Annotated[str, typer.Option(metavar="NAME", help="See `list`.")] = DEFAULT_METHOD,
    seed: Annotated[int, typer.Option(metavar="N", help="Seeds every random choice.")] = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this many seconds.")
    ] = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after this many evaluations.")
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A parameter of the method; repeatable."),
    ] = None,
    as_json: AsJson = False,
    problem: ProblemName = None,
    overrides: Overrides = None,
) -> None:
    """Solve one instance. The exit status is 1 without a solution."""
    params = assignments("--param", param)
    instance = load(file, problem, assignments("--set", overrides))
    result = solve_with(instance, method, params, seed, time_limit, max_evaluations)
    if as_json:
        print(to_json(result.to_dict()))
    else:
        print_facts(_readable(result))
    if result.objective is None:
        raise typer.Exit(FAILED)


def evaluate(
    file: InstanceFile,
    solution: Annotated[
        Path, typer.Argument(metavar="SOLUTION", help="A solution, or the output of solve --json.")
    ],
    as_json: AsJson = False,
    problem: ProblemName = None,
    overrides: Overrides = None,
) -> None:
    """Check and cost a solution. The exit status is 1 if it is infeasible."""
    instance = load(file, problem, assignments("--set", overrides))
    data = _read_solution(solution)
    try:
        evaluation = instance.evaluate(data)
    except InputError as error:
        faults = (line.removeprefix("solution: ") for line in str(error).splitlines())
        raise InputError("\n".join(f"{solution}: {fault}" for fault in faults)) from None
    if as_json:
        print(to_json(evaluation.to_dict()))
    else:
        print_facts(evaluation.to_dict())
    if not evaluation.feasible:
        raise typer.Exit(FAILED)


def _readable(result: Result) -> dict[str, Any]:
    return {
        "status": result.status,
        "objective": result.objective,
        "lower bound": result.lower_bound,
        "gap": f"{result.gap:.2%}" if result.gap else None,
        "evaluations": f"{result.evaluations:,}",
        "seconds": f"{result.seconds:.3f}",
        "message": result.message,
        "solution": result.solution,
        "details": result.details,
    }


def _read_solution(path: Path) -> Any:
    document = read_data(path)
    solution = document.get("solution", document) if isinstance(document, dict) else document
    if solution is None:
        raise InputError(f"{path}: holds a result without a solution")
    return solution
