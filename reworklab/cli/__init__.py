"""The command line. A command imports its heavy dependencies when it runs."""

import atexit
import gc
import os
from collections.abc import Callable
from typing import Annotated

import typer

from reworklab import __version__
from reworklab.cli import catalogue, examples, instances, papers, plant, studies, templates, tuning
from reworklab.cli.exits import guarded
from reworklab.cli.hashing import restart_if_needed

GC_THRESHOLD = 100_000
"""Imports make objects by the hundred thousand, and next to no garbage."""
COMMANDS: dict[str, Callable[..., None]] = {
    "list": catalogue.list_all,
    "examples": examples.examples,
    "template": templates.template,
    "solve": instances.solve,
    "evaluate": instances.evaluate,
    "generate": studies.generate,
    "run": studies.run,
    "report": studies.report,
    "tune": tuning.tune,
    "reproduce": papers.reproduce,
    "export": studies.export,
    "estimate": plant.estimate,
    "sample": plant.sample,
    "simulate": plant.simulate,
}

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name, command in COMMANDS.items():
    app.command(name)(guarded(command))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"reworklab {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Metaheuristic experiments on batch production with rework."""


def main() -> None:
    restart_if_needed()
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # It gives back what is freed.
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)  # The last collection takes longer than many a command.
    app(prog_name="reworklab")
