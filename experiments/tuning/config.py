"""A tuning: its schema, and its instances for training and for the test."""

import json
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import blake2b
from math import ceil
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from experiments.files.documents import Document
from experiments.inputs.guard import LostError
from experiments.inputs.known.values import read_known, some
from experiments.inputs.plugins import family, users_method
from experiments.programs.command import ProgramFields
from experiments.solve import Limits
from experiments.store.manifest import TUNING, Manifest, stored_config
from experiments.studies import by_instance
from experiments.studies.config import (
    Setting,
    enter,
    enter_program,
    examine_samples,
    find_instances,
    read_config,
    source_digests,
)
from experiments.studies.design import Design
from experiments.studies.formulas import FIELDS, Sizes, StatedLimits
from experiments.studies.given import Given
from experiments.studies.instance_files import InstanceFiles
from experiments.studies.seeds import derive_seed
from experiments.tuning.dimensions import Dimension, Stated
from experiments.tuning.parameters import METHOD, Parameters, below
from experiments.tuning.samplers import DEFAULT, checked_sampler, name_of
from experiments.tuning.space import Space, Values
from experiments.workers.guard import Guard
from experiments.workers.runs import Instance, MethodConfig
from problems.interface import DEFAULT_EVALUATIONS, Params, Problem
from problems.interface.errors import InputError, require_within, unknown, validate
from problems.interface.fields import Count, Name, Positive, Record

ENOUGH_CASES = 30
"""With fewer instances, each is run with several seeds."""
MAX_CASES = 1_000_000
SPARE_SAMPLES = 2
"""Instances that may hang or crash while the space is looked for."""
TEST_PREFIX = "test/"
WHERE_GIVEN = {"defaults", "forbidden", "initial", "maximise", *ProgramFields.model_fields}
WHERE_GIVEN |= {"minimise", "penalty", "capping"}
"""The fields that a manifest holds only if they are stated."""


class Holdout(Record):
    instances: tuple[Name, ...] = ()
    """Files or glob patterns that the tuner never sees."""
    design: dict[str, Any] = Field(default_factory=dict)
    """Replicates and levels that replace those of the training design."""
    repeats: Count | None = None


class TuningConfig(ProgramFields, Setting):
    method: Name | Annotated[tuple[Name, ...], Field(min_length=1)] | None = None
    """With several, the choice is tuned too. `params`, `space` and the like then go by method."""
    sampler: Annotated[Any, AfterValidator(checked_sampler)] = DEFAULT
    """What proposes the settings: a name, or one of Optuna's samplers."""
    minimise: Literal["objective", "evaluations", "seconds"] = "objective"
    """The objective at the limit, or the effort that it takes to reach `target`."""
    penalty: Annotated[Positive, Field(ge=1)] = 10
    """A run that misses the target counts as so many times its limit."""
    capping: bool = True
    """Where an effort is minimised, a run ends once its setting can no longer win the race."""
    params: dict[str, Any] = Field(default_factory=dict)
    """Parameters that are held at these values."""
    space: dict[str, Any] = Field(default_factory=dict)
    """For any parameter, a list of values or a table of `low`, `high` and `log`."""
    defaults: dict[str, Any] = Field(default_factory=dict)
    """The setting to beat, where that is not the method's own."""
    forbidden: tuple[Name, ...] = ()
    """Expressions, such as "beta > 10 * alpha", of which no setting may meet one."""
    initial: tuple[dict[str, Any], ...] = ()
    """Settings to try first. What one leaves out is as in the defaults."""
    ablation: bool = True
    trials: Annotated[Count, Field(le=100_000)] = 100
    """Settings to try in all, the defaults included."""
    batch: Count = 4
    """Trials that race at the same time."""
    racing: bool = True
    repeats: Count | None = None
    """Seeds for each training instance."""
    test: Holdout = Holdout()

    @model_validator(mode="after")
    def _check_method(self) -> Self:
        self.require_one(str(self.method) if self.method else None, "method")
        for name in sorted(self.defaults.keys() & self.params.keys()):
            if not isinstance(self.method, tuple):
                raise ValueError(f"defaults.{name}: is also fixed in 'params'")
        if self.minimise != "objective":
            if self.target is None and not self.command:
                raise ValueError(f"minimise = {self.minimise!r} needs a 'target' to reach")
            limit = {"seconds": "time_limit", "evaluations": "max_evaluations"}[self.minimise]
            if not self.has(limit) and (self.minimise == "seconds" or self.has("time_limit")):
                raise ValueError(f"minimise = {self.minimise!r} needs a {limit!r}, for misses")
        return self


