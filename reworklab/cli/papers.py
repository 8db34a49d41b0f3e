"""The command `reproduce`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from reworklab.cli.options import Jobs
from reworklab.cli.output import console


def reproduce(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A problem's name, or `all`.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder for the runs and tables.")
    ] = None,
    design: Annotated[
        str, typer.Option(metavar="NAME", help="The test set: calibrated or printed.")
    ] = "calibrated",
    jobs: Jobs = None,
    branch_and_bound: Annotated[
        float | None,
        typer.Option(metavar="S", help="Paint shop: add branch and bound, for S s an instance."),
    ] = None,
    paper_pipeline: Annotated[
        bool,
        typer.Option(
            "--paper-pipeline", help="Paint shop: add Tables 2 to 5 from the paper's own GT-EDD."
        ),
    ] = False,
) -> None:
    """Rerun a paper's experiments, and compare with its figures."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Its idle threads would take a core.
    from experiments import reproduce as papers

    screen = console()
    for reproduction in papers.reproduce(
        model, out, papers.Options(design, jobs, branch_and_bound, paper_pipeline)
    ):
        screen.print(reproduction.title, style="bold")
        for note in reproduction.notes:
            screen.print(note)
        screen.print()
        for table in reproduction.tables:
            table.show(screen)
        screen.print(f"The results are in {reproduction.folder}", soft_wrap=True)
