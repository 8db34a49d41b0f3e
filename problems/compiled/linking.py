"""Where numba's compiling and loading are cut short."""

from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

from problems.compiled.cache import caching_in, turn


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage


class ForLinking(Compiler):  # type: ignore[misc]
    """A kernel that only other kernels call is optimised as a part of them, and never by itself.

    Numba would optimise it, and make machine code of it, at each level of a chain of calls.
    """

    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        library = _Library(target.codegen(), "inner kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)


def share_cache(compiled: Any, folder: Path) -> None:
    """One process at a time compiles the kernel, and the others then load it.

    They do so without the compiler's own tables, which take half a second to import.
    """
    compile_ = compiled.compile

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with compiled._cache._guard_against_spurious_io_errors():
            return compiled._cache._load_overload(signature, context)

    @cache
    def open_cache() -> None:
        """Most kernels are never asked for. One whose source has gone is not kept."""
        with caching_in(folder), suppress(RuntimeError, OSError):
            compiled.enable_caching()
            compiled._cache.load_overload = load

    def compile_in_turn(signature: Any) -> Any:
        marker = folder / f"{compiled.py_func.__module__}.{compiled.__name__}"
        with global_compiler_lock, turn(marker):
            open_cache()
            return compile_(signature)

    compiled.compile = compile_in_turn
