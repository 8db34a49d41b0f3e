"""A study: its schema, and the checks that come before any run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from experiments.files.documents import Document, read_document
from experiments.inputs.data_files import DataFiles, digests, find
from experiments.inputs.guard import LostError
from experiments.inputs.known.values import Known, read_known
from experiments.inputs.plugins import METHODS, OPAQUE, PROBLEMS, Reference, installed, users_method
from experiments.programs.command import Program, ProgramFields
from experiments.solve import Limits
from experiments.studies import by_instance
from experiments.studies.design import Design
from experiments.studies.given import Given
from experiments.studies.instance_files import InstanceFiles
from experiments.workers.guard import Guard, examine, require_repeatable
from experiments.workers.runs import SETUP_SECONDS, Instance, MethodConfig
from problems import registry
from problems.interface import Problem
from problems.interface.errors import InputError, require_within, unknown, validate
from problems.interface.fields import Count, Name, Positive, Whole, require_distinct

T = TypeVar("T")

CONFIGS = Path(__file__).parents[2] / "configs"
MAX_RUNS = 100_000_000
MAX_REPEATS = 100_000


class MethodFields(ProgramFields, Limits):
    name: Name | None = None
    """The method, as `reworklab list` names it."""
    label: Name | None = None
    """Its name in the results; `name` if left out."""
    params: dict[str, Any] = Field(default_factory=dict)
    """Parameters that replace the defaults."""
    start: Any = None
    target: Any = None

    @model_validator(mode="after")
    def _check_name(self) -> Self:
        self.require_one(self.name, "name")
        return self


class Setting(Limits):
    """What a study and a tuning both state."""

    seed: Whole = 0
    """The source of every instance's and every run's seed."""
    instances: tuple[Name, ...] = ()
    """Files or glob patterns, relative to the study's file."""
    problem: Name | None = None
    """The model of the design, or of instance files that name none."""
    design: dict[str, Any] | None = None
    """`replicates`, and one value or a list of levels for any of the model's factors.

    With `instances`, it has fields instead, each combination of whose levels is set in each file.
    """
    maximise: bool = False
    """Where outside programs alone run, on files of no `problem`."""
    setup_limit: Positive | None = None
    """Seconds in which a user's file must load, and their problem be built."""

    @property
    def setup_seconds(self) -> float:
        return self.setup_limit or max(SETUP_SECONDS, self.time_limit or 0)

    @model_validator(mode="after")
    def _check_instances(self) -> Self:
        """A user's own problem may have neither, and is then built without arguments."""
        users_own = self.problem is not None and self.problem not in registry.MODELS
        if not (self.instances or self.design is not None or users_own):
            raise ValueError("give either 'instances', or 'problem' and a [design]")
        return self


class StudyConfig(Setting):
    repeats: Annotated[Count, Field(le=MAX_REPEATS)] = 1
    """Runs of each method on each instance."""
    methods: tuple[MethodFields, ...] = ()
    start: Any = None
    """A solution or its file, a path with `{instance}` in it, or a table by instance."""
    target: Any = None
    """An objective that is good enough, a path with `{instance}` in it, or a table by instance."""
    best_known: Any = None
    """A file or a table of instance and best known value, for the report."""
    published: Any = None
    """A file of instance, method, value and optionally seconds, or such tables by method."""


@dataclass(frozen=True)
class Study:
    """A checked study: each method runs `repeats` times on each instance."""

    source: str
    seed: int
    repeats: int
    instances: Design | InstanceFiles
    methods: tuple[MethodConfig, ...]
    known: Known = field(default_factory=Known)
    guard: Guard | None = field(default=None, compare=False)

    @property
    def runs(self) -> int:
        return len(self.instances) * len(self.methods) * self.repeats

    def as_stored(self, stored: Mapping[str, Any]) -> Self:
        return replace(self, methods=tuple(method.as_stored(stored) for method in self.methods))

    def describe(self) -> dict[str, Any]:
        """All that decides the results, as plain data."""
        methods = {
            method.label: {
                "name": method.name,
                "params": method.params,
                **(method.program.describe() if method.program else {}),
                **method.limits.describe(),
                **by_instance.describe(method),
            }
            for method in self.methods
        }
        settings = {"seed": self.seed, "repeats": self.repeats}
        if any(method.program and method.program.maximise for method in self.methods):
            settings["maximise"] = True
        sources = source_digests([self.instances], self.methods)
        return {**settings, **self.instances.describe(), "methods": methods, **sources}


