"""Full factorial designs over a model's generator."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from math import prod
from random import Random
from typing import Any, NamedTuple, Self
from urllib.parse import quote

from experiments.seeds import derive_seed
from problems import registry
from problems.errors import InputError, unknown, validate
from problems.fields import Count, Record


class GeneratedInstance(NamedTuple):
    """The recipe of an instance, which whoever needs it follows."""

    name: str
    problem: str
    factors: dict[str, Any]
    replicate: int
    seed: int

    @property
    def columns(self) -> dict[str, Any]:
        return {**self.factors, "replicate": self.replicate}

    def data(self) -> dict[str, Any]:
        model = registry.model(self.problem, self.name)
        factors = validate(model.factor_schema, self.factors, self.name)
        return {"problem": self.problem, **model.generate(factors, Random(self.seed))}


class _Replication(Record):
    replicates: Count = 1
    """Instances to draw for each combination of levels."""


@dataclass(frozen=True)
class Design:
    """Every combination of the levels, `replicates` times."""

    problem: str
    levels: dict[str, list[Any]]
    """Of every factor of the model, in the model's order, defaults included."""
    replicates: int
    seed: int

    @classmethod
    def from_table(cls, problem: str, table: Mapping[str, Any], seed: int, source: str) -> Self:
        """Check the `[design]` table of the study `source`."""
        schema = registry.model(problem, source).factor_schema
        source = f"{source}: design"
        known = [*schema.model_fields, "replicates"]
        for name in table:
            if name not in known:
                raise InputError(f"{source}: {unknown('factor', name, known)}")
        given = dict(table)
        replication = validate(_Replication, {"replicates": given.pop("replicates", 1)}, source)
        return cls(problem, _checked_levels(schema, given, source), replication.replicates, seed)

    def __len__(self) -> int:
        return prod(map(len, self.levels.values())) * self.replicates

    def __iter__(self) -> Iterator[GeneratedInstance]:
        for factors in _combinations(self.levels):
            cell = "_".join(map(_spell, factors.values()))
            for replicate in range(1, self.replicates + 1):
                name = f"{cell}_r{replicate}"
                seed = derive_seed(self.seed, name)
                yield GeneratedInstance(name, self.problem, factors, replicate, seed)

    @property
    def factors(self) -> list[str]:
        return list(self.levels)

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem, "design": {"replicates": self.replicates, **self.levels}}


def _combinations(levels: Mapping[str, list[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(levels, values, strict=True)) for values in product(*levels.values()))


def _checked_levels(
    schema: type[Record], table: Mapping[str, Any], source: str
) -> dict[str, list[Any]]:
    """Check each combination, as a rule may span factors, and give the levels their types."""
    given = {
        name: list(value) if isinstance(value, list | tuple | range) else [value]
        for name, value in table.items()
    }
    for name, levels in given.items():
        if not levels:
            raise InputError(f"{source}: {name}: should hold at least one level")
    seen: dict[str, dict[Any, None]] = {name: {} for name in schema.model_fields}
    for combination in _combinations(given):
        for name, level in validate(schema, combination, source):
            seen[name][level] = None
    for name, levels in given.items():
        if len(seen[name]) < len(levels):
            raise InputError(f"{source}: {name}: a level is listed twice in {levels}")
    return {name: list(levels) for name, levels in seen.items()}


def _spell(level: object) -> str:
    """A level as a file-safe word without underscores; different levels give different words."""
    if isinstance(level, float):
        return re.sub(r"\.0$|\+", "", repr(level))
    return quote(str(level), safe="").replace("_", "%5F")
