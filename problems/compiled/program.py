"""Loops and steps, compiled around one problem's kernels."""

from collections.abc import Callable, Mapping
from hashlib import sha256
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar

from problems.compiled.cache import digest_of, folder_for, folder_of, shared_digest
from problems.compiled.kernels import INLINED, jit
from problems.interface.loops import rebound

F = TypeVar("F", bound=Callable[..., Any])

own: Any = None
"""In a step, the problem's kernels."""


def allocating(step: F) -> F:
    """Marks a step that creates arrays, or gets new ones from a kernel."""
    vars(step).setdefault("options", {})["_nrt"] = True
    return step


def apart(step: F) -> F:
    """Marks a long step, which is not worth copying into each of its callers."""
    vars(step).setdefault("options", {})["forceinline"] = False
    return step


class Program:
    """Each loop is compiled on first use, in a copy whose globals `steps` and `own` are filled in.

    Passing kernels as arguments or in a closure would defeat numba's cache.
    """

    def __init__(
        self,
        label: str,
        sources: str,
        kernels: Mapping[str, Any],
        steps: Mapping[str, Any],
        counts_references: bool,
    ) -> None:
        """`sources` is a digest of `kernels` and of the types that they are given."""
        self.label, self._sources, self._nrt = label, sources, counts_references
        self._loops: dict[Callable[..., Any], Any] = {}
        self._inner: dict[Callable[..., Any], Any] = {}
        self._names = {"own": ModuleType("own"), "steps": ModuleType("steps")}
        vars(self._names["own"]).update(kernels)

        def step(name: str) -> Any:
            if name not in steps:
                raise AttributeError(name)
            return self._step(steps[name])

        vars(self._names["steps"])["__getattr__"] = step

    def folder(self, templates: Path | None = None) -> Path | None:
        """Where the loops from the folder `templates` are kept."""
        theirs = digest_of(templates) if templates else ""
        return folder_for(self.label, self._sources + shared_digest() + theirs)

    def __getitem__(self, loop: Callable[..., Any]) -> Any:
        if loop not in self._loops:
            self._loops[loop] = self._compile(loop, self.folder(folder_of(loop)), {})
        return self._loops[loop]

    def _step(self, template: Callable[..., Any]) -> Any:
        if template not in self._inner:
            self._inner[template] = self._compile(template, None, INLINED)
        return self._inner[template]

    def _compile(self, template: Any, folder: Path | None, options: Mapping[str, Any]) -> Any:
        def replace(name: str, value: Any) -> Any:
            plain = isinstance(value, FunctionType)
            return self._step(value) if plain else self._names.get(name, value)

        copy = rebound(template, replace)
        # The linker takes functions of one name and signature for the same.
        tag = sha256(f"{self._sources} {bool(options)}".encode()).hexdigest()[:12]
        copy.__qualname__ = f"{template.__name__}_{tag}"
        chosen = {"_nrt": self._nrt, "forceinline": False, **options}
        return jit(copy, folder, **chosen | getattr(template, "options", {}))
