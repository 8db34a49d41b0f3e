"""The models by name. Each is imported on first use, as its kernels are slow to load."""

from importlib import import_module
from typing import Any

from problems.published.model import Model

MODELS = "paint-shop", "deterioration", "maintenance", "common-cycle", "basic-period"
CLASSES = {name.title().replace("-", ""): name for name in MODELS}
"""The models' names, by those of their classes."""

OUTLOOK = frozenset({"rates", "draws", "done", "now", "front"})
"""The fields by which a paint-shop instance becomes another kind of problem."""


def part(name: str, file: str) -> Any:
    """One of the files that each model's folder has."""
    return import_module(f".{name.replace('-', '_')}.{file}", __package__)


def model(name: str) -> type[Model[Any, Any]]:
    found: type[Model[Any, Any]] = getattr(part(name, "problem"), name.title().replace("-", ""))
    return found
