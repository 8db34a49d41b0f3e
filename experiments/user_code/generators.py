"""The generators that users' code may draw from besides `rng`: seeded for it, and then put back."""

import random
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any
from zlib import crc32

Restore = Callable[[], None]

_saved: list[list[Restore]] = []
"""A stack, so that the last of several threads to finish puts the caller's states back."""
_own: dict[str, list[tuple[int, Any]]] = {}
"""By module, the generators at its top level, each with a number for its name."""


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    with kept():
        reseed(seed)
        yield


@contextmanager
def kept() -> Iterator[None]:
    _saved.append(_states())
    try:
        yield
    finally:
        for restore in _saved.pop():
            restore()


def reseed(seed: int) -> None:
    """Each generator gets a stream of its own, and none that of `Random(seed)`."""
    import numpy as np

    base = crc32(str(seed).encode())
    random.seed(base << 64 | abs(seed) % 2**64)
    np.random.seed(base)
    for number, (helpers, state) in enumerate(_numbas(), 1):
        helpers.rnd_seed(state, base ^ number)
    for number, generator in (each for found in _own.values() for each in found):
        if isinstance(generator, np.random.Generator):
            bits = generator.bit_generator
            bits.state = type(bits)(base ^ number).state
        else:
            generator.seed(base ^ number)


def adopt(module: ModuleType) -> None:
    """From now on, seed the generators that a user's module and its classes hold."""
    import numpy as np

    classes = [
        each
        for each in vars(module).values()
        if isinstance(each, type) and each.__module__ == module.__name__
    ]
    _own[module.__name__] = [
        (crc32(name.encode()), value)
        for holder in (module, *classes)
        for name, value in vars(holder).items()
        if isinstance(value, random.Random | np.random.RandomState | np.random.Generator)
    ]


def _states() -> list[Restore]:
    import numpy as np

    return [
        partial(random.setstate, random.getstate()),
        partial(np.random.set_state, np.random.get_state(legacy=False)),
        *(partial(h.rnd_set_state, state, h.rnd_get_state(state)) for h, state in _numbas()),
    ]


def _numbas() -> list[tuple[Any, int]]:
    """Compiled code has its own `random` and `numpy.random`, which numba has no public way to."""
    if (helpers := sys.modules.get("numba._helperlib")) is None:
        return []
    return [(helpers, helpers.rnd_get_py_state_ptr()), (helpers, helpers.rnd_get_np_state_ptr())]
