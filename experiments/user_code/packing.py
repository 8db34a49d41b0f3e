"""Pickles by value that give the same in a worker, whatever the process that made them."""

import io
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from experiments.user_code.survey import MAIN, Survey, shared_generators
from experiments.user_code.wrappers import reduce_wrapper
from problems.interface.uses import annotations_of


class _Namespace(NamedTuple):
    number: int


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, survey: Survey, shared: list[Any]) -> None:
        super().__init__(file)
        self._survey = survey
        self._known = {id(each): n for n, each in enumerate([*shared_generators(), *shared])}
        self._sets: dict[int, tuple[int, Any]] = {}
        self.globals_ref.update({key: _Namespace(n) for n, key in enumerate(survey.used)})

    def persistent_id(self, value: Any) -> Any:
        if type(value) is _Namespace:
            return "namespace", value.number
        if type(value) in (set, frozenset) and all(isinstance(x, str | tuple) for x in value):
            # The order in which a set is filled shapes it, and ours depends on our hash seed.
            number, _ = self._sets.setdefault(id(value), (len(self._sets), value))
            items = sorted(value, key=lambda item: self._survey.digest(item, "a set"))
            return "set", number, type(value), items
        return ("known", self._known[id(value)]) if id(value) in self._known else None

    def reducer_override(self, value: Any) -> Any:
        if type(value) is CodeType:  # Cloudpickle drops the file's name, which errors should give.
            return _in_file, (*self.dispatch_table[CodeType](value), value.co_filename)
        if callable(value) and not isinstance(value, type) and self._survey.is_importable(value):
            return value.__qualname__
        if type(value) is FunctionType and getattr(value, "__annotate__", None):
            value.__annotations__ = annotations_of(value)  # Cloudpickle would evaluate them all.
        return reduce_wrapper(value) or super().reducer_override(value)


class _Unpacker(pickle.Unpickler):
    def __init__(self, content: bytes, modules: list[ModuleType], shared: list[Any]) -> None:
        super().__init__(io.BytesIO(content))
        self._modules, self._known = modules, [*shared_generators(), *shared]
        self._sets: dict[int, Any] = {}

    def persistent_load(self, key: Any) -> Any:
        match key:
            case "namespace", number:
                return vars(self._modules[number])
            case "set", number, kind, items:
                return self._sets.setdefault(number, kind(items))
        return self._known[key[1]]


def _in_file(make: Callable[..., CodeType], arguments: tuple[Any, ...], file: str) -> CodeType:
    return make(*arguments).replace(co_filename=file)


def pack(value: Any, survey: Survey, shared: list[Any]) -> bytes:
    """What is `shared` stands in the pickle by its place in that list."""
    homes = {str(each.__module__) for each in survey.defined}
    homes |= {each["__name__"] for each in survey.used.values()}
    with ExitStack() as stack:
        for name in homes - {MAIN, *cloudpickle.list_registry_pickle_by_value()}:
            if name in sys.modules and survey.home(name) == "none":
                cloudpickle.register_pickle_by_value(sys.modules[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        _Packer(content := io.BytesIO(), survey, shared).dump(value)
    return content.getvalue()


def unpack(content: bytes, modules: list[ModuleType], shared: list[Any]) -> Any:
    return _Unpacker(content, modules, shared).load()
