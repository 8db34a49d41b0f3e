"""Classes, functions and objects from a notebook or a script. They travel by value.

Those of one study travel together, so they share their globals as they do at home. In a worker
those globals make up a module, which is treated like one from a user's file.
"""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import FunctionType, ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import uuid4

from experiments.user_code import generators
from experiments.user_code.blame import USERS_FILES
from experiments.user_code.modules import LOADED, module_of
from experiments.user_code.sources import Code
from problems.interface import InputError, Problem

if TYPE_CHECKING:
    from experiments.user_code.survey import Survey


class _Parcel(NamedTuple):
    token: str
    modules: Code
    namespaces: list[str]
    content: bytes


class Definitions:
    """Named classes and functions, and what they and `objects` use when that is first asked."""

    def __init__(self, values: Mapping[str, Any], objects: Iterable[Any] = ()) -> None:
        self.values, self._objects, self.token = values, list(objects), uuid4().hex

    def __reduce__(self) -> tuple[Any, ...]:
        return _Received, (self.parcel,)

    @cached_property
    def survey(self) -> "Survey":
        from experiments.user_code.survey import Survey

        survey = Survey()
        for name, value in self.values.items():
            survey.digest(value, name.rpartition(":")[2])
        for value in self._objects:
            survey.digest(value, type(value).__name__)
        _blame(survey.defined)
        return survey

    @cached_property
    def digests(self) -> dict[str, str]:
        own = {name: self.survey.digest(value, name) for name, value in self.values.items()}
        return own | self.survey.digests | self._modules.digests_by_module()

    @cached_property
    def parcel(self) -> _Parcel:
        used = list(self.survey.used.values())
        content = self.pack((self.values, used, self.survey.defined), shared=[])
        return _Parcel(self.token, self._modules, [each["__name__"] for each in used], content)

    def pack(self, value: Any, shared: list[Any]) -> bytes:
        """What is `shared` has travelled before."""
        from experiments.user_code.packing import pack

        try:
            return pack(value, self.survey, shared)
        except Exception as error:
            names = ", ".join(name.rpartition(":")[2] for name in self.values)
            raise InputError(f"{names} cannot be sent to the workers: {error}") from None

    @cached_property
    def _modules(self) -> Code:
        return Code.importing(sorted(self.survey.modules))


class _Opened(NamedTuple):
    values: Mapping[str, Any]
    defined: list[Any]
    modules: list[ModuleType]


_opened: dict[str, _Opened] = {}
_displaced: list[ModuleType] = []


class _Received:
    """Definitions away from home. A process that only passes them on leaves them packed."""

    def __init__(self, parcel: _Parcel) -> None:
        self.parcel = parcel

    @property
    def values(self) -> Mapping[str, Any]:
        return self.opened().values

    def opened(self) -> _Opened:
        if self.parcel.token not in _opened:
            _opened[self.parcel.token] = _open(self.parcel)
        return _opened[self.parcel.token]


@dataclass(frozen=True)
class Defined:
    """One of the definitions."""

    token: str
    name: str
    among: Definitions = field(compare=False)

    @property
    def value(self) -> Any:
        return self.among.values[self.name]

    def digests(self, name: str) -> dict[str, str]:
        return self.among.digests

    def version(self) -> object:
        """Equal for equal definitions."""
        try:
            return self.among.digests
        except InputError:
            return self.token


@dataclass(frozen=True)
class Built:
    """A problem that was given as an object."""

    digest: str
    content: bytes = field(compare=False)
    among: Definitions | _Received = field(compare=False)
    original: Problem[Any] | None = field(default=None, compare=False)

    @classmethod
    def of(cls, problem: Problem[Any], among: Definitions) -> "Built":
        digest = among.survey.digest(problem, type(problem).__name__)
        return cls(digest, among.pack(problem, among.survey.defined), among, problem)

    def __reduce__(self) -> tuple[Any, ...]:
        return Built, (self.digest, self.content, self.among)

    def problem(self) -> Problem[Any]:
        from experiments.user_code.packing import unpack

        if isinstance(self.among, Definitions) and self.original is not None:
            return self.original
        assert isinstance(self.among, _Received)
        _, defined, modules = self.among.opened()
        problem: Problem[Any] = unpack(self.content, modules, defined)
        return problem


def name_of(value: Any) -> str:
    """As in `__main__:Tardiness`, which is never the name of something of ours."""
    named = getattr(value, "run", value) if not callable(value) else getattr(value, "func", value)
    return f"__main__:{getattr(named, '__name__', type(named).__name__).strip('<>')}"


def _open(parcel: _Parcel) -> _Opened:
    from experiments.user_code.packing import unpack

    module_of(parcel.modules)
    modules = []
    for number, name in enumerate([*parcel.namespaces, "__main__"]):
        modules.append(module := ModuleType(f"{name} {number}" if name in LOADED else name))
        LOADED[module.__name__] = module
    _displaced.append(sys.modules["__main__"])
    sys.modules["__main__"] = LOADED["__main__"]  # So that its classes can be pickled.
    with generators.seeded(0):
        values, used, defined = unpack(parcel.content, modules, [])
    for module, names in zip(modules, used, strict=False):
        vars(module).update(names, __name__=module.__name__)
    vars(modules[-1]).update(_definitions=[*values.values(), *defined])
    for module in modules:
        _bind_classes(module, defined)
        generators.adopt(module)
    _blame(defined)
    return _Opened(values, defined, modules)


def _bind_classes(module: ModuleType, defined: list[Any]) -> None:
    for each in defined:
        if each.__module__ == module.__name__ and each.__qualname__.isidentifier():
            vars(module).setdefault(each.__qualname__, each)


def _blame(defined: list[Any]) -> None:
    files = {each.__code__.co_filename for each in defined if isinstance(each, FunctionType)}
    USERS_FILES.update(files)
