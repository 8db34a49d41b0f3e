"""A tuning: its schema, and its instances for training and for the test."""

from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from experiments.inputs.documents import Document
from experiments.inputs.plugins import family
from experiments.solve import Limits
from experiments.store.manifest import TUNING, Manifest, read_manifest
from experiments.studies.config import (
    Setting,
    enter,
    find_instances,
    read_config,
    sample_problems,
    source_digests,
)
from experiments.studies.design import Design
from experiments.studies.given import Given
from experiments.studies.instance_files import InstanceFiles
from experiments.studies.seeds import derive_seed
from experiments.tuning.space import Space
from experiments.workers.runs import Entrant, Instance
from problems.interface import DEFAULT_EVALUATIONS
from problems.interface.errors import InputError, require_within, validate
from problems.interface.fields import Count, Name, Record

ENOUGH_CASES = 30
"""With fewer instances, each is run with several seeds."""
MAX_CASES = 1_000_000
TEST_PREFIX = "test/"


class Holdout(Record):
    instances: tuple[Name, ...] = ()
    """Files or glob patterns that the tuner never sees."""
    design: dict[str, Any] = Field(default_factory=dict)
    """Replicates and levels that replace those of the training design."""
    repeats: Count | None = None


class TuningConfig(Setting):
    method: Name
    params: dict[str, Any] = Field(default_factory=dict)
    """Parameters that are held at these values."""
    space: dict[str, Any] = Field(default_factory=dict)
    """For any parameter, a list of values or a table of `low`, `high` and `log`."""
    trials: Annotated[Count, Field(le=100_000)] = 100
    """Settings to try in all, the defaults included."""
    batch: Count = 4
    """Trials that race at the same time."""
    racing: bool = True
    repeats: Count | None = None
    """Seeds for each training instance."""
    test: Holdout = Holdout()


class Case(NamedTuple):
    """An instance with a seed, which all trials share."""

    instance: Instance
    repeat: int
    seed: int


@dataclass(frozen=True)
class Tuning:
    config: TuningConfig
    defaults: Entrant
    space: Space
    training: list[Case]
    test: list[Case]
    unseen: bool
    """False if there is a single instance, so that only the test's seeds are new."""
    manifest: Manifest

    def as_stored(self, folder: Path) -> "Tuning":
        """A tuning that an earlier release began goes on in the space that it had."""
        if not (folder / TUNING.file).is_file():
            return self
        stored = read_manifest(folder, TUNING)["config"].get("space")
        space = self.space.as_stored(stored if isinstance(stored, dict) else {})
        settings = self.manifest.settings | {"space": space.describe()}
        return replace(self, space=space, manifest=replace(self.manifest, settings=settings))


def load_tuning(tuning: Document) -> Tuning:
    """Read and check a tuning: a file, a dict, or a shipped one such as "tuning/paint-shop"."""
    source, base, data = read_config(tuning, "tuning", ["tuning"])
    given = Given(data, source)
    config = validate(TuningConfig, given.fields, source)
    with given.tried():
        pool = find_instances(config, base, source, given)
        holdout = _holdout(config, pool, base, source, given)
        require_within(max(len(pool), len(holdout or ())), MAX_CASES, "instances", source)
        defaults = _defaults(config, base, source, given)
        space = _space(config, defaults, [pool, holdout] if holdout else [pool], source)
    seen: list[Instance] = [*pool]
    unseen: list[Instance] = [*holdout] if holdout else []
    if not holdout:
        seen, unseen = _split(seen, config.seed)
    tested = [each._replace(name=TEST_PREFIX + each.name) for each in unseen or seen]
    settings = {
        **config.model_dump(exclude={"instances", "design", *Limits.model_fields}),
        **config.describe(),
        **pool.describe(),
        "space": space.describe(),
        **source_digests([pool, holdout] if holdout else [pool], [defaults]),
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
    )


def _defaults(config: TuningConfig, base: Path, source: str, given: Given) -> Entrant:
    evaluations = config.max_evaluations or (None if config.time_limit else DEFAULT_EVALUATIONS)
    limits = Limits.model_validate(config.describe() | {"max_evaluations": evaluations})
    method = given.reference(config.method, base, source)
    # The space may list files to choose from.
    found = enter("default", method, config.space | config.params, limits, base)
    return found._replace(params=config.params)


def _holdout(
    config: TuningConfig, pool: Design | InstanceFiles, base: Path, source: str, given: Given
) -> Design | InstanceFiles | None:
    source = f"{source}: test"
    if config.test.instances:
        files = InstanceFiles.find(config.test.instances, base, pool.problem, source, given)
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


def _space(
    config: TuningConfig, defaults: Entrant, sets: list[Design | InstanceFiles], source: str
) -> Space:
    """The space on the last instance, once the method is known to suit them all."""
    for problem in (problem for instances in sets for problem in sample_problems(instances)):
        try:
            solver = defaults.solver(problem)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
    return Space.of(solver.params, config.params, config.space, problem, source)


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
