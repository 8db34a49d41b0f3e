"""What a worker is given, and what it gives back."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

from experiments.inputs.data_files import DataFile, DataFiles, as_found, located
from experiments.inputs.plugins import Reference, UsersCode
from experiments.inputs.recipe import Recipe
from experiments.programs.command import Program
from experiments.solve import Limits, Solver, configure
from experiments.store.rows import Row
from problems.interface import Problem

SETUP_SECONDS = 30.0


class Instance(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def problem(self) -> Reference: ...
    @property
    def factors(self) -> Mapping[str, Any]: ...
    @property
    def columns(self) -> dict[str, Any]: ...
    @property
    def recipe(self) -> Recipe: ...
    @property
    def file(self) -> DataFile | None: ...
    def _replace(self, *, name: str) -> "Instance": ...
    def drawn(self) -> Problem[Any] | None:
        """The problem, if its model draws it sooner than its recipe would build it."""


class MethodConfig(NamedTuple):
    """A method as it takes part in a study."""

    label: str
    name: str
    params: dict[str, Any]
    limits: Limits
    code: UsersCode | None = None
    files: DataFiles = {}  # noqa: RUF012 (never changed)
    """The files that its parameters name."""
    start: Any = None
    """A solution as data."""
    starts: Mapping[str, Any] = {}
    targets: Mapping[str, float | None] = {}
    """By instance, where they differ."""
    program: Program | None = None
    installed: bool = False
    """It comes from another package's entry point."""
    setup_limit: float = SETUP_SECONDS
    """Seconds for each step by which users' code gets ready for a run."""
    formulas: Mapping[str, str] = {}
    own_limits: Mapping[str, Mapping[str, Any]] = {}
    """The limits that are expressions, and by instance their values."""

    @property
    def is_users(self) -> bool:
        return bool(self.code) or self.installed

    def as_stored(self, stored: Mapping[str, Any]) -> "MethodConfig":
        return self._replace(program=self.program and self.program.as_stored(self.label, stored))

    def on(self, instance: str) -> "MethodConfig":
        """With the start and the limits of one instance, which are all that its runs carry."""
        if not (self.starts or self.targets or self.own_limits):
            return self
        target = self.targets.get(instance, self.limits.target)
        limits = self.limits.model_copy(
            update={"target": target, **self.own_limits.get(instance, {})}
        )
        start = self.starts.get(instance, self.start)
        return self._replace(limits=limits, start=start, starts={}, targets={}, own_limits={})

    def solver(self, problem: Problem[Any]) -> Solver:
        return configure(problem, self.name, located(self.params, self.files, as_found), self.code)


class Run(NamedTuple):
    instance: Instance
    method: MethodConfig
    repeat: int
    seed: int

    @property
    def is_users(self) -> bool:
        """Whether any of its code is not ours."""
        method = self.method
        return self.instance.problem.is_users or bool(method.program) or method.is_users


class Outcome(NamedTuple):
    rows: list[Row]
    """The finished runs of this chunk, in order. Some are missing only if it ran long."""
    seconds: float

    def __reduce__(self) -> tuple[Any, ...]:
        """Plain tuples travel several times as fast as named ones."""
        return _outcome, (list(map(tuple, self.rows)), self.seconds)


def _outcome(rows: list[tuple[Any, ...]], seconds: float) -> Outcome:
    return Outcome(list(map(Row._make, rows)), seconds)
