"""Random numbers inside kernels."""

from random import Random
from typing import Any

import numpy as np

from problems.compiled.kernels import Array, inner_kernel


def stream(rng: Random) -> Array:
    """A kernel's source of random numbers, seeded from `rng`. A numpy Generator is slow to pass."""
    return np.array([rng.getrandbits(64)], np.uint64)


@inner_kernel
def scramble(bits: Any) -> Any:
    """Mix the 64 bits of an unsigned integer (the finaliser of SplitMix64)."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inner_kernel
def random_bits(draws: Array) -> Any:
    """64 of them, as an unsigned integer."""
    draws[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(draws[0])


@inner_kernel
def uniform(draws: Array) -> float:
    """A number from [0, 1)."""
    return float(np.int64(random_bits(draws) >> np.uint64(11))) * 2.0**-53


@inner_kernel
def below(draws: Array, count: int) -> int:
    """A whole number from 0 to `count` - 1."""
    return int(uniform(draws) * count)
