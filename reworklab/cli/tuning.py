"""The command `tune`."""

from typing import Annotated

import typer

from problems.interface import RunError
from reworklab import api
from reworklab.cli.options import Jobs, Out, Scheduler
from reworklab.cli.output import console


def tune(
    config: Annotated[
        str, typer.Argument(metavar="CONFIG", help="A file, or a shipped one: tuning/paint-shop.")
    ],
    out: Out,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Tune a method's parameters. The same command resumes."""
    tuned, screen = api.tune(config, out, jobs, scheduler=scheduler), console()
    tuned.parameter_table().show(screen)
    if tuned.ablation:
        tuned.ablation_table().show(screen)
    tuned.test_table().show(screen)
    screen.print(str(tuned.verdict))
    screen.print(f"The block for a study is in {out / 'best.toml'}", soft_wrap=True)
    screen.print(f"The report is {out / 'report.html'}", soft_wrap=True)
    if tuned.failures:
        share = f"{len(tuned.failures):,} of {tuned.runs:,} runs failed, and count as unsolved"
        raise RunError(f"{share}; the first is {tuned.failures[0]}")
