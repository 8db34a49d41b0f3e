"""Numba plumbing: the `kernel` decorator, its disk cache, and what kernels share."""

from problems.compiled.cache import warm_up
from problems.compiled.draws import below, stream, uniform
from problems.compiled.kernels import Array, direct, inner_kernel, kernel, lean_kernel

__all__ = ["Array", "direct", "inner_kernel", "kernel", "lean_kernel", "warm_up"]
__all__ += ["below", "stream", "uniform"]
