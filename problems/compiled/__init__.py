"""Numba plumbing: the `kernel` decorator, its disk cache, and what kernels share."""

from problems.compiled.cache import warm_up
from problems.compiled.draws import below, stream, uniform
from problems.compiled.kernels import Array, inner_kernel, kernel

__all__ = ["Array", "below", "inner_kernel", "kernel", "stream", "uniform", "warm_up"]
