"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")],
) -> None:
    """Write a study's report.html, with its tables and figures beside it."""
    from experiments.report.study import study_report

    content = study_report(folder)
    print(*content.finding, f"Wrote {content.save(folder)}", sep="\n")
