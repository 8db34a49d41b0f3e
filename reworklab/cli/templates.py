"""The command `template`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.outputs import templates
from experiments.store.writing import write_atomically
from problems.interface import InputError


def template(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="See `list`.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A new .toml, .csv or .xlsx file.")
    ] = None,
) -> None:
    """Print a commented starter instance, or write it to a file."""
    if out is None:
        print(templates.template(model).decode(), end="")
        return
    content = templates.template(model, out.suffix)
    if out.exists():
        raise InputError(f"{out}: exists already; choose another name")
    out.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(out, content)
    print(f"Wrote {out}. Fill in your data, and run: reworklab solve {out}", file=sys.stderr)