class Case(NamedTuple):
    """An instance with a seed, which all trials share."""

    instance: Instance
    repeat: int
    seed: int


@dataclass(frozen=True)
class Tuning:
    config: TuningConfig
    defaults: MethodConfig
    space: Space
    training: list[Case]
    test: list[Case]
    unseen: bool
    """False if there is a single instance, so that only the test's seeds are new."""
    manifest: Manifest
    initial: list[Values]
    guard: Guard | None = None
    methods: Mapping[str, MethodConfig] = field(default_factory=dict)
    """By label, where the choice of method is tuned."""

    def entrant(self, point: Values) -> MethodConfig:
        """Labelled by its values, so that a setting that comes again needs no new runs."""
        digest = blake2b(json.dumps(point, sort_keys=True).encode(), digest_size=6).hexdigest()
        label, own = self.space.parameters.split(point)
        method = self.methods[label] if label else self.defaults
        return method._replace(label=f"trial-{digest}", params=method.params | own)

    def as_stored(self, folder: Path) -> "Tuning":
        """A tuning that an earlier release began goes on in the space that it had."""
        if not (stored := stored_config(folder, TUNING)):
            return self
        space = self.space.as_stored(dict(stored.get("space") or {}))
        defaults = self.defaults.as_stored(stored)
        settings = self.manifest.settings | {"space": space.describe()}
        for kind in ("code", "data") if defaults.program else ():
            settings[kind] = {
                k: v for k, v in settings.get(kind, {}).items() if k in stored.get(kind, {})
            }
        manifest = replace(self.manifest, settings=settings)
        return replace(self, defaults=defaults, space=space, manifest=manifest)


def load_tuning(tuning: Document) -> Tuning:
    """Read and check a tuning: a file, a dict, or a shipped one such as "tuning/paint-shop"."""
    source, base, data = read_config(tuning, "tuning", ["tuning"])
    given = Given(data, source)
    config = validate(TuningConfig, given.fields, source)
    given.require_sendable()
    with (guard := Guard(config.setup_seconds)).on_duty():
        pool = find_instances(config, [config.command is not None], base, source, given)
        holdout = _holdout(config, pool, base, source, given)
        require_within(max(len(pool), len(holdout or ())), MAX_CASES, "instances", source)
        sets = [pool, holdout] if holdout else [pool]
        methods: dict[str, MethodConfig] = {}
        if config.command:
            defaults, space = _program(config, sets, base, source)
        elif isinstance(config.method, tuple):
            methods, space = _choice(config, sets, base, source, given)
            defaults = methods[space.defaults[METHOD]]._replace(label="default")
        else:
            defaults, space = _method(config, sets, base, source, given)
        seen: list[Instance] = [*pool]
        unseen: list[Instance] = [*holdout] if holdout else []
        if not holdout:
            seen, unseen = _split(seen, config.seed)
        tested = [each._replace(name=TEST_PREFIX + each.name) for each in unseen or seen]
        defaults = _aimed(defaults, config, [*seen, *unseen], base, source)
        defaults = Sizes().limited(defaults, config.formulas, [*seen, *tested], source)
    shared = {name: getattr(defaults, name) for name in ("limits", "targets", "own_limits")}
    methods = {label: method._replace(**shared) for label, method in methods.items()}
    space = space.without(config.forbidden, source)
    if refusal := space.refusal(space.completed({})):
        raise InputError(f"{source}: the setting to beat {refusal}; give another in 'defaults'")
    settings = {
        **config.model_dump(
            exclude={
                "instances",
                "design",
                "ablation",
                "sampler",
                "setup_limit",
                "best_known",
                *WHERE_GIVEN,
                *StatedLimits.model_fields,
            }
        ),
        **config.model_dump(include=WHERE_GIVEN, exclude_defaults=True),
        **({} if config.sampler == DEFAULT else {"sampler": name_of(config.sampler)}),
        **config.model_copy(update={"target": defaults.limits.target}).describe(),
        **by_instance.describe(defaults),
        **pool.describe(),
        "space": space.describe(),
        **({"when": when} if (when := space.describe_conditions()) else {}),
        **source_digests(sets, methods.values() or [defaults]),
        "test": {"repeats": config.test.repeats, **(holdout.describe() if holdout else {})},
    }
    return Tuning(
        config,
        defaults,
        space,
        _cases(seen, config.repeats, config.seed, source),
        _cases(tested, config.test.repeats, config.seed, source),
        bool(unseen),
        Manifest(TUNING, settings, pool.factors),
        [
            space.point_from(_flat(each) if methods else each, f"{source}: initial[{n}]")
            for n, each in enumerate(config.initial)
        ],
        guard,
        methods,
    )


