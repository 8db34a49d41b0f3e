"""A study: its schema, and the checks that come before any run."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from experiments.inputs.data_files import DataFiles, digests, find
from experiments.inputs.documents import Document, read_document
from experiments.inputs.known.values import Known, read_known
from experiments.inputs.plugins import METHODS, PROBLEMS, Reference, installed, users_method
from experiments.solve import Limits
from experiments.studies import by_instance
from experiments.studies.design import Design
from experiments.studies.given import Given
from experiments.studies.instance_files import InstanceFiles
from experiments.workers.runs import Entrant, Instance
from problems import registry
from problems.interface import Problem
from problems.interface.errors import InputError, require_within, unknown, validate
from problems.interface.fields import Count, Name, Whole, require_distinct

CONFIGS = Path(__file__).parents[2] / "configs"
MAX_RUNS = 100_000_000
MAX_REPEATS = 100_000


class MethodConfig(Limits):
    name: Name
    """The method, as `reworklab list` names it."""
    label: Name | None = None
    """Its name in the results; `name` if left out."""
    params: dict[str, Any] = Field(default_factory=dict)
    """Parameters that replace the defaults."""
    start: Any = None
    target: Any = None


class Setting(Limits):
    """What a study and a tuning both state."""

    seed: Whole = 0
    """The source of every instance's and every run's seed."""
    instances: tuple[Name, ...] = ()
    """Files or glob patterns, relative to the study's file."""
    problem: Name | None = None
    """The model of the design, or of instance files that name none."""
    design: dict[str, Any] | None = None
    """`replicates`, and one value or a list of levels for any of the model's factors."""

    @model_validator(mode="after")
    def _check_instances(self) -> Self:
        """A user's own problem may have neither, and is then built without arguments."""
        given = bool(self.instances) + (self.design is not None)
        users_own = self.problem is not None and self.problem not in registry.MODELS
        if given == 2 or (given == 0 and not users_own):
            raise ValueError("give either 'instances', or 'problem' and a [design]")
        return self


class StudyConfig(Setting):
    repeats: Annotated[Count, Field(le=MAX_REPEATS)] = 1
    """Runs of each method on each instance."""
    methods: tuple[MethodConfig, ...] = ()
    start: Any = None
    """A solution or its file, a path with `{instance}` in it, or a table by instance."""
    target: Any = None
    """An objective that is good enough, a path with `{instance}` in it, or a table by instance."""
    best_known: Any = None
    """A file or a table of instance and best known value, for the report."""
    published: Any = None
    """A file of instance, method, value and optionally seconds, or such tables by method."""

    @model_validator(mode="after")
    def _check_labels(self) -> Self:
        require_distinct("label", (method.label or method.name for method in self.methods))
        return self


@dataclass(frozen=True)
class Study:
    """A checked study: each method runs `repeats` times on each instance."""

    source: str
    seed: int
    repeats: int
    instances: Design | InstanceFiles
    methods: tuple[Entrant, ...]
    known: Known = field(default_factory=Known)

    @property
    def runs(self) -> int:
        return len(self.instances) * len(self.methods) * self.repeats

    def describe(self) -> dict[str, Any]:
        """All that decides the results, as plain data."""
        methods = {
            method.label: {
                "name": method.name,
                "params": method.params,
                **method.limits.describe(),
                **by_instance.describe(method),
            }
            for method in self.methods
        }
        settings = {"seed": self.seed, "repeats": self.repeats}
        sources = source_digests([self.instances], self.methods)
        return {**settings, **self.instances.describe(), "methods": methods, **sources}


def source_digests(
    sets: Sequence[Design | InstanceFiles], methods: Iterable[Entrant]
) -> dict[str, dict[str, str]]:
    """Of the users' code, and of any data files."""
    code: dict[str, str] = {}
    data: dict[str, str] = {}
    for instances in sets:
        data |= instances.data_digests()
        for problem in instances.problems:
            code |= problem.digests(PROBLEMS)
    for method in methods:
        code |= Reference(method.name, method.code).digests(METHODS)
        data |= digests(f"method {method.label}", method.files)
    return {"code": code, "data": data} if data else {"code": code}


def load_study(study: Document) -> Study:
    """Read and check a study: a file, a dict, or a shipped one such as "paint-shop/calibrated"."""
    source, base, data = read_config(study, "study", registry.MODELS)
    given = Given(data, source)
    config = validate(StudyConfig, given.fields, source)
    with given.tried():
        instances = find_instances(config, base, source, given)
        methods = tuple(
            _entrant(method, config, instances, base, source, given) for method in config.methods
        )
        require_within(len(instances) * len(methods) * config.repeats, MAX_RUNS, "runs", source)
        for problem in sample_problems(instances):
            _check_methods(methods, problem, source)
    names = (instance.name for instance in instances)
    known = read_known(config.best_known, config.published, names, base, source)
    return Study(source, config.seed, config.repeats, instances, methods, known)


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
    config: Setting, base: Path, source: str, given: Given
) -> Design | InstanceFiles:
    problem = given.reference(config.problem, base, source) if config.problem else None
    if config.instances:
        return InstanceFiles.find(config.instances, base, problem, source, given)
    if problem is None:
        raise InputError(f"{source}: a [design] needs the field 'problem'")
    return Design.from_table(problem, config.design or {}, config.seed, base, source)


def _entrant(
    method: MethodConfig,
    config: StudyConfig,
    instances: Design | InstanceFiles,
    base: Path,
    source: str,
    given: Given,
) -> Entrant:
    limits = Limits(
        max_evaluations=method.max_evaluations or config.max_evaluations,
        time_limit=method.time_limit or config.time_limit,
        bound=method.bound or config.bound,
        stall=method.stall or config.stall,
    )
    reference = given.reference(method.name, base, source)
    entrant = enter(method.label or method.name, reference, method.params, limits, base)
    own = f"{source}: methods[{entrant.label!r}]"
    for name, add in ("start", by_instance.with_start), ("target", by_instance.with_target):
        holder, place = (config, source) if getattr(method, name) is None else (method, own)
        if (stated := getattr(holder, name)) is not None:
            entrant = add(entrant, stated, instances, base, f"{place}: {name}")
    return entrant


def enter(
    label: str, method: Reference, params: dict[str, Any], limits: Limits, base: Path
) -> Entrant:
    """With the user's code and data files, which are relative to `base`."""
    files: DataFiles = {}
    if method.code or method.name in installed(METHODS):
        with suppress(InputError):  # It is reported when the method is tried on an instance.
            files = find(params, base, users_method(method, ()).params)
    return Entrant(label, method.name, params, limits, method.code, files)


def sample_problems(instances: Design | InstanceFiles) -> Iterable[Problem[Any]]:
    """Every file, as each may hold a fault; of a design, the first instance."""
    files = instances.paths if isinstance(instances, InstanceFiles) else {}
    tried: set[Reference] = set()
    every: Iterable[Instance] = instances
    for instance in islice(every, len(files) or 1):
        recipe, source = instance.recipe, str(files.get(instance.name, instance.name))
        yield (problem := recipe.build(source))
        if recipe.problem not in tried:
            tried.add(recipe.problem)
            recipe.require_repeatable(problem, source)


def _check_methods(methods: Iterable[Entrant], problem: Problem[Any], source: str) -> None:
    for method in methods:
        try:
            method.solver(problem)
        except InputError as error:
            raise InputError(f"{source}: methods[{method.label!r}]: {error}") from None
