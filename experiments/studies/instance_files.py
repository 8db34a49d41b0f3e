"""The instance files of a study."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, Self

from experiments.inputs.benchmarks import Entry, Key, name_of, picked_range, split_pick
from experiments.inputs.data_files import DataFile, DataFiles, digests
from experiments.inputs.load import read_benchmark, read_instance, require_no_pick
from experiments.inputs.plugins import OPAQUE, Reference
from experiments.inputs.recipe import Recipe, digest
from experiments.sheets.formats import LOCK_FILES
from experiments.store.rows import column_of
from experiments.studies.design import checked_levels, combinations, spell
from experiments.studies.given import Given
from problems.interface.errors import InputError, muted

_Place = tuple[Path, Key]


class FileInstance(NamedTuple):
    """An instance that travels with its content, so that workers need no shared file system."""

    name: str
    recipe: Recipe
    file: DataFile | None = None
    factors: Mapping[str, Any] = {}

    @property
    def problem(self) -> Reference:
        return self.recipe.problem

    @property
    def columns(self) -> dict[str, Any]:
        return {column_of(name): level for name, level in self.factors.items()}

    def drawn(self) -> None:
        return None


@dataclass(frozen=True)
class InstanceFiles:
    """Files by instance name. Each is read when its turn comes."""

    paths: dict[str, Path]
    digests: dict[str, str]
    owners: dict[str, Reference]
    """Each file's problem."""
    data: dict[str, DataFiles]
    """The files that each one names."""
    problem: Reference | None
    """The problem of files that name none."""
    recipes: dict[str, Recipe]
    """Of the instances that are not made from fields."""
    levels: dict[str, list[Any]]
    settings: dict[str, dict[str, Any]]
    """The fields with which the files are crossed; and for each instance, its level of each."""
    files: DataFiles = field(default_factory=dict)
    """As they are, where an outside program reads them."""

    @classmethod
    def find(
        cls,
        patterns: tuple[str, ...],
        base: Path,
        problem: Reference | None,
        source: str,
        given: Given,
        design: Mapping[str, Any] | None = None,
    ) -> Self:
        """Each file gives an instance for each combination of the levels in `design`."""
        levels = checked_levels(lambda each, _: each, design or {}, f"{source}: design")
        for name, each in levels.items():
            if any(isinstance(level, float) for level in each) and None not in each:
                levels[name] = list(map(float, each))
        objects = given.instances(patterns)
        if levels and (objects or problem == OPAQUE):
            raise InputError(f"{source}: design: only files that a problem reads take factors")
        files = _files([each for each in patterns if each not in objects], base, source)
        found = cls({}, {}, {}, {}, problem, {}, levels, {})
        for factors in combinations(levels):
            cell = "".join(f"_{spell(v)}" for k, v in factors.items() if len(levels[k]) > 1)
            held = _held(files, problem, factors)
            for name, place in _named(list(held), base, source).items():
                recipe = held[place] or read_instance(place[0], problem, factors)
                found._add(name + cell, place[0], recipe, factors, source)
        for name, recipe in objects.values():
            found._add(name, Path(name), recipe, {}, source)
        distinct: dict[Reference, Reference] = {}
        found.owners.update({k: distinct.setdefault(v, v) for k, v in found.owners.items()})
        return found

    def _add(
        self, name: str, path: Path, recipe: Recipe, factors: dict[str, Any], source: str
    ) -> None:
        if name in self.paths:
            raise InputError(f"{source}: instances: two are named {name!r}")
        self.paths[name], self.digests[name], self.data[name] = path, recipe.digest, recipe.files
        self.owners[name], self.settings[name] = recipe.problem, factors
        if recipe.origin:
            self.recipes[name] = recipe

    def for_programs(self, source: str) -> Self:
        if self.levels:
            raise InputError(f"{source}: design: a program gets its files without factors")
        for name, recipe in self.recipes.items():
            if not isinstance(recipe.origin, Entry):
                raise InputError(f"{source}: instances: a program needs {name!r} as a file")
        return replace(self, files={name: DataFile.at(path) for name, path in self.paths.items()})

    @property
    def share_files(self) -> bool:
        origins = (recipe.origin for recipe in self.recipes.values())
        keys = [origin.key for origin in origins if isinstance(origin, Entry)]
        return len(set(self.paths.values())) < len(self) or any(
            isinstance(key, int) and key > 1 for key in keys
        )

    def __len__(self) -> int:
        return len(self.paths)

    def __iter__(self) -> Iterator[FileInstance]:
        return map(self._read, self.paths)

    def sample(self, count: int, rng: Random) -> Iterator[FileInstance]:
        return map(self._read, rng.sample(list(self.paths), min(count, len(self))))

    @property
    def problems(self) -> list[Reference]:
        return list(dict.fromkeys(self.owners.values()))

    @property
    def factors(self) -> list[str]:
        return list(map(column_of, self.levels))

    def data_digests(self) -> dict[str, str]:
        named = {k: v for name, files in self.data.items() for k, v in digests(name, files).items()}
        whole = {name: file for name, file in self.files.items() if name not in self.recipes}
        return named | digests("instance", whole)

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem and self.problem.name, "instances": self.digests}

    def _read(self, name: str) -> FileInstance:
        recipe, factors = self.recipes.get(name), self.settings[name]
        if recipe is None:
            with muted():
                content = read_instance(self.paths[name], self.owners[name], factors).fields
            if digest(content) != self.digests[name]:
                raise InputError(f"{self.paths[name]}: was edited while the study ran")
            recipe = Recipe(self.owners[name], content, self.data[name])
        return FileInstance(name, recipe, self.files.get(name), factors)


