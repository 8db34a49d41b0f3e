"""A program's argument list, its placeholders, and the files that it is made of."""

import os
import re
import shutil
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field

from experiments.inputs.data_files import DataFile, DataFiles, digests, find
from experiments.solve import Limits
from problems.interface import InputError, unknown
from problems.interface.errors import warn
from problems.interface.fields import Name, NonNegative, Record

LIMITS = "time_limit", "max_evaluations", "target", "stall"
OURS = "instance", "entry", "seed", *LIMITS
"""The placeholders that are no parameters."""
_PLACEHOLDER = re.compile(r"\{\{([^\W\d][\w.-]*)\}\}|\{([^\W\d][\w.-]*)\}")
"""In double braces it is the text itself, in single ones."""


def _arguments(given: object) -> object:
    if isinstance(given, str) or given in ([], ()):
        raise ValueError('should be a list of arguments, as in ["./solver", "{instance}"]')
    if isinstance(given, list | tuple):
        return [os.fspath(each) if isinstance(each, os.PathLike) else each for each in given]
    return given


def _exit_codes(given: object) -> object:
    if not (isinstance(given, list | tuple) and given):
        raise ValueError("should be a list of exit statuses, as in [0, 10, 20]")
    return given


_ExitCode = Annotated[int, Field(strict=True, ge=0, le=255)]


class ProgramFields(Record):
    command: Annotated[tuple[str, ...], BeforeValidator(_arguments)] | None = None
    """An outside program with its arguments, in place of a method's name."""
    uses: tuple[Name, ...] = ()
    """Files and folders that belong to the program, besides those in its command."""
    grace: NonNegative | None = None
    """Seconds that the program may take beyond the time limit, to start and to end."""
    success_codes: Annotated[tuple[_ExitCode, ...], BeforeValidator(_exit_codes)] = (0,)
    """The exit statuses with which the program has succeeded."""

    def require_one(self, name: str | None, field: str) -> None:
        if self.command is None and name is None:
            raise ValueError(f"the field {field!r} is missing; or give a 'command'")
        if self.command is None and (self.uses or self.grace is not None):
            raise ValueError("'uses' and 'grace' go with a 'command'")
        if self.command is None and self.success_codes != (0,):
            raise ValueError("'success_codes' goes with a 'command'")


