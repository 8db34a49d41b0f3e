"""The decorators that make a function a kernel."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from problems.compiled.cache import cache_folder, folder_of
from problems.compiled.linking import ForLinking, share_cache

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

INLINED = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": ForLinking}


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the machine code on disk."""
    return jit(function, cache_folder(folder_of(function)))


def lean_kernel(function: F) -> F:
    """A kernel that creates no arrays, and so skips reference counting."""
    return jit(function, cache_folder(folder_of(function)), _nrt=False)


def inner_kernel(function: F) -> F:
    """A lean kernel for hot loops, which only other kernels can call."""
    return jit(function, cache_folder(folder_of(function)), _nrt=False, **INLINED)


def direct(compiled: F) -> F:
    """A kernel for Python callers that always pass the same types, and contiguous arrays.

    Numba would take longer to find the types of a model's data than most calls take to run.
    """
    entry = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or cast(Any, compiled).compile(tuple(map(numba.typeof, arguments)))
        return entry(*arguments)

    return cast(F, call)


def jit(function: F, folder: Path | None, **options: Any) -> F:
    """Its machine code is kept in `folder`, if there is one."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True} | options
    with _despite_disabled_jit():
        compiled = numba.njit(**options)(function)
    if folder:
        share_cache(compiled, folder)
    if numba.config.DISABLE_JIT:
        compiled.compile = _despite_disabled_jit()(compiled.compile)
    # Numba would compile a callee anew for each constant and each width of integer passed to it.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kwargs: resolve(tuple(map(_widen, args)), kwargs)
    return cast(F, compiled)


@contextmanager
def _despite_disabled_jit() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for users' functions: our kernels do not run as Python."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


def _widen(argument: Any) -> Any:
    argument = numba.types.unliteral(argument)
    return numba.int64 if argument == numba.int32 else argument
