"""The decorators that make a function a kernel: a function that numba compiles."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock
from numpy.typing import NDArray

from problems.compiled.cache import KernelCache, turn
from problems.compiled.linking import ForLinking

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]

INLINED = {"forceinline": True, "no_cpython_wrapper": True, "pipeline_class": ForLinking}


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the machine code on disk."""
    return jit(function, cached=True)


def lean_kernel(function: F) -> F:
    """A kernel that creates no arrays, and so skips reference counting."""
    return jit(function, cached=True, _nrt=False)


def inner_kernel(function: F) -> F:
    """A lean kernel for hot loops, which only other kernels can call."""
    return jit(function, True, None, _nrt=False, **INLINED)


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


def jit(function: F, cached: bool, stated: Sequence[Any] | None = None, **options: Any) -> F:
    """Calls of a user's function, which has a list of `stated` signatures, follow numba's rules."""
    options = {"error_model": "numpy", "no_cfunc_wrapper": True} | options
    with _despite_disabled_jit():
        compiled = numba.njit(**options)(function)
    compile_, resolve, cache = compiled.compile, compiled.get_call_template, KernelCache(compiled)

    def compile_in_turn(signature: Any) -> Any:
        """One process at a time compiles the kernel, and the others then load it."""
        with global_compiler_lock, _despite_disabled_jit():
            unknown = cached and tuple(signature) not in compiled.overloads
            with turn(cache.path(signature) if unknown else None):
                return compile_(signature)

    def resolve_call(arguments: Any, named: Any) -> Any:
        if stated is None:  # Numba would compile it anew for each constant and width of integer.
            arguments = tuple(map(widen, arguments))
        elif stated and compiled._can_compile:
            for signature in stated:
                compiled.compile(signature)
            compiled.disable_compile()
        return resolve(arguments, named)

    if cached:
        compiled._cache = cache
    compiled.compile, compiled.get_call_template = compile_in_turn, resolve_call
    return cast(F, compiled)


@contextmanager
def _despite_disabled_jit() -> Iterator[None]:
    """NUMBA_DISABLE_JIT is for users' searches: our kernels do not run as Python."""
    disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = disabled


def widen(argument: Any) -> Any:
    argument = numba.types.unliteral(argument)
    return numba.int64 if argument == numba.int32 else argument
