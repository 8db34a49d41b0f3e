"""The instance files of a study."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, Self

from experiments.inputs.benchmarks import Entry, Key, name_of, picked, split_pick
from experiments.inputs.data_files import DataFile, DataFiles, digests
from experiments.inputs.load import read_benchmark, read_instance, require_no_pick
from experiments.inputs.plugins import OPAQUE, Reference
from experiments.inputs.recipe import Recipe, digest
from experiments.sheets.formats import LOCK_FILES
from experiments.studies.given import Given
from problems.interface.errors import InputError, muted

_Place = tuple[Path, Key]


class FileInstance(NamedTuple):
    """An instance that travels with its content, so that workers need no shared file system."""

    name: str
    recipe: Recipe
    file: DataFile | None = None

    @property
    def problem(self) -> Reference:
        return self.recipe.problem

    @property
    def columns(self) -> dict[str, Any]:
        return {}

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
    ) -> Self:
        found: dict[_Place, Recipe | None] = {}
        objects = given.instances(patterns)
        for path, picks in _files(
            [each for each in patterns if each not in objects], base, source
        ).items():
            held = _unread(path) if problem == OPAQUE else read_benchmark(path, problem, {})
            for pick in picks:
                if not held:
                    require_no_pick(path, pick)
                keys = list(held) if pick is None else [picked(list(held), pick, path)]
                found |= {(path, key): held.get(key) for key in keys or [None]}
        places = _named(list(found), base, source)
        for text, (name, recipe) in objects.items():
            if name in places:
                raise InputError(f"{source}: instances: two are named {name!r}")
            places[name] = Path(name), text
            found[places[name]] = recipe
        hashes, owners, data, recipes = {}, {}, {}, {}
        distinct: dict[Reference, Reference] = {}
        for name, place in places.items():
            recipe = found[place] or read_instance(place[0], problem, {})
            hashes[name], data[name] = recipe.digest, recipe.files
            owners[name] = distinct.setdefault(recipe.problem, recipe.problem)
            if recipe.origin:
                recipes[name] = recipe
        paths = {name: path for name, (path, _) in places.items()}
        return cls(paths, hashes, owners, data, problem, recipes)

    def for_programs(self, source: str) -> Self:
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
        return []

    def data_digests(self) -> dict[str, str]:
        named = {k: v for name, files in self.data.items() for k, v in digests(name, files).items()}
        whole = {name: file for name, file in self.files.items() if name not in self.recipes}
        return named | digests("instance", whole)

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem and self.problem.name, "instances": self.digests}

    def _read(self, name: str) -> FileInstance:
        if name in self.recipes:
            return FileInstance(name, self.recipes[name], self.files.get(name))
        with muted():
            content = read_instance(self.paths[name], self.owners[name], {}).fields
        if digest(content) != self.digests[name]:
            raise InputError(f"{self.paths[name]}: was edited while the study ran")
        recipe = Recipe(self.owners[name], content, self.data[name])
        return FileInstance(name, recipe, self.files.get(name))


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
