"""What a worker is given, and what it gives back."""

from typing import Any, NamedTuple, Protocol

from experiments.inputs.plugins import Reference
from experiments.inputs.user_code import Code
from experiments.solve import Limits
from experiments.store.rows import Row


class Instance(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def problem(self) -> Reference: ...
    @property
    def columns(self) -> dict[str, Any]: ...
    def data(self) -> dict[str, Any]: ...
    def _replace(self, *, name: str) -> "Instance": ...


class Entrant(NamedTuple):
    """A method as it takes part in a study."""

    label: str
    name: str
    params: dict[str, Any]
    limits: Limits
    code: Code | None = None


class Run(NamedTuple):
    instance: Instance
    method: Entrant
    repeat: int
    seed: int


class Outcome(NamedTuple):
    rows: list[Row]
    """Of the chunk's first runs, in order: as a rule all."""
    seconds: float
