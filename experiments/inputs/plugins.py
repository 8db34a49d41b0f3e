"""Problems and methods by name: built in, from an entry point, or as in `file.py:Name`."""

import inspect
import sys
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, NamedTuple, Self

from experiments.inputs.families import Family, PublishedFamily, Reader, UsersFamily, family_of
from experiments.inputs.guard import GUARD, guarded
from experiments.user_code import generators
from experiments.user_code.blame import explain
from experiments.user_code.definitions import Defined, Definitions, name_of
from experiments.user_code.modules import module_of
from experiments.user_code.sources import Code
from problems import registry
from problems.interface import InputError, Method, Problem, unknown
from problems.interface.method import as_method

PROBLEMS, METHODS = "reworklab.problems", "reworklab.methods"
UsersCode = Code | Defined


class Reference(NamedTuple):
    """A name as the user wrote it, with the code of the file or definition that it points to."""

    name: str
    code: UsersCode | None = None

    @classmethod
    def of(cls, name: object, base: Path, source: str) -> Self:
        """`name` stands in `source`, and a file in it is relative to `base`."""
        if isinstance(name, type):
            own = Definitions({(text := name_of(name)): name})
            return cls(text, Defined(own.token, text, own))
        file, _, attribute = str(name).rpartition(":")
        if attribute.endswith(".py"):
            raise InputError(f"{source}: {name!r} should end in a name, as in {name}:Name")
        if not file.endswith(".py"):
            return cls(str(name))
        try:
            return cls(str(name), Code.read(base / file))
        except InputError as error:
            raise InputError(f"{source}: {error}") from None

    @property
    def attribute(self) -> str:
        return self.name.rpartition(":")[2] if self.code else self.name

    @property
    def is_users(self) -> bool:
        """Of a problem: it is none of our models."""
        return self.name not in registry.MODELS

    def digests(self, group: str) -> dict[str, str]:
        """Of the user's code behind the name, if there is any."""
        if self.code:
            return self.code.digests(self.name)
        entry = installed(group).get(self.name)
        module = entry and sys.modules.get(entry.module.partition(".")[0])
        if not (entry and (file := getattr(module, "__file__", None))):
            return {}
        root = Path(file).parents[hasattr(module, "__path__")]
        return Code.installed(entry.module, root).digests(self.name)

    def means(self, other: "Reference") -> bool:
        return (self.attribute, self.code) == (other.attribute, other.code)


OPAQUE = Reference("outside")
"""The problem of files that only outside programs read."""


def family(problem: Reference, source: str) -> Family:
    try:
        return _family(problem)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error.__cause__


def model_of(problem: Reference, source: str) -> str | None:
    """The name of the built-in model whose instances the problem takes."""
    if not problem.is_users:
        return problem.name
    kind = family(problem, source)
    return kind.model.name if isinstance(kind, PublishedFamily) else None


def reader(problem: Reference, fields: Mapping[str, Any], source: str) -> Reader | None:
    kind = family(problem, source)
    return kind.reader(fields, source) if isinstance(kind, UsersFamily) and kind.reads else None


@lru_cache(maxsize=64)
def _family(problem: Reference) -> Family:
    if problem.name in registry.MODELS:
        return PublishedFamily(registry.model(problem.name))
    found = _find(problem, "problem", PROBLEMS, registry.MODELS)
    if not (inspect.isclass(found) and issubclass(found, Problem)):
        raise InputError(f"{problem.name}: should be a subclass of reworklab.Problem")
    if lacking := sorted(found.__abstractmethods__):
        raise InputError(f"{problem.name}: lacks the method {' and '.join(lacking)}")
    return family_of(found)


def users_method(method: Reference, built_in: Iterable[str]) -> Method:
    return as_method(_find(method, "method", METHODS, built_in), method.name)


@cache
def installed(group: str) -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=group)}


def _try_loading(reference: Reference, kind: str, group: str, built_in: list[str]) -> None:
    _find(reference, kind, group, built_in)


def _find(reference: Reference, kind: str, group: str, built_in: Iterable[str]) -> Any:
    if isinstance(reference.code, Defined):
        return reference.code.value
    if GUARD.get() and (reference.code or reference.name in installed(group)):
        # This process needs the signatures, so it loads what a worker has survived.
        guarded(partial(_try_loading, reference, kind, group, list(built_in)), reference.name)
    if reference.code:
        module = module_of(reference.code)
        names = vars(module)
        if reference.attribute not in names:
            own = (
                name
                for name, value in names.items()
                if isinstance(value, Method) or getattr(value, "__module__", "") == module.__name__
            )
            cause = unknown(kind, reference.attribute, own)
            raise InputError(f"{reference.code.path}: {cause}")
        return names[reference.attribute]
    if reference.name not in installed(group):
        raise InputError(unknown(kind, reference.name, [*built_in, *installed(group)]))
    try:
        with generators.seeded(0):
            return installed(group)[reference.name].load()
    except Exception as error:
        cause = f"the installed {kind} {reference.name!r} cannot be loaded: {explain(error)}"
        raise InputError(cause) from error
