"""Strings of `size` zeros and ones."""

from random import Random
from typing import Any

import numpy as np

from problems.compiled import Array, stream
from problems.spaces import drawing
from problems.spaces.kinds import FLIP, SWAP
from problems.spaces.space import Space


class Bits(Space):
    """A problem of choosing the best subset. It needs a constructor and `objective`."""

    moves = FLIP, SWAP
    _MOVES, _BITS = (FLIP, SWAP), True
    _FORM = "{size} zeros and ones"

    def __init__(self, size: int, data: Any = ()) -> None:
        super().__init__(size, data)

    def random_solution(self, rng: Random) -> Array:
        drawn = np.frombuffer(rng.randbytes(self.size), np.uint8)
        return (drawn & 1).astype(np.int64)

    def random_neighbour(self, solution: Any, rng: Random) -> Array:
        kind = rng.choice(self._program().shape.kinds)
        drawing.next_bits(bits := self._array(solution).copy(), kind, stream(rng))
        return bits

    def crossover(self, mother: Any, father: Any, rng: Random) -> Array:
        drawing.cross_bits(child := self._array(mother).copy(), self._array(father), stream(rng))
        return child
