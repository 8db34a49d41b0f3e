"""The run behind `reworklab.solve` and the command `solve`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from math import inf

from experiments.attended.interrupts import CtrlC
from experiments.attended.progress import LINE, Standing, on_terminal
from experiments.attended.task import Task
from experiments.solve import Result, Solver, joined, solve
from problems.interface.sense import maximises


def attend(task: Task, seed: int, jobs: int, ctrl_c: CtrlC) -> Result:
    """Ctrl-C gives the best solution so far. Without one it raises KeyboardInterrupt as ever."""
    solver = task.solver()
    with ctrl_c:
        if jobs > 1:
            result = _in_team(task, solver, seed, jobs, ctrl_c)
        else:
            with _progress(task, ctrl_c, lambda: Standing.of(ctrl_c.budget)):
                result = solve(task.problem, solver, seed, task.limits, task.start, ctrl_c.running)
    if not ctrl_c.pressed:
        return result
    if result.objective is None or ctrl_c.passed_on:
        raise KeyboardInterrupt
    return replace(result, interrupted=True, message=joined("interrupted", result.message))


def _in_team(task: Task, solver: Solver, seed: int, jobs: int, ctrl_c: CtrlC) -> Result:
    from experiments.attended.jobs import Team

    with Team(task, seed, jobs, ctrl_c) as team, _progress(task, ctrl_c, team.standing):
        try:
            first = solve(task.problem, solver, seed, task.limits, task.start, ctrl_c.running)
        except KeyboardInterrupt:
            if ctrl_c.budget or team.standing().best == inf:
                raise
            first = Result("unknown", None, None, None, 0, 0.0)  # Others were ready sooner.
        return team.joined_with(first)


def _progress(
    task: Task, ctrl_c: CtrlC, standing: Callable[[], Standing]
) -> AbstractContextManager[None]:
    shown = ctrl_c.listening and on_terminal()
    return LINE.showing(standing, maximises(task.problem)) if shown else nullcontext()
