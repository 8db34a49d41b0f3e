"""The instance files of a study."""

import glob
import json
import os
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from experiments.files import read_document
from problems.errors import InputError


class FileInstance(NamedTuple):
    """An instance that travels with its content, so that workers need no shared file system."""

    name: str
    problem: str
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
    problem: str | None
    """The model of files that name none."""

    @classmethod
    def find(cls, patterns: Iterable[str], base: Path, problem: str | None, source: str) -> Self:
        """An instance takes its file's stem as its name, or its path where stems are shared."""
        files = {path.resolve(): path for each in patterns for path in _match(each, base, source)}
        uses = Counter(path.stem for path in files.values())
        paths = {
            path.stem
            if uses[path.stem] == 1
            else Path(os.path.relpath(path, base)).as_posix(): path
            for path in files.values()
        }
        digests = {name: _digest(read_document(path)) for name, path in paths.items()}
        return cls(paths, digests, problem)

    def __len__(self) -> int:
        return len(self.paths)

    def __iter__(self) -> Iterator[FileInstance]:
        for name, path in self.paths.items():
            content = read_document(path)
            if _digest(content) != self.digests[name]:
                raise InputError(f"{path}: was edited while the study ran")
            content.setdefault("problem", self.problem)
            yield FileInstance(name, content["problem"], content)

    @property
    def factors(self) -> list[str]:
        return []

    def describe(self) -> dict[str, Any]:
        return {"problem": self.problem, "instances": self.digests}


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
