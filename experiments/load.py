"""From an instance file, or its content, to a problem."""

from collections.abc import Mapping
from typing import Any

from experiments.files import Document, read_document
from problems import registry
from problems.errors import InputError
from problems.model import Model


def load(
    source: Document, problem: str | None = None, overrides: Mapping[str, Any] | None = None
) -> Model[Any, Any]:
    """Read and check an instance: a TOML or JSON file, or a dict.

    Its `problem` key names the model; `problem` does so where the key is missing. `overrides`
    replace top-level fields.
    """
    if isinstance(source, Mapping):
        name, data = "instance", source
    else:
        name, data = str(source), read_document(source)
    if problem is not None:
        registry.model(problem, name)
        data = {"problem": problem, **data}
        if data["problem"] != problem:
            raise InputError(f"{name}: its problem is {data['problem']!r}, not {problem!r}")
    return registry.build({**data, **(overrides or {})}, name)
