"""The decorators that make a function a kernel."""

from collections.abc import Callable, Mapping
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from problems.compiled.cache import cache_folder, folder_of

F = TypeVar("F", bound=Callable[..., Any])
Array = NDArray[Any]


def kernel(function: F) -> F:
    """Compile `function` on first use, and keep the machine code on disk."""
    return _compile(function, folder_of(function))


def inner_kernel(function: F) -> F:
    """A kernel for hot loops, which only other kernels can call.

    It may not create arrays, and so skips reference counting.
    """
    options = {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    return _compile(function, folder_of(function), **options)


def specialise(template: F, kernels: Mapping[str, Any]) -> F:
    """Compile a copy of `template` in which the global `kernels` holds one model's kernels.

    Passing the kernels as arguments or in a closure would defeat numba's cache.
    """
    folder, bound = folder_of(kernels["cost"].py_func), ModuleType("kernels")
    vars(bound).update(kernels)
    copy = FunctionType(template.__code__, template.__globals__ | {"kernels": bound})
    copy.__qualname__ = f"{folder.name}_{template.__name__}"
    return cast(F, _compile(copy, folder))


def _compile(function: F, sources: Path, **options: bool) -> F:
    folder = cache_folder(sources)
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(
            cache=folder is not None, error_model="numpy", no_cfunc_wrapper=True, **options
        )(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    # Numba would compile a callee anew for each constant and each width of integer passed to it.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, kwargs: resolve(tuple(map(_widen, args)), kwargs)
    return cast(F, compiled)


def _widen(argument: Any) -> Any:
    argument = numba.types.unliteral(argument)
    return numba.int64 if argument == numba.int32 else argument