class Program(NamedTuple):
    command: tuple[str, ...]
    executable: Path
    folder: Path
    """Where it runs."""
    parts: DataFiles
    """The executable, what it `uses`, and the files before the first placeholder."""
    data: DataFiles
    """The other files that its arguments name."""
    uses: tuple[str, ...] = ()
    grace: float | None = None
    maximise: bool = False
    """Where there is no problem to say so."""
    success_codes: tuple[int, ...] = (0,)

    @classmethod
    def of(cls, stated: ProgramFields, values: Mapping[str, Any], base: Path, place: str) -> Self:
        """`values` are all that its parameters may have."""
        first, *rest = command = stated.command or ()
        if any("\0" in argument for argument in command):
            raise InputError(f"{place}: command: an argument may not hold a null character")
        executable = _executable(first, base, f"{place}: command")
        fixed = next((n for n, each in enumerate(rest) if _names_in(each)), len(rest))
        parts = {first: DataFile.at(executable), **_files_in(rest[:fixed], base)}
        for name in stated.uses:
            if not (base / name).exists():
                raise InputError(f"{place}: uses: there is no {name!r} in {base.resolve()}")
            parts[name] = DataFile.at(base / name)
        data = {**_files_in(rest[fixed:], base), **find(values, base, Record)}
        program = cls(command, executable, base.resolve(), parts, data, stated.uses, stated.grace)
        return program._replace(success_codes=tuple(sorted(set(stated.success_codes))))

    @property
    def name(self) -> str:
        """Its own; or if it lies outside the folder, as Python or Java do, that of its script."""
        first, rest = self.command[0], takewhile(lambda x: not _names_in(x), self.command[1:4])
        scripts = [each for each in rest if Path(each).suffix[1:].isalpha()]
        own = self.executable.parent == self.folder or first.startswith(".")
        return Path(first if own or not scripts else scripts[0]).stem

    @property
    def placeholders(self) -> list[str]:
        return [name for argument in self.command[1:] for name in _names_in(argument)]

    def check(self, params: Collection[str], limits: Limits, place: str) -> None:
        """Every placeholder needs a value, and every parameter a placeholder."""
        for name in self.placeholders:
            if name not in (*params, *OURS):
                cause = unknown("placeholder", name, [*params, *OURS])
                advice = f"Give it a value, or write {{{{{name}}}}} for the text itself."
                raise InputError(f"{place}: command: {cause}\n{advice}")
            if name in LIMITS and name not in params and getattr(limits, name) is None:
                raise InputError(f"{place}: command: {{{name}}} needs the field {name!r}")
        for name in params:
            if name in OURS[:3]:
                raise InputError(f"{place}: {name!r} is given to each run, so it is no parameter")
            if name not in self.placeholders:
                raise InputError(f"{place}: the command has no {{{name}}} for that parameter")
        told = "max_evaluations" in self.placeholders
        if limits.max_evaluations and not (limits.time_limit or told):
            warn(f"{place}: no limit binds it, as its command has no {{max_evaluations}}")

    def arguments(self, values: Mapping[str, Any]) -> list[str]:
        """A list gives several, where its placeholder stands alone."""
        filled = [str(self.executable)]
        for argument in self.command[1:]:
            alone = _PLACEHOLDER.fullmatch(argument)
            if alone and alone[2] and isinstance(values[alone[2]], list | tuple):
                filled += map(_text, values[alone[2]])
            else:
                filled.append(_filled(argument, values))
        return filled

    def describe(self) -> dict[str, Any]:
        codes = None if self.success_codes == (0,) else list(self.success_codes)
        stated = {"uses": list(self.uses) or None, "grace": self.grace, "success_codes": codes}
        return {"command": list(self.command), **{k: v for k, v in stated.items() if v is not None}}

    def digests(self, label: str) -> tuple[dict[str, str], dict[str, str]]:
        """Of its code, and of its data."""
        return digests(f"method {label}", self.parts), digests(f"method {label}", self.data)

    def as_stored(self, label: str, stored: Mapping[str, Any]) -> "Program":
        """A file that was not there when the results were begun is one that the program writes."""
        known = {**stored.get("code", {}), **stored.get("data", {})}

        def kept(files: DataFiles) -> DataFiles:
            keys = digests(f"method {label}", files)
            return {
                name: files[name] for name, key in zip(files, keys, strict=True) if key in known
            }

        if not kept(self.parts):
            return self
        return self._replace(parts=kept(self.parts), data=kept(self.data))


def _executable(name: str, base: Path, place: str) -> Path:
    """Not through its links: a virtual environment's Python is one."""
    beside = (base / name).absolute()
    if found := shutil.which(beside) or (Path(name).name == name and shutil.which(name)):
        return Path(found).absolute()
    if beside.is_file():
        raise InputError(f"{place}: {beside} is not executable; chmod +x it, or name what runs it")
    hint = "; each argument is an entry of its own" * (" " in name)
    raise InputError(f"{place}: there is no program {name!r} in {base.resolve()} or on PATH{hint}")


def _names_in(argument: str) -> list[str]:
    return [name for _, name in _PLACEHOLDER.findall(argument) if name]


def _files_in(arguments: Sequence[str], base: Path) -> DataFiles:
    def texts() -> Iterator[str]:
        for argument in arguments:
            yield from (argument, argument.partition("=")[2])

    found = find({"arguments": list(texts())}, base, Record)
    return {text: file for text, file in found.items() if (base / text).is_file()}


def _filled(argument: str, values: Mapping[str, Any]) -> str:
    return _PLACEHOLDER.sub(lambda m: _text(values[m[2]]) if m[2] else f"{{{m[1]}}}", argument)


def _text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_text, value))
    return str(value).lower() if isinstance(value, bool | None) else str(value)