def source_digests(
    sets: Sequence[Design | InstanceFiles], methods: Iterable[MethodConfig]
) -> dict[str, dict[str, str]]:
    """Of the users' code, and of any data files."""
    code: dict[str, str] = {}
    data: dict[str, str] = {}
    for instances in sets:
        data |= instances.data_digests()
        for problem in instances.problems:
            code |= problem.digests(PROBLEMS)
    for method in methods:
        if method.program:
            own, given = method.program.digests(method.label)
        else:
            own = Reference(method.name, method.code).digests(METHODS)
            given = digests(f"method {method.label}", method.files)
        code, data = code | own, data | given
    return {"code": code, "data": data} if data else {"code": code}


def load_study(study: Document) -> Study:
    """Read and check a study: a file, a dict, or a shipped one such as "paint-shop/calibrated"."""
    source, base, data = read_config(study, "study", registry.MODELS)
    given = Given(data, source)
    config = validate(StudyConfig, given.fields, source)
    given.require_sendable()
    with (guard := Guard(config.setup_seconds)).on_duty():
        outside = [method.command is not None for method in config.methods]
        instances = find_instances(config, outside, base, source, given)
        methods = tuple(
            _configured(method, config, instances, base, source, given) for method in config.methods
        )
        try:
            require_distinct("label", (method.label for method in methods))
        except ValueError as error:
            raise InputError(f"{source}: {error}") from None
        require_within(len(instances) * len(methods) * config.repeats, MAX_RUNS, "runs", source)
        check = partial(_check_methods, methods, source)
        list(examine_samples(instances, check, any(method.is_users for method in methods)))
    names = (instance.name for instance in instances)
    known = read_known(config.best_known, config.published, names, base, source)
    return Study(source, config.seed, config.repeats, instances, methods, known, guard)


def read_config(
    config: Document, kind: str, shelves: Iterable[str]
) -> tuple[str, Path, dict[str, Any]]:
    """A config's name, folder and fields. The shipped ones lie in the folders `shelves`."""
    if isinstance(config, Mapping):
        return kind, Path(), dict(config)
    path = _locate(Path(config), kind, shelves)
    fields = read_document(path)
    fields.pop("encoding", None)  # It has served in reading the file.
    return str(config), path.parent, fields


def _locate(path: Path, kind: str, shelves: Iterable[str]) -> Path:
    if path.is_file() or path.suffix:
        return path
    files = (file for shelf in shelves for file in sorted(CONFIGS.glob(f"{shelf}/*.toml")))
    shipped = {f"{file.parent.name}/{file.stem}": file for file in files}
    if path.as_posix() in shipped:
        return shipped[path.as_posix()]
    if path.exists():
        return path
    raise InputError(f"{path}: no such file, and an {unknown(kind, path.as_posix(), shipped)}")


def find_instances(
    config: Setting, outside: list[bool], base: Path, source: str, given: Given
) -> Design | InstanceFiles:
    """`outside` says of each method whether it is a program."""
    problem = given.reference(config.problem, base, source) if config.problem else None
    opaque = not problem and any(outside) and all(outside)
    if config.maximise and not opaque:
        raise InputError(f"{source}: maximise: the problem says that itself, in its class")
    if config.instances:
        kind = OPAQUE if opaque else problem
        files = InstanceFiles.find(config.instances, base, kind, source, given, config.design)
        return files.for_programs(source) if any(outside) else files
    if problem is None:
        raise InputError(f"{source}: a [design] needs the field 'problem'")
    return Design.from_table(problem, config.design or {}, config.seed, base, source)


