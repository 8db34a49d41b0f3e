"""A study: its schema, and the checks that come before any run."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from math import prod
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

from pydantic import Field, model_validator

from experiments.files.documents import Document, read_document
from experiments.inputs.data_files import DataFiles, digests, find
from experiments.inputs.guard import LostError
from experiments.inputs.known.values import Known, Level, read_known
from experiments.inputs.plugins import METHODS, OPAQUE, PROBLEMS, Reference, installed, users_method
from experiments.programs.command import Program, ProgramFields
from experiments.solve import Limits
from experiments.studies import by_instance
from experiments.studies.design import Design, combinations
from experiments.studies.formulas import FIELDS, Sizes, StatedLimits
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
MAX_REPEATS, MAX_GRID = 100_000, 1_000


class MethodFields(ProgramFields, StatedLimits):
    name: Name | None = None
    """The method, as `reworklab list` names it."""
    label: Name | None = None
    """Its name in the results; `name` if left out."""
    params: dict[str, Any] = Field(default_factory=dict)
    """Parameters that replace the defaults."""
    grid: dict[str, Annotated[tuple[Any, ...], Field(min_length=1)]] = Field(default_factory=dict)
    """Parameters with several values. Each combination is a method with a label of its own."""
    problem: Name | None = None
    """Another encoding of the study's instances, for this method."""
    start: Any = None

    @model_validator(mode="after")
    def _check_name(self) -> Self:
        self.require_one(self.name, "name")
        for name in self.grid.keys() & self.params.keys():
            raise ValueError(f"grid.{name}: is also fixed in 'params'")
        if prod(map(len, self.grid.values())) > MAX_GRID:
            raise ValueError(f"grid: has more than {MAX_GRID:,} combinations; tune them instead")
        return self


class Setting(StatedLimits):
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
    best_known: Any = None
    """A file or a table of instance and best known value, for the report and as a `target`."""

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
    published: Any = None
    """A file of instance, method, value and optionally seconds, or such tables by method."""
    control: Name | None = None
    """The label of the method against which the report tests the others."""
    alpha: Level = 0.05
    """The significance level of the report's tests."""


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
    encodings: Mapping[str, Design | InstanceFiles] = field(default_factory=dict)
    """By label, the instances as a method with a `problem` of its own gets them."""

    @property
    def parts(self) -> list[tuple[Design | InstanceFiles, list[MethodConfig]]]:
        """Each encoding of the instances, with the methods that run on it."""
        parts: dict[int, tuple[Design | InstanceFiles, list[MethodConfig]]] = {}
        for method in self.methods:
            instances = self.encodings.get(method.label, self.instances)
            parts.setdefault(id(instances), (instances, []))[1].append(method)
        return list(parts.values()) or [(self.instances, [])]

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
        for label, instances in self.encodings.items():
            methods[label]["problem"] = instances.problem and instances.problem.name
        settings = {"seed": self.seed, "repeats": self.repeats}
        if any(method.program and method.program.maximise for method in self.methods):
            settings["maximise"] = True
        sources = source_digests([self.instances, *self.encodings.values()], self.methods)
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
        names = (instance.name for instance in instances)
        known = read_known(config.best_known, config.published, names, base, source)
        known = known.model_copy(update={"control": config.control, "alpha": config.alpha})
        methods, encodings, sizes = [], dict[str, Design | InstanceFiles](), Sizes()
        for stated in config.methods:
            own = _encoding(stated, config, instances, base, source, given)
            for each in _on_grid(stated, config, own, base, source, given):
                methods.append(_limited(each, stated, config, own, base, source, known, sizes))
                encodings |= {each.label: own} if stated.problem else {}
        labels = [method.label for method in methods]
        try:
            require_distinct("label", labels)
        except ValueError as error:
            raise InputError(f"{source}: {error}") from None
        if config.control and config.control not in labels:
            raise InputError(f"{source}: control: {unknown('label', config.control, labels)}")
        require_within(len(instances) * len(methods) * config.repeats, MAX_RUNS, "runs", source)
        settings = source, config.seed, config.repeats, instances, tuple(methods)
        checked = Study(*settings, known, guard, encodings)
        for own, its in checked.parts:
            bare = [method.on("") for method in its]
            check = partial(_check_methods, bare, source)
            list(examine_samples(own, check, any(method.is_users for method in its)))
    return checked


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


def _encoding(
    method: MethodFields,
    config: StudyConfig,
    instances: Design | InstanceFiles,
    base: Path,
    source: str,
    given: Given,
) -> Design | InstanceFiles:
    """The study's instances, as the method's own `problem` reads or draws them."""
    if not method.problem:
        return instances
    source = f"{source}: methods[{method.label or method.name!r}]: problem"
    changed = config.model_copy(update={"problem": method.problem})
    own = find_instances(changed, [method.command is not None], base, source, given)
    if [each.name for each in own.problems] != [method.problem]:
        raise InputError(f"{source}: the instances are of a problem of their own")
    for name in sorted({each.name for each in own} ^ {each.name for each in instances}):
        cause = f"should give the same instances as the study's, but only one of them has {name!r}"
        raise InputError(f"{source}: {cause}")
    return own


def _on_grid(
    method: MethodFields,
    config: StudyConfig,
    instances: Design | InstanceFiles,
    base: Path,
    source: str,
    given: Given,
) -> Iterator[MethodConfig]:
    """One for each combination of the grid, labelled as in `tabu(tenure=5)`."""
    limits = Limits(
        max_evaluations=method.max_evaluations or config.max_evaluations,
        time_limit=method.time_limit or config.time_limit,
        bound=method.bound or config.bound,
        stall=method.stall or config.stall,
    )
    label = method.label or method.name
    for varied in combinations({name: list(values) for name, values in method.grid.items()}):
        params = method.params | varied
        if method.command:
            own = f"{source}: methods[{label or method.command[0]!r}]"
            entered = enter_program(label, method, params, config, limits, instances, base, own)
        else:
            reference = given.reference(str(method.name), base, source)
            entered = enter(str(label), reference, params, limits, base)
        suffix = ", ".join(f"{name}={value}" for name, value in varied.items())
        label_with_values = f"{entered.label}({suffix})" if varied else entered.label
        yield entered._replace(label=label_with_values, setup_limit=config.setup_seconds)


def _limited(
    configured: MethodConfig,
    method: MethodFields,
    config: StudyConfig,
    instances: Design | InstanceFiles,
    base: Path,
    source: str,
    known: Known,
    sizes: Sizes,
) -> MethodConfig:
    """With what may differ by instance: limits, start and target."""
    own = f"{source}: methods[{configured.label!r}]"
    if method.command and (method.start, config.start) != (None, None):
        raise InputError(f"{own}: start: a program takes none; give it to the other methods")
    stated = {name: (method if method.has(name) else config).formulas.get(name) for name in FIELDS}
    formulas = {name: text for name, text in stated.items() if text is not None}
    configured = sizes.limited(configured, formulas, instances, own if method.formulas else source)
    with_target = partial(by_instance.with_target, known=known)
    for name, add in ("start", by_instance.with_start), ("target", with_target):
        holder, place = (config, source) if getattr(method, name) is None else (method, own)
        if (value := getattr(holder, name)) is not None:
            configured = add(configured, value, instances, base, f"{place}: {name}")
    if configured.program:
        aimed = configured.limits.model_copy(update={"target": 0} if configured.targets else {})
        configured.program.check(configured.params, aimed, own)
    return configured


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
