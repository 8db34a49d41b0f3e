"""From an instance file, or its content, to a problem."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from experiments.inputs.documents import Document, read_document
from experiments.inputs.plugins import Reference, family
from experiments.inputs.tables.instances import Tables, is_table
from experiments.inputs.user_code import explain, users_line
from problems.interface import InputError, Problem
from problems.registry import MODELS


def load(
    source: Document, problem: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Problem[Any]:
    """Read and check an instance: a TOML, JSON, CSV or xlsx file, or a dict.

    Its `problem` key names the model; `problem` does so where the key is missing. `overrides`
    replace top-level fields.
    """
    name = _name_of(source)
    stated = None if problem is None else Reference.of(problem, Path(), name)
    return build(*read_instance(source, stated, overrides or {}), name)


def read_instance(
    source: Document, stated: Reference | None, overrides: Mapping[str, Any]
) -> tuple[Reference, dict[str, Any]]:
    """An instance's problem and fields, with the content of the tables that it names."""
    name = _name_of(source)
    if isinstance(source, Mapping):
        base, table, written = Path(), None, source
    elif is_table(path := Path(source)):
        base, table, written = path.parent, path, {}
    else:
        base, table, written = path.parent, None, read_document(path, overrides.get("encoding"))
    data = {**written, **overrides}
    tables = Tables(data, name, table, lambda field: Path() if field in overrides else base)
    if "problem" not in data and stated is None:
        data |= tables.marker()
    problem = problem_of(data, stated, base, name)
    if problem.name in MODELS:
        return problem, tables.resolve(problem.name)
    if table:
        raise InputError(f"{name}: a table can hold only these problems: {', '.join(MODELS)}")
    return problem, data


def _name_of(source: Document) -> str:
    return "instance" if isinstance(source, Mapping) else str(source)


def problem_of(
    data: Mapping[str, Any], stated: Reference | None, base: Path, source: str
) -> Reference:
    """The problem that `data` names, or else the `stated` one. If both do, they must agree."""
    if stated:
        family(stated, source)
    if "problem" not in data:
        if stated is None:
            raise InputError(f"{source}: the field 'problem' is missing; use {', '.join(MODELS)}")
        return stated
    if stated and data["problem"] == stated.name:
        return stated
    named = Reference.of(data["problem"], base, source)
    if stated and not stated.means(named):
        raise InputError(f"{source}: its problem is {named.name!r}, not {stated.name!r}")
    return named


def build(problem: Reference, data: Mapping[str, Any], source: str) -> Problem[Any]:
    fields = {name: value for name, value in data.items() if name != "problem"}
    try:
        return family(problem, source).build(fields, source)
    except Exception as error:
        if isinstance(error, InputError) and not users_line(error):
            raise
        raise InputError(f"{source}: {problem.attribute} raised {explain(error)}") from error
