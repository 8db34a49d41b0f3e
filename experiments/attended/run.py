"""The run behind `reworklab.solve` and the command `solve`."""

from contextlib import nullcontext
from dataclasses import replace
from math import inf

from experiments.attended.interrupts import CtrlC
from experiments.attended.progress import LINE, Standing, on_terminal
from experiments.attended.task import Task
from experiments.solve import Result, joined, solve
from problems.interface.sense import maximises


def attend(task: Task, seed: int, jobs: int, ctrl_c: CtrlC) -> Result:
    """Ctrl-C gives the best solution so far. Without one it raises KeyboardInterrupt as ever."""
    solver, team = task.solver(), None
    if jobs > 1:
        from experiments.attended.jobs import Team

        team = Team(task, seed, jobs, ctrl_c)
    standing = team.standing if team else lambda: Standing.of(ctrl_c.budget)
    with ctrl_c, team or nullcontext():
        shown = ctrl_c.listening and on_terminal()
        with LINE.showing(standing, maximises(task.problem)) if shown else nullcontext():
            try:
                result = solve(task.problem, solver, seed, task.limits, task.start, ctrl_c.running)
            except KeyboardInterrupt:
                if not (team and ctrl_c.budget is None and team.standing().best < inf):
                    raise
                result = Result("unknown", None, None, None, 0, 0.0)  # Others were ready sooner.
            if team:
                result = team.joined_with(result)
    if not ctrl_c.pressed:
        return result
    if result.objective is None or ctrl_c.passed_on:
        raise KeyboardInterrupt
    return replace(result, interrupted=True, message=joined("interrupted", result.message))
