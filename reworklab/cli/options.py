"""Arguments and options that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from problems.interface import InputError
from problems.interface.fields import read_float

InstanceFile = Annotated[
    Path, typer.Argument(metavar="FILE", help="TOML, JSON, CSV, xlsx or a benchmark.")
]
SolutionFile = Annotated[
    Path,
    typer.Argument(
        metavar="SOLUTION", help="A solution, the output of solve --json, or a workbook."
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Seeds every random choice.")]
Jobs = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="Worker processes; one a core by default.")
]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A dask scheduler, whose workers do the runs.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ProblemName = Annotated[
    str | None, typer.Option(metavar="NAME", help="The model, if the file names none.")
]
RatesFile = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE", help="Paint shop: defect probabilities, as `estimate` writes them."
    ),
]
DoneFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Paint shop: what the line has done so far.")
]
Now = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="Paint shop: the line has stood still until this time."),
]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="FIELD=VALUE", help="Replace a field of the file; repeatable."),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="FIELD=HEADING", help="A table's own heading for a field; repeatable."
    ),
]


def fields_from(
    overrides: list[str] | None, columns: list[str] | None = None, **options: Path | str | None
) -> dict[str, Any]:
    """Those of --set and --column, and the fields that have options of their own."""
    fields = assignments("--set", overrides) | {k: str(v) for k, v in options.items() if v}
    return fields | ({"columns": headings_from(columns)} if columns else {})


def headings_from(columns: list[str] | None) -> dict[str, str]:
    """The headings of --column, by field."""
    return dict(_pair("--column", text, "FIELD=HEADING") for text in columns or ())


def assignments(option: str, texts: list[str] | None) -> dict[str, Any]:
    """Read KEY=VALUE texts. A value is TOML, or else plain text."""
    values = {}
    for text in texts or ():
        key, value = _pair(option, text, "KEY=VALUE")
        try:
            values[key] = tomllib.loads(f"value = {value}", parse_float=read_float)["value"]
        except tomllib.TOMLDecodeError:
            values[key] = value
    return values


def _pair(option: str, text: str, form: str) -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals):
        raise InputError(f"{option}: should be {form}, not {text!r}")
    return key, value
