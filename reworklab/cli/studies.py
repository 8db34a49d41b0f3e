"""The commands for a study: `generate`, `run`, `report` and `export`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from experiments.store.writing import to_json
from experiments.user_code.sources import Code
from problems.interface import InputError, RunError
from reworklab.cli.options import Jobs, Out, Scheduler
from reworklab.cli.output import console

RETRY = "The column `message` has each cause; --retry-failed runs them again."

StudyName = Annotated[
    str, typer.Argument(metavar="STUDY", help="A file, or a shipped study: paint-shop/calibrated.")
]
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")]


def generate(study: StudyName, out: Out) -> None:
    """Write the instances of a study's design as JSON files."""
    from experiments.studies.config import load_study
    from experiments.studies.design import Design

    design = load_study(study).instances
    if not isinstance(design, Design):
        raise InputError(f"{study}: has no [design] to generate instances from")
    out.mkdir(parents=True, exist_ok=True)
    problem = design.problem.name
    if isinstance(code := design.problem.code, Code):
        file = Path(os.path.relpath(code.path, out.resolve()))
        problem = f"{file.as_posix()}:{design.problem.attribute}"
    for instance in design:
        _, fields, files, _ = instance.recipe
        moved = {name: os.path.relpath(file.path, out.resolve()) for name, file in files.items()}
        fields = {k: moved.get(v, v) if isinstance(v, str) else v for k, v in fields.items()}
        text = to_json(fields | {"problem": problem})
        (out / f"{instance.name}.json").write_text(f"{text}\n", encoding="utf-8")
    print(f"Wrote {len(design):,} instances to {out}")


def run(
    study: StudyName,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write to.")] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run the failed runs again.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only count the runs and estimate their time.")
    ] = False,
) -> None:
    """Run a study. The same command resumes it."""
    from experiments.studies.config import load_study
    from experiments.studies.forecast import forecast
    from experiments.studies.runner import run_study
    from experiments.workers.pool import Machines

    if dry_run:
        forecast(load_study(study), out, Machines(jobs, scheduler), retry_failed).show(console())
        return
    if out is None:
        raise InputError("--out DIR is missing: the folder for the results")
    summary = run_study(load_study(study), out, Machines(jobs, scheduler), True, retry_failed)
    summary.table().show(console())
    if summary.failed:
        share = f"{summary.failed:,} of {summary.runs:,} runs failed"
        raise RunError(f"{share}; the first is {summary.first_failure}\n{RETRY}")


def report(folder: Folder) -> None:
    """Write a study's report.html, with its tables and figures beside it."""
    from experiments.report.study import write_report

    finding, page = write_report(folder)
    print(*finding, f"Wrote {page}" if finding else f"The report is {page}", sep="\n")


def export(
    folder: Folder,
    kind: Annotated[
        str, typer.Option("--format", metavar="NAME", help="csv, xlsx or iohprofiler.")
    ] = "csv",
    out: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Where to write; else under DIR/export.")
    ] = None,
) -> None:
    """Write a study's runs for other tools."""
    from experiments.outputs.export import export

    print(f"Wrote {export(folder, kind, out)}")
