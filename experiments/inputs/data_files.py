"""The files that a user's problem or method is given by name."""

import atexit
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache
from hashlib import file_digest, sha256
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel

from problems.interface import InputError

LONGEST_PATH = 1_000
MAX_SENT_BYTES = 100_000_000


@dataclass(frozen=True)
class DataFile:
    """A file or a folder, as it was when it was named."""

    path: Path
    digest: str
    content: tuple[tuple[str, bytes], ...] | None = field(default=None, compare=False)
    """For a worker that may lack it: each file, by its path from the folder above."""

    @classmethod
    def at(cls, path: Path) -> Self:
        return cls(path.resolve(), _digest(path))

    def packed(self) -> Self:
        """With its content, unless it is so large that the workers must have it already."""
        files = _files(self.here())
        if sum(file.stat().st_size for file in files) > MAX_SENT_BYTES:
            return self
        content = ((file.relative_to(self.path.parent).as_posix(), file) for file in files)
        return replace(self, content=tuple((name, file.read_bytes()) for name, file in content))

    def here(self) -> Path:
        """Where this machine has it."""
        with suppress(OSError):
            if _digest(self.path) == self.digest:
                return self.path
        if self.content is None:
            raise InputError(f"{self.path}: was edited or removed while the study ran")
        return _unpacked(self)


DataFiles = Mapping[str, DataFile]
"""By the text that names each."""


def find(values: Mapping[str, Any], base: Path, schema: type[BaseModel]) -> DataFiles:
    """The texts that name a file in `base`, or else in the working folder.

    In a field that is not annotated as a path, only a text with a suffix or a slash counts.
    """
    found = {}
    for name, value in values.items():
        known = schema.model_fields.get(name)
        typed = bool(known and "Path" in str(known.annotation))
        for text in _texts(value):
            if (typed or "/" in text or Path(text).suffix) and (path := _existing(text, base)):
                found[text] = DataFile.at(path)
    return found


def located(
    values: Any, files: DataFiles, place: Callable[[DataFile], Path] = DataFile.here
) -> Any:
    """`values` with each file's name replaced where it would not lead to that file from here."""
    if not files:
        return values
    if isinstance(values, Mapping):
        return {name: located(value, files, place) for name, value in values.items()}
    if type(values) in (list, tuple):
        return type(values)(located(value, files, place) for value in values)
    if isinstance(values, str | os.PathLike) and (file := files.get(os.fspath(values))):
        path = place(file)
        return values if Path(values).resolve() == path else type(values)(path)  # type: ignore[call-arg]
    return values


def digests(owner: str, files: DataFiles) -> dict[str, str]:
    return {f"{owner}, {name}": file.digest for name, file in files.items()}


def as_found(file: DataFile) -> Path:
    """For a file that may have changed since, as a method may write to it."""
    return file.here() if file.content is not None else file.path


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str | os.PathLike):
        yield os.fspath(value)
    elif isinstance(value, Mapping | list | tuple):
        parts = value.values() if isinstance(value, Mapping) else value
        for part in () if set(map(type, parts)) <= {int, float} else parts:
            yield from _texts(part)


def _existing(text: str, base: Path) -> Path | None:
    """An empty file is an output, and so is a folder that holds the config or a study."""
    for path in (base / text, Path(text)) if 0 < len(text) < LONGEST_PATH else ():
        with suppress(OSError, ValueError):
            if path.is_file() and path.stat().st_size:
                return path
            if path.is_dir() and not base.resolve().is_relative_to(path.resolve()):
                return path if _files(path) and not any(path.rglob("study.json")) else None
    return None


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    kept = (file for file in path.rglob("[!.]*") if "__pycache__" not in file.parts)
    return sorted(filter(Path.is_file, kept))


def _digest(path: Path) -> str:
    listing = sha256()
    for file in _files(path):
        state = file.stat()
        name = file.relative_to(path).as_posix().encode(errors="replace")
        listing.update(name + _content_digest(file, state.st_ino, state.st_size, state.st_ctime_ns))
    return listing.hexdigest()[:16]


@lru_cache(maxsize=4096)
def _content_digest(file: Path, *_state: int) -> bytes:
    with file.open("rb") as content:
        return file_digest(content, "sha256").digest()


@cache
def _unpacked(file: DataFile) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="reworklab-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, content in file.content or ():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / file.path.name
