"""The commands for one instance: `solve` and `evaluate`."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, redirect_stdout
from itertools import chain
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from experiments.attended.interrupts import CtrlC
from experiments.inputs.load import load, take_batch_headings
from experiments.inputs.start import StartError, is_front, read_solution
from experiments.outputs.plans.front import picked
from experiments.outputs.plans.judged import Judged, evaluates, judge, view_of
from experiments.outputs.plans.saving import PLOT, TIMELINE, WORKBOOK, Output, sources
from experiments.sheets.signs import is_table
from experiments.store.writing import to_json
from problems.interface import Evaluation, InputError, Problem
from problems.interface.stepwise import Stepwise
from problems.published.model import Model
from reworklab.api import DEFAULT_METHOD, solve_with
from reworklab.cli.exits import FAILED, INTERRUPTED
from reworklab.cli.options import (
    AsJson,
    Columns,
    DoneFile,
    InstanceFile,
    Now,
    Overrides,
    ProblemName,
    RatesFile,
    Seed,
    SolutionFile,
    assignments,
    fields_from,
)
from reworklab.cli.output import print_evaluation, print_result

PlotFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Draw the plan: .png, .pdf or .svg.")
]
TimelineFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Save every step of the plan: .csv or .xlsx.")
]
WorkbookFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Paint shop: save the batches for the line: .xlsx or .csv."),
]
Front = Annotated[
    bool, typer.Option("--front", help="Paint shop: weigh lateness against changes of colour.")
]
Pick = Annotated[
    int | None, typer.Option(metavar="N", help="Of a front: the solution to show, draw or save.")
]
Full = Annotated[bool, typer.Option("--full", help="Print long tables in full.")]


def solve(
    file: InstanceFile,
    method: Annotated[str, typer.Option(metavar="NAME", help="See `list`.")] = DEFAULT_METHOD,
    seed: Seed = 0,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Stop after this many seconds.")
    ] = None,
    max_evaluations: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after this many evaluations.")
    ] = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Begin from a solution, or the output of solve --json."),
    ] = None,
    target: Annotated[
        float | None, typer.Option(metavar="VALUE", help="Stop at an objective this good.")
    ] = None,
    stall: Annotated[
        int | None, typer.Option(metavar="N", help="Stop after this many evaluations without gain.")
    ] = None,
    jobs: Annotated[
        int, typer.Option(metavar="N", help="Take the best of this many runs, side by side.")
    ] = 1,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="A parameter of the method; repeatable."),
    ] = None,
    as_json: AsJson = False,
    problem: ProblemName = None,
    overrides: Overrides = None,
    plot: PlotFile = None,
    timeline: TimelineFile = None,
    full: Full = False,
    rates: RatesFile = None,
    done: DoneFile = None,
    front: Front = False,
    pick: Pick = None,
    columns: Columns = None,
    now: Now = None,
    workbook: WorkbookFile = None,
) -> None:
    """Solve one instance. The exit status is 1 without a solution. Ctrl-C gives the best so far."""
    params = assignments("--param", param)
    fields = fields_from(overrides, columns, rates=rates, done=done, now=now)
    fields |= {"front": True} if front else {}
    # What a user's own code prints is no result.
    with _saying_what_is_read(sys.stderr if as_json else sys.stdout), redirect_stdout(sys.stderr):
        instance, headings = _load(file, problem, fields, start)
        wanted = {TIMELINE: timeline, PLOT: plot, WORKBOOK: workbook}
        starts = [start] if start else []
        files = _checked(instance, wanted, lambda: chain(starts, sources(file, fields)))
        limits = time_limit, max_evaluations
        data = start and read_solution(start, instance, headings)
        try:
            result = solve_with(
                instance,
                method,
                params,
                seed,
                *limits,
                data,
                target,
                stall,
                jobs,
                _ctrl_c(instance),
            )
        except StartError as error:
            raise error.of(start) from None
    judged = Judged(view_of(instance), result.solution, Evaluation(result.objective))
    if result.front and pick is None:
        judged = judged._replace(front=(result.front, result.details["objectives"]))
    elif result.objective is not None:
        chosen = picked(result.front, pick) if result.front else result.solution
        judged = judged._replace(plan=chosen)
        if evaluates(instance) and (files or not as_json):
            judged = judge(instance, chosen)
        elif result.front:
            values = result.front[(pick or 1) - 1]["objectives"]
            judged = judged._replace(
                evaluation=Evaluation(values[0], None, {}, {"objectives": values})
            )
    with _then_saving(files, judged):
        if as_json:
            print(to_json(result.to_dict()))
        else:
            print_result(result, judged, full)
    if result.interrupted:
        raise typer.Exit(INTERRUPTED)
    if result.objective is None:
        raise typer.Exit(FAILED)


def evaluate(
    file: InstanceFile,
    solution: SolutionFile,
    as_json: AsJson = False,
    problem: ProblemName = None,
    overrides: Overrides = None,
    plot: PlotFile = None,
    timeline: TimelineFile = None,
    full: Full = False,
    rates: RatesFile = None,
    done: DoneFile = None,
    pick: Pick = None,
    columns: Columns = None,
    now: Now = None,
    workbook: WorkbookFile = None,
) -> None:
    """Check and cost a solution. The exit status is 1 if it is infeasible."""
    fields = fields_from(overrides, columns, rates=rates, done=done, now=now)
    instance, headings = _load(file, problem, fields, solution)
    wanted = {TIMELINE: timeline, PLOT: plot, WORKBOOK: workbook}
    files = _checked(instance, wanted, lambda: chain([solution], sources(file, fields)))
    if is_front(data := read_solution(solution, instance, headings)):
        data = picked(data, pick)
    try:
        judged = judge(instance, data)
    except InputError as error:
        faults = (line.removeprefix("solution: ") for line in str(error).splitlines())
        raise InputError("\n".join(f"{solution}: {fault}" for fault in faults)) from None
    with _then_saving(files, judged):
        if as_json:
            print(to_json(judged.evaluation.to_dict()))
        else:
            print_evaluation(judged, full)
    if not judged.evaluation.feasible:
        raise typer.Exit(FAILED)


def _load(
    file: Path, problem: str | None, fields: dict[str, Any], plan: Path | None
) -> tuple[Problem[Any], dict[str, str]]:
    """The instance, and the headings of --column that are meant for a `plan` that is a table."""
    rest = dict(fields)
    headings = take_batch_headings(rest) if plan and is_table(plan) else {}
    return load(file, problem, fields if "done" in fields else rest), headings


def _ctrl_c(problem: Problem[Any]) -> CtrlC:
    """A user's kernel may loop for ever."""
    if isinstance(problem, Model) or not (isinstance(problem, Stepwise) and problem._is_compiled):
        return CtrlC()
    from experiments.attended.last_resort import LastResort

    return LastResort()


@contextmanager
def _saying_what_is_read(stream: TextIO) -> Iterator[None]:
    (log := logging.getLogger("reworklab.tables")).setLevel(logging.INFO)
    log.addHandler(handler := logging.StreamHandler(stream))
    try:
        yield
    finally:
        log.removeHandler(handler)


def _checked(
    problem: Problem[Any], wanted: dict[Output, Path | None], inputs: Callable[[], Iterable[Path]]
) -> dict[Output, Path]:
    files = {output: path for output, path in wanted.items() if path}
    for output, path in files.items():
        output.check(path, problem, inputs())
    return files


@contextmanager
def _then_saving(files: dict[Output, Path], judged: Judged) -> Iterator[None]:
    """Printing and each file succeed or fail on their own."""
    try:
        yield
        sys.stdout.flush()
    finally:
        faults = []
        for output, path in files.items():
            if not judged.evaluation.feasible:
                print(f"{path}: not written, as there is no feasible plan", file=sys.stderr)
                continue
            try:
                output.save(path, judged)
                print(f"Saved the {output.name} as {path}", file=sys.stderr)
            except InputError as error:
                faults.append(str(error))
        if faults:
            raise InputError("\n".join(faults))
