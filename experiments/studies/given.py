"""What a config from Python holds in place of names: classes, functions and problems."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from experiments.inputs.plugins import Reference
from experiments.inputs.recipe import Recipe
from experiments.user_code.definitions import Built, Defined, Definitions, name_of
from problems import registry
from problems.interface import InputError, Method, Problem
from problems.published.model import Model


class Given:
    def __init__(self, config: Mapping[str, Any], source: str) -> None:
        self._source = source
        self._values: dict[str, Any] = {}
        self._objects: dict[str, tuple[str, str, Problem[Any]]] = {}
        """By the text that stands for each: its name, and its class's."""
        self.fields = self._named(config)
        """The config with a text for each."""
        problems = [problem for *_, problem in self._objects.values()]
        self._definitions = Definitions(self._values, problems)

    def reference(self, name: str, base: Path, source: str) -> Reference:
        if name in self._values:
            return Reference(name, Defined(self._definitions.token, name, self._definitions))
        return Reference.of(name, base, source)

    def instances(self, texts: tuple[str, ...]) -> dict[str, tuple[str, Recipe]]:
        """By those of `texts` that stand for a problem: its name and its recipe."""
        found = {}
        for text in filter(self._objects.__contains__, texts):
            name, kind, problem = self._objects[text]
            reference, origin = self.reference(kind, Path(), name), self._definitions
            found[text] = name, Recipe(reference, {}, {}, Built.of(problem, origin))
        return found

    def require_sendable(self) -> None:
        if self._values or self._objects:
            try:
                _ = self._definitions.digests, self._definitions.parcel
            except InputError as error:
                raise InputError(f"{self._source}: {error}") from None

    def _named(self, config: Mapping[str, Any]) -> dict[str, Any]:
        fields = dict(config)
        if isinstance(fields.get("problem"), Problem):
            advice = "give its class, or put the problem in `instances`"
            raise InputError(f"{self._source}: problem: {advice}")
        for field in "problem", "method":
            if _is_code(fields.get(field)):
                fields[field] = self._take(name_of(fields[field]), fields[field])
        if isinstance(choice := fields.get("method"), list | tuple):
            fields["method"] = [self._take(name_of(m), m) if _is_code(m) else m for m in choice]
        if isinstance(methods := fields.get("methods"), list | tuple):
            fields["methods"] = list(map(self._method, methods))
        if isinstance(instances := fields.get("instances"), Mapping | list | tuple):
            fields["instances"] = list(self._instances(instances))
        if isinstance(fields.get("test"), Mapping):
            fields["test"] = self._named(fields["test"])
        return fields

    def _method(self, method: Any) -> Any:
        if isinstance(method, Mapping) and _is_code(problem := method.get("problem")):
            method = {**method, "problem": self._take(name_of(problem), problem)}
        if not (isinstance(method, Mapping) and _is_code(method.get("name"))):
            return method
        label = method.get("label") or name_of(method["name"]).rpartition(":")[2]
        return {**method, "name": self._take(f"__main__:{label}", method["name"]), "label": label}

    def _instances(self, instances: Any) -> Iterator[Any]:
        named = isinstance(instances, Mapping)
        for key, each in instances.items() if named else enumerate(instances, 1):
            if isinstance(each, Problem):
                name = str(key) if named else f"{type(each).__name__}-{key}"
                self._objects[text := f"\0{len(self._objects)}"] = name, self._kind(each), each
                yield text
            elif named:
                cause = f"should be a problem, not {each!r:.40}"
                raise InputError(f"{self._source}: instances[{key!r}]: {cause}")
            else:
                yield os.fspath(each) if isinstance(each, os.PathLike) else each

    def _kind(self, problem: Problem[Any]) -> str:
        kind = type(problem)
        ours = isinstance(problem, Model) and not problem._is_users
        name = registry.CLASSES.get(kind.__name__) if ours else None
        return name or self._take(name_of(kind), kind)

    def _take(self, name: str, value: Any) -> str:
        while self._values.setdefault(name, value) is not value:
            name += "'"
        return name


def _is_code(value: object) -> bool:
    return callable(value) or isinstance(value, Method)
