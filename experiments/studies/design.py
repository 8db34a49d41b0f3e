"""Full factorial designs over a model's generator."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from math import prod
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, Self
from urllib.parse import quote

from experiments.inputs.data_files import DataFiles, digests, find
from experiments.inputs.families import PublishedFamily
from experiments.inputs.plugins import Reference, family
from experiments.inputs.recipe import Recipe
from experiments.store.rows import column_of
from experiments.studies.seeds import derive_seed
from problems.interface import Problem
from problems.interface.errors import InputError, require_within, unknown, validate
from problems.interface.fields import Count, Record
from problems.registry import MODELS

MAX_COMBINATIONS = 1_000_000
MAX_INSTANCES = 100_000_000


class GeneratedInstance(NamedTuple):
    """An instance that whoever needs it draws."""

    name: str
    problem: Reference
    factors: dict[str, Any]
    replicate: int
    seed: int
    files: DataFiles
    file: None = None

    @property
    def columns(self) -> dict[str, Any]:
        levels = zip(_columns_of(*self.factors), self.factors.values(), strict=True)
        return dict(levels, replicate=self.replicate)

    @property
    def recipe(self) -> Recipe:
        drawn = family(self.problem, self.name).generate(self.factors, Random(self.seed), self.name)
        return Recipe(self.problem, {"problem": self.problem.name, **drawn}, self.files)

    def drawn(self) -> Problem[Any] | None:
        kind = family(self.problem, self.name)
        published = isinstance(kind, PublishedFamily) and kind
        return published.drawn(self.factors, self.seed, self.name) if published else None


class _Replication(Record):
    replicates: Count = 1
    """Instances to draw for each combination of levels."""


@dataclass(frozen=True)
class Design:
    """Every combination of the levels, `replicates` times."""

    problem: Reference
    levels: dict[str, list[Any]]
    """In the problem's order; of a published model, those left to their defaults too."""
    replicates: int
    seed: int
    files: DataFiles

    @classmethod
    def from_table(
        cls, problem: Reference, table: Mapping[str, Any], seed: int, base: Path, source: str
    ) -> Self:
        """Check the `[design]` table of the study `source`."""
        kind = family(problem, source)
        source = f"{source}: design"
        known = [*kind.factor_schema.model_fields, "replicates"]
        for name in table:
            if name not in known:
                raise InputError(f"{source}: {unknown('factor', name, known)}")
        given = dict(table)
        replication = validate(_Replication, {"replicates": given.pop("replicates", 1)}, source)
        levels = checked_levels(kind.levels, given, source)
        instances = prod(map(len, levels.values())) * replication.replicates
        require_within(instances, MAX_INSTANCES, "instances", source)
        if replication.replicates > 1 and not kind.draws(levels):
            advice = "it needs an argument 'seed' that has no default and no levels"
            raise InputError(f"{source}: replicates: {problem.attribute} draws nothing; {advice}")
        files = {} if problem.name in MODELS else find(levels, base, kind.factor_schema)
        return cls(problem, levels, replication.replicates, seed, files)

    def __len__(self) -> int:
        return prod(map(len, self.levels.values())) * self.replicates

    def __iter__(self) -> Iterator[GeneratedInstance]:
        for factors in combinations(self.levels):
            yield from self._instances(factors, range(1, self.replicates + 1))

    def sample(self, count: int, rng: Random) -> Iterator[GeneratedInstance]:
        if len(self) <= count:
            yield from rng.sample(list(self), len(self))
            return
        for _ in range(count):
            factors = {name: rng.choice(levels) for name, levels in self.levels.items()}
            yield from self._instances(factors, [rng.randint(1, self.replicates)])

    @property
    def problems(self) -> list[Reference]:
        return [self.problem]

    @property
    def factors(self) -> list[str]:
        return list(map(column_of, self.levels))

    def data_digests(self) -> dict[str, str]:
        return digests("design", self.files)

    def describe(self) -> dict[str, Any]:
        design = {"replicates": self.replicates, **self.levels}
        return {"problem": self.problem.name, "design": design}

    def _instances(
        self, factors: dict[str, Any], replicates: Iterable[int]
    ) -> Iterator[GeneratedInstance]:
        cell = "".join(f"{spell(level)}_" for level in factors.values())
        files = self.files and {k: file for k, file in self.files.items() if k in factors.values()}
        for replicate in replicates:
            name = f"{cell}r{replicate}"
            yield GeneratedInstance(
                name, self.problem, factors, replicate, derive_seed(self.seed, name), files
            )


@lru_cache(maxsize=64)
def _columns_of(*factors: str) -> tuple[str, ...]:
    return tuple(map(column_of, factors))


def combinations(levels: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(levels, values, strict=True)) for values in product(*levels.values()))


def checked_levels(
    check: Callable[[dict[str, Any], str], dict[str, Any]], table: Mapping[str, Any], source: str
) -> dict[str, list[Any]]:
    """Check each combination, as a rule may span factors, and give the levels their types."""
    given = {
        name: list(value) if isinstance(value, list | tuple | range) else [value]
        for name, value in table.items()
    }
    for name, levels in given.items():
        if not levels:
            raise InputError(f"{source}: {name}: should hold at least one level")
    require_within(prod(map(len, given.values())), MAX_COMBINATIONS, "combinations", source)
    seen: dict[str, dict[Any, None]] = {}
    for combination in combinations(given):
        for name, level in check(combination, source).items():
            if not isinstance(level, int | float | str | None):
                raise InputError(f"{source}: {name}: a level should be a number or a text")
            seen.setdefault(name, {})[level] = None
    for name, levels in given.items():
        if len({(isinstance(level, str), isinstance(level, bool)) for level in seen[name]}) > 1:
            raise InputError(f"{source}: {name}: the levels should be of one type, not {levels}")
        if len(seen[name]) < len(levels):
            raise InputError(f"{source}: {name}: a level is listed twice in {levels}")
    return {name: list(levels) for name, levels in seen.items()}


@lru_cache(maxsize=1024, typed=True)
def spell(level: object) -> str:
    """A level as a file-safe word without underscores; different levels give different words."""
    if isinstance(level, float):
        return re.sub(r"\.0$|\+", "", repr(level))
    return quote(str(level), safe="").replace("_", "%5F")