def _configured(
    method: MethodFields,
    config: StudyConfig,
    instances: Design | InstanceFiles,
    base: Path,
    source: str,
    given: Given,
) -> MethodConfig:
    limits = Limits(
        max_evaluations=method.max_evaluations or config.max_evaluations,
        time_limit=method.time_limit or config.time_limit,
        bound=method.bound or config.bound,
        stall=method.stall or config.stall,
    )
    label = method.label or method.name
    if method.command:
        own = f"{source}: methods[{label or method.command[0]!r}]"
        configured = enter_program(
            label, method, method.params, config, limits, instances, base, own
        )
        if (method.start, config.start) != (None, None):
            raise InputError(f"{own}: start: a program takes none; give it to the other methods")
    else:
        reference = given.reference(str(method.name), base, source)
        configured = enter(str(label), reference, method.params, limits, base)
        own = f"{source}: methods[{label!r}]"
    for name, add in ("start", by_instance.with_start), ("target", by_instance.with_target):
        holder, place = (config, source) if getattr(method, name) is None else (method, own)
        if (stated := getattr(holder, name)) is not None:
            configured = add(configured, stated, instances, base, f"{place}: {name}")
    if configured.program:
        aimed = configured.limits.model_copy(update={"target": 0} if configured.targets else {})
        configured.program.check(method.params, aimed, own)
    return configured._replace(setup_limit=config.setup_seconds)


def enter_program(
    label: str | None,
    stated: ProgramFields,
    params: dict[str, Any],
    config: Setting,
    limits: Limits,
    instances: Design | InstanceFiles,
    base: Path,
    place: str,
) -> MethodConfig:
    program = Program.of(stated, params, base, place)._replace(maximise=config.maximise)
    shared = isinstance(instances, InstanceFiles) and instances.share_files
    if shared and "entry" not in program.placeholders:
        cause = "a file holds several instances, so it needs {entry} to say which"
        raise InputError(f"{place}: command: {cause}")
    return MethodConfig(label or program.name, program.name, params, limits, program=program)


def enter(
    label: str, method: Reference, params: dict[str, Any], limits: Limits, base: Path
) -> MethodConfig:
    """With the user's code and data files, which are relative to `base`."""
    files: DataFiles = {}
    plugin = method.name in installed(METHODS)
    if method.code or plugin:
        with suppress(InputError):  # It is reported when the method is tried on an instance.
            files = find(params, base, users_method(method, ()).params)
    return MethodConfig(label, method.name, params, limits, method.code, files, installed=plugin)


def examine_samples(
    instances: Design | InstanceFiles,
    look: Callable[[Problem[Any]], T],
    users: bool,
    spares: int = 0,
) -> Iterator[T | LostError]:
    """What `look` makes of every file, as each may hold a fault, or of a design's first instance.

    A hang or a crash is left for the runs to record. It ends the checks, once `spares` more
    instances have been tried.
    """
    files = instances.paths if isinstance(instances, InstanceFiles) else {}
    tried: set[Reference] = set()
    every: Iterable[Instance] = instances
    for instance in every if instances.problem != OPAQUE else ():
        source = str(files.get(instance.name, instance.name))
        try:
            yield examine(instance, source, look, users)
        except LostError as error:
            yield error
            if (spares := spares - 1) < 0:
                return
            continue
        if instance.problem not in tried:
            tried.add(instance.problem)
            require_repeatable(instance, source)
        if not files:
            return


def _check_methods(methods: Iterable[MethodConfig], source: str, problem: Problem[Any]) -> None:
    for method in (each for each in methods if not each.program):
        try:
            method.solver(problem)
        except InputError as error:
            raise InputError(f"{source}: methods[{method.label!r}]: {error}") from None
