"""The instance files of a study."""

import glob
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, Self

from experiments.inputs.data_files import DataFiles, digests
from experiments.inputs.load import read_instance
from experiments.inputs.plugins import Reference
from experiments.inputs.recipe import Recipe, digest
from problems.interface.errors import InputError, muted


class FileInstance(NamedTuple):
    """An instance that travels with its content, so that workers need no shared file system."""

    name: str
    recipe: Recipe

    @property
    def problem(self) -> Reference:
        return self.recipe.problem

    @property
    def columns(self) -> dict[str, Any]:
        return {}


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

    @classmethod
    def find(
        cls, patterns: Iterable[str], base: Path, problem: Reference | None, source: str
    ) -> Self:
        """An instance takes its file's stem as its name, or its path where stems are shared."""
        files = {path.resolve(): path for each in patterns for path in _match(each, base, source)}
        uses = Counter(path.stem for path in files.values())
        paths = {
            path.stem
            if uses[path.stem] == 1
            else Path(os.path.relpath(path, base)).as_posix(): path
            for path in files.values()
        }
        hashes, owners, data = {}, {}, {}
        distinct: dict[Reference, Reference] = {}
        for name, path in paths.items():
            owner, content, data[name] = read_instance(path, problem, {})
            hashes[name], owners[name] = digest(content), distinct.setdefault(owner, owner)
        return cls(paths, hashes, owners, data, problem)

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
        return {k: v for name, files in self.data.items() for k, v in digests(name, files).items()}

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem and self.problem.name, "instances": self.digests}

    def _read(self, name: str) -> FileInstance:
        with muted():
            content = read_instance(self.paths[name], self.owners[name], {}).fields
        if digest(content) != self.digests[name]:
            raise InputError(f"{self.paths[name]}: was edited while the study ran")
        return FileInstance(name, Recipe(self.owners[name], content, self.data[name]))


def _match(pattern: str, base: Path, source: str) -> list[Path]:
    if (base / pattern).exists():
        return [base / pattern]
    found = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207 (may be absolute)
    if files := [base / name for name in sorted(found) if (base / name).is_file()]:
        return files
    raise InputError(f"{source}: instances: {pattern!r} matches no file in {base.resolve()}")
