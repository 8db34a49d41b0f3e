"""The instance files of a study."""

import glob
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from random import Random
from typing import Any, NamedTuple, Self

from experiments.inputs.load import read_instance
from experiments.inputs.plugins import Reference
from problems.interface.errors import InputError, muted


class FileInstance(NamedTuple):
    """An instance that travels with its content, so that workers need no shared file system."""

    name: str
    problem: Reference
    content: dict[str, Any]

    @property
    def columns(self) -> dict[str, Any]:
        return {}

    def data(self) -> dict[str, Any]:
        return self.content


@dataclass(frozen=True)
class InstanceFiles:
    """Files by instance name. Each is read when its turn comes."""

    paths: dict[str, Path]
    digests: dict[str, str]
    owners: dict[str, Reference]
    """Each file's problem."""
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
        digests, owners = {}, {}
        distinct: dict[Reference, Reference] = {}
        for name, path in paths.items():
            owner, content = read_instance(path, problem, {})
            digests[name], owners[name] = _digest(content), distinct.setdefault(owner, owner)
        return cls(paths, digests, owners, problem)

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

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem and self.problem.name, "instances": self.digests}

    def _read(self, name: str) -> FileInstance:
        with muted():
            _, content = read_instance(self.paths[name], self.owners[name], {})
        if _digest(content) != self.digests[name]:
            raise InputError(f"{self.paths[name]}: was edited while the study ran")
        return FileInstance(name, self.owners[name], content)


def _match(pattern: str, base: Path, source: str) -> list[Path]:
    if (base / pattern).exists():
        return [base / pattern]
    found = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207 (may be absolute)
    if files := [base / name for name in sorted(found) if (base / name).is_file()]:
        return files
    raise InputError(f"{source}: instances: {pattern!r} matches no file in {base.resolve()}")


def _digest(content: dict[str, Any]) -> str:
    """Of the fields, so that comments and layout may change."""
    return sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[:16]