def _aimed(
    method: MethodConfig, config: TuningConfig, instances: list[Instance], base: Path, source: str
) -> MethodConfig:
    """With the target of each instance, also under its name in the test."""
    if config.target is None:
        return method
    method = method._replace(limits=method.limits.model_copy(update={"target": None}))
    known = read_known(config.best_known, None, {e.name: 0 for e in instances}, base, source)
    place = f"{source}: target"
    method = by_instance.with_target(method, config.target, instances, base, place, known)
    if config.minimise != "objective" and None in method.targets.values():
        lacking = some([name for name, target in method.targets.items() if target is None])
        raise InputError(f"{place}: there is none to reach on {lacking}")
    tested = {TEST_PREFIX + name: target for name, target in method.targets.items()}
    return method._replace(targets={**method.targets, **tested})


def _choice(
    config: TuningConfig, sets: list[Design | InstanceFiles], base: Path, source: str, given: Given
) -> tuple[dict[str, MethodConfig], Space]:
    """Each method is checked as if it alone were tuned, with its own part of each table."""
    names = {name.rpartition(":")[2]: name for name in config.method or ()}
    if len(names) < len(config.method or ()):
        raise InputError(f"{source}: method: two have the same name")
    tables = {key: _flat(getattr(config, key), names) for key in ("params", "space", "defaults")}
    default = tables["defaults"].pop(METHOD, next(iter(names)))
    if not isinstance(default, str) or default not in names:
        raise InputError(f"{source}: defaults: {unknown('method', str(default), names)}")
    for key, table in tables.items():
        for name in table:
            if name.rpartition(".")[0] not in names:
                form = f"{default}.{name.rpartition('.')[2]}"
                cause = f"should stand below one of the methods, as in {form}"
                raise InputError(f"{source}: {key}.{name}: {cause}")
    methods, spaces = {}, {}
    for label, name in names.items():
        own = {
            key: {
                k.rpartition(".")[2]: v for k, v in table.items() if k.rpartition(".")[0] == label
            }
            for key, table in tables.items()
        }
        alone = config.model_copy(update=own | {METHOD: name})
        method, spaces[label] = _method(alone, sets, base, f"{source}: {label}", given)
        methods[label] = method._replace(label=label)
    return methods, Space.of_choice(spaces, default)


def _flat(table: Mapping[str, Any], labels: Collection[str] | None = None) -> dict[str, Any]:
    """`tabu = { tenure = 5 }` as `"tabu.tenure" = 5`."""
    flat: dict[str, Any] = {}
    for name, value in table.items():
        is_method = isinstance(value, Mapping) and (labels is None or name in labels)
        flat |= below(name, value) if is_method else {name: value}
    return flat


def _method(
    config: TuningConfig, sets: list[Design | InstanceFiles], base: Path, source: str, given: Given
) -> tuple[MethodConfig, Space]:
    """The space is that on the last instance, once the method is known to suit them all."""
    method, own = given.reference(str(config.method), base, source), config.defaults | config.params
    defaults = enter("default", method, _all_values(config), _limits(config, True), base)
    defaults = defaults._replace(params=own, setup_limit=config.setup_seconds)
    look = partial(_space_on, defaults, config, source)
    seen = [
        each
        for instances in sets
        for each in examine_samples(instances, look, defaults.is_users, SPARE_SAMPLES)
    ]
    if not (found := [each for each in seen if not isinstance(each, LostError)]):
        raise InputError(f"{source}: no instance could be built; {seen[0]}")
    if isinstance(last := found[-1], str):
        raise InputError(last)
    dimensions, values, stated, schema = last
    schema = schema or users_method(method, ()).params
    parameters = Parameters(schema.model_fields, values, schema)
    return defaults, Space(dimensions, parameters, (), stated)