def _held(
    files: dict[Path, list[str | None]], problem: Reference | None, factors: dict[str, Any]
) -> dict[_Place, Recipe | None]:
    """The instances that are picked from the files. A document of fields has no recipe yet."""
    found: dict[_Place, Recipe | None] = {}
    for path, picks in files.items():
        held = _unread(path) if problem == OPAQUE else read_benchmark(path, problem, factors)
        for pick in picks:
            if not held:
                require_no_pick(path, pick)
            keys = list(held) if pick is None else picked_range(list(held), pick, path)
            found |= {(path, key): held.get(key) for key in keys or [None]}
    return found


def _unread(path: Path) -> dict[Key, Recipe]:
    try:
        return {None: Recipe(OPAQUE, {}, {}, Entry(DataFile.at(path), None))}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _files(patterns: Iterable[str], base: Path, source: str) -> dict[Path, list[str | None]]:
    """Each file once, with what is picked from it; None stands for all."""
    paths: dict[Path, Path] = {}
    picks: dict[Path, list[str | None]] = {}
    for pattern in patterns:
        for path, pick in _match(pattern, base, source):
            paths[path.resolve()] = path
            picks.setdefault(path.resolve(), []).append(pick)
    return {path: picks[file] for file, path in paths.items()}


def _match(pattern: str, base: Path, source: str) -> list[tuple[Path, str | None]]:
    path, pick = split_pick(base / pattern)
    if path.exists():
        return [(path, pick)]
    head, _, tail = pattern.rpartition("#")
    for files, pick in (pattern, None), (head, tail):
        found = glob.glob(files, root_dir=base, recursive=True)  # noqa: PTH207 (may be absolute)
        every = (base / name for name in sorted(found))
        if paths := [
            each for each in every if each.is_file() and not each.name.startswith(LOCK_FILES)
        ]:
            return [(path, pick) for path in paths]
    raise InputError(f"{source}: instances: {pattern!r} matches no file in {base.resolve()}")


def _named(places: list[_Place], base: Path, source: str) -> dict[str, _Place]:
    """An instance takes the first of its names that no other shares."""
    options = {place: _names(*place, base) for place in places}
    uses = Counter(name for names in options.values() for name in set(names))
    named: dict[str, _Place] = {}
    for place, names in options.items():
        name = next((name for name in names if uses[name] == 1), names[-1])
        if named.setdefault(name, place) != place:
            raise InputError(f"{source}: instances: two are named {name!r}")
    return named


def _names(path: Path, key: Key, base: Path) -> list[str]:
    relative = Path(os.path.relpath(path, base)).as_posix()
    if key is None:
        return [path.stem, relative]
    return [name_of(key, path.stem), f"{path.stem}-{key}", f"{relative}#{key}"]
