"""Benchmark files as they are, which a problem's own `read` turns into one instance or several."""

import pickle
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from experiments.inputs.data_files import DataFile
from experiments.inputs.families import Reader
from experiments.user_code import generators
from experiments.user_code.blame import explain
from problems.interface import InputError, Problem

MAX_KEPT_BYTES = 500_000_000
CHOICES_SHOWN = 30

Key = int | str | None
"""An instance's place in a list, from 1, or its name in a dict; None if `read` gives it bare."""

_kept: dict[tuple[Reader, DataFile], dict[Key, tuple[type[Problem[Any]], bytes]]] = {}
"""The latest files of several instances. Each use unpickles its own copy."""
_unused: dict[tuple[Reader, DataFile], dict[Key, Problem[Any]]] = {}
"""What was last read for its keys alone, and is not kept: each serves once."""
_version: list[object] = []


class Entry(NamedTuple):
    """Where an instance is found."""

    file: DataFile
    key: Key

    @property
    def digest(self) -> str:
        return self.file.digest if self.key is None else f"{self.file.digest}#{self.key}"

    def problem(self, read: Reader, source: str) -> Problem[Any]:
        if kept := _kept.get((read, self.file), {}).get(self.key):
            with suppress(Exception):  # The name of its class may have come to mean another.
                if type(copy := pickle.loads(kept[1])) is kept[0]:
                    return copy
        if self.key in (unused := _unused.get((read, self.file), {})):
            return unused.pop(self.key)
        problems = _parse(read, self.file, source)
        if self.key not in problems:
            raise InputError(f"{source}: `read` gives other instances each time")
        return problems[self.key]


def keys_of(read: Reader, file: DataFile, source: str) -> list[Key]:
    if (read, file) in _kept:
        return list(_kept[read, file])
    problems = _parse(read, file, source)
    if (read, file) not in _kept:
        _unused[read, file] = problems
    return list(problems)


def expect(version: object) -> None:
    """A notebook may have edited a helper of `read`, which then is the same function as before."""
    if _version != [version]:
        _version[:] = [version]
        forget()


def forget() -> None:
    _kept.clear()
    _unused.clear()


def _parse(read: Reader, file: DataFile, source: str) -> dict[Key, Problem[Any]]:
    _unused.clear()
    path, name = file.here(), getattr(read.read, "__qualname__", "read")
    try:
        with generators.seeded(int(file.digest, 16)):
            problems = _by_key(read(path))
    except (Exception, SystemExit) as error:
        raise InputError(f"{source}: {name} raised {explain(error)}") from error
    if not problems:
        raise InputError(f"{source}: {name} found no instance in it")
    for problem in problems.values():
        if not isinstance(problem, Problem):
            wanted = "a problem, or a list or dict of problems"
            raise InputError(f"{source}: {name} should give {wanted}, not {problem!r:.40}")
    if len(problems) > 1:
        with suppress(Exception):  # What cannot be pickled is read again for each use.
            return _keep(read, file, problems)
    return problems


def split_pick(path: Path) -> tuple[Path, str | None]:
    """`file#3` as the file and the pick, unless a file has that very name."""
    text = str(path)
    for place, sign in enumerate(text):
        if sign == "#" and place and not path.exists() and Path(text[:place]).is_file():
            return Path(text[:place]), text[place + 1 :]
    return path, None


def picked(keys: list[Key], pick: str | None, path: Path) -> Key:
    """By its name, or else by its place."""
    if pick is None and len(keys) == 1:
        return keys[0]
    by_place = {str(place): key for place, key in enumerate(keys, 1)}
    known = by_place | {name_of(key, path.stem): key for key in keys}
    if pick in known:
        return known[pick]
    names = [key for key in keys if isinstance(key, str)]
    more = ", ..." * (len(names) > CHOICES_SHOWN)
    choices = ", ".join(names[:CHOICES_SHOWN]) + more if names else f"1 to {len(keys)}"
    fault = f"holds {len(keys)} instances" if pick is None else f"holds no instance {pick!r}"
    raise InputError(f"{path}: {fault}; pick from {choices}, as in {path}#{keys[0] or 1}")


def picked_range(keys: list[Key], pick: str, path: Path) -> list[Key]:
    """As `picked`, or with a pick such as `3-7` the instances at those places."""
    ends = re.fullmatch(r"(\d{1,9})-(\d{1,9})", pick)
    if not ends or pick in (name_of(key, path.stem) for key in keys):
        return [picked(keys, pick, path)]
    if not 1 <= (first := int(ends[1])) <= (last := int(ends[2])) <= len(keys):
        raise InputError(f"{path}: the range {pick} should rise, and lie within 1-{len(keys)}")
    return keys[first - 1 : last]


def name_of(key: Key, stem: str) -> str:
    return stem if key is None else f"{stem}-{key}" if isinstance(key, int) else key


def _by_key(found: Any) -> dict[Key, Any]:
    if isinstance(found, Problem) or not isinstance(found, Mapping | list | tuple | Iterator):
        return {None: found}
    if isinstance(found, Mapping):
        return {str(name): problem for name, problem in found.items()}
    return dict(enumerate(found, 1))


def _keep(read: Reader, file: DataFile, problems: dict[Key, Any]) -> dict[Key, Problem[Any]]:
    """Gives copies, so that the first use is like any later one."""
    pickles = {key: (type(each), pickle.dumps(each, 5)) for key, each in problems.items()}
    copies = {key: pickle.loads(content) for key, (_, content) in pickles.items()}
    while sum(len(each) for kept in _kept.values() for _, each in kept.values()) > MAX_KEPT_BYTES:
        del _kept[next(iter(_kept))]
    _kept[read, file] = pickles
    return copies