def _space_on(
    method: MethodConfig, config: TuningConfig, source: str, problem: Problem[Any]
) -> tuple[tuple[Dimension, ...], Values, Mapping[str, Stated], type[Params] | None] | str:
    """The parts of the space on `problem`, or why it has none. A user's schema does not travel."""
    try:
        solver = method.solver(problem)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    parameters = Parameters.of(solver.params)
    try:
        space = Space.of(parameters, config.params, config.space, problem, source)
    except InputError as error:
        return str(error)
    schema = parameters.schema if solver.built_in else None
    return space.dimensions, parameters.defaults, space.stated, schema


def _program(
    config: TuningConfig, sets: list[Design | InstanceFiles], base: Path, source: str
) -> tuple[MethodConfig, Space]:
    parameters = Parameters.of_program(config.space, config.defaults | config.params, source)
    space = Space.of(parameters, config.params, config.space, None, source)
    limits = _limits(config, any("{max_evaluations}" in each for each in config.command or ()))
    values = _all_values(config)
    for instances in sets:
        list(examine_samples(instances, bool, users=False))
        defaults = enter_program("default", config, values, config, limits, instances, base, source)
    assert defaults.program
    defaults.program.check(parameters.defaults, limits, source)
    return defaults._replace(params=parameters.defaults, setup_limit=config.setup_seconds), space


def _all_values(config: TuningConfig) -> dict[str, Any]:
    """Any of them may name a file."""
    tables = config.space, config.defaults, config.params
    return {name: [each.get(name) for each in tables] for table in tables for name in table}


def _limits(config: TuningConfig, counts: bool) -> Limits:
    """What `counts` its evaluations needs a limit. What differs by instance is filled in later."""
    unlimited = counts and not any(map(config.has, FIELDS))
    limits = config.describe() | ({"max_evaluations": DEFAULT_EVALUATIONS} if unlimited else {})
    later = dict.fromkeys(config.formulas, 1) | {"target": None if config.target is None else 0}
    return Limits.model_validate(limits | later)


def _holdout(
    config: TuningConfig, pool: Design | InstanceFiles, base: Path, source: str, given: Given
) -> Design | InstanceFiles | None:
    source = f"{source}: test"
    if config.test.instances:
        design = pool.levels if isinstance(pool, InstanceFiles) else None
        files = InstanceFiles.find(config.test.instances, base, pool.problem, source, given, design)
        files = files.for_programs(source) if config.command else files
        trained_on = set(pool.digests.values()) if isinstance(pool, InstanceFiles) else set()
        for name, digest in files.digests.items():
            if digest in trained_on and not files.data[name]:
                raise InputError(f"{source}: {files.paths[name]} is also a training instance")
        return files
    if isinstance(pool, Design) and (
        config.test.design or family(pool.problem, source).draws(pool.levels)
    ):
        table = (config.design or {}) | config.test.design
        return Design.from_table(
            pool.problem, table, derive_seed(config.seed, "test"), base, source
        )
    if config.test.design:
        raise InputError(f"{source}: design: needs a training [design] to build on")
    return None


def _split(instances: list[Instance], seed: int) -> tuple[list[Instance], list[Instance]]:
    """Two thirds for training and a third for the test."""
    instances = sorted(instances, key=lambda each: derive_seed(seed, "split", each.name))
    held = round(len(instances) / 3)
    return instances[held:], instances[:held]


def _cases(instances: list[Instance], repeats: int | None, seed: int, source: str) -> list[Case]:
    repeats = repeats or ceil(ENOUGH_CASES / len(instances))
    if (count := repeats * len(instances)) > MAX_CASES:
        raise InputError(f"{source}: a trial would take {count:,} runs; the limit is {MAX_CASES:,}")
    return [
        Case(instance, repeat, derive_seed(seed, instance.name, repeat))
        for instance in sorted(instances, key=lambda each: each.name)
        for repeat in range(1, repeats + 1)
    ]
