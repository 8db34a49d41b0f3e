"""Each paper's experiments run again, with our figures beside the published ones."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

from experiments.reproduce.common import Options, Reproduction
from problems.interface import InputError, unknown
from problems.registry import MODELS

__all__ = ["Options", "Reproduction", "reproduce"]

DEFAULT_ROOT = Path("out")


def reproduce(model: str, out: Path | None, options: Options) -> Iterator[Reproduction]:
    """Reproduce one model's paper in `out`, or with "all" each one in a folder under `out`."""
    if model not in (*MODELS, "all"):
        raise InputError(unknown("problem", model, [*MODELS, "all"]))
    for name in MODELS if model == "all" else [model]:
        folder = out if out and model != "all" else (out or DEFAULT_ROOT) / options.folder(name)
        paper = import_module(f"{__name__}.{name.replace('-', '_')}")
        reproduction: Reproduction = paper.reproduce(folder, options)
        reproduction.save()
        yield reproduction
