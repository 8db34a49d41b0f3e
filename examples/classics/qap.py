"""Quadratic assignment: place facilities so that the flows between them travel least."""

from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import SWAP


class Qap(reworklab.Permutation):
    """A solution gives the site of each facility. Neither matrix need be symmetric."""

    moves = (SWAP,)

    def __init__(self, flows: list[list[float]], distances: list[list[float]]):
        a, b = np.array(flows, float), np.array(distances, float)
        if a.ndim != 2 or not a.shape == b.shape == a.T.shape:
            raise ValueError("flows and distances should be square matrices of one size")
        super().__init__(size=len(a), data=(a, b, b.T, mutual(a), mutual(b)))

    @classmethod
    def read(cls, path):
        """A file of QAPLIB (Burkard, Karisch and Rendl 1997): the size, and two matrices."""
        head, _, rest = Path(path).read_text("utf-8-sig").strip().partition("\n")
        size, *numbers = map(float, head.split())
        if len(numbers) <= 2:  # Some copies have the best value after the size.
            numbers = []
        numbers += map(float, rest.split())
        if len(numbers) == size:
            raise ValueError("it holds a solution, as a .sln file does, and no matrices")
        if len(numbers) != 2 * size**2:
            raise ValueError(f"{len(numbers)} numbers for two matrices of size {size:g}")
        routes = np.sort(np.reshape(numbers[::2], (int(size), int(size))))
        if head.split() == [f"{size:g}"] * 2 and (np.diff(routes) == 1).all():
            raise ValueError("its rows are pairs of machine and time; is it a job shop?")
        return cls(*np.reshape(numbers, (2, int(size), int(size))))

    @staticmethod
    def objective(data, sites):
        flows, distances = data[:2]
        total = 0.0
        for one in range(len(sites)):
            for other in range(len(sites)):
                total += flows[one, other] * distances[sites[one], sites[other]]
        return total

    @staticmethod
    def state(data, sites):
        """A table of what each facility would cost at each site, if all others stayed."""
        flows, distances, inbound = data[:3]
        table = np.zeros(flows.shape)
        for one in range(len(sites)):
            for other, there in enumerate(sites):
                out, back = flows[one, other], flows[other, one]
                for site in range(len(sites)):
                    table[one, site] += out * inbound[there, site] + back * distances[there, site]
        return table

    @staticmethod
    def delta(data, table, sites, move, most):
        """Four cells of the table, and what they get wrong about the pair itself."""
        one, other = np.uint64(move.i), np.uint64(move.j)  # Numba need not test their signs.
        here, there = np.uint64(sites[one]), np.uint64(sites[other])
        change = table[one, there] - table[one, here] + table[other, here] - table[other, there]
        return change + data[3][one, other] * data[4][here, there]

    @staticmethod
    def update(data, table, sites, move):
        flows, distances, inbound = data[:3]
        here, there = sites[move.i], sites[move.j]
        to_here, to_there = inbound[here], inbound[there]
        from_here, from_there = distances[here], distances[there]
        for one in range(len(sites)):
            out = flows[one, move.i] - flows[one, move.j]
            back = flows[move.i, one] - flows[move.j, one]
            for site in range(len(sites)):
                to, away = to_there[site] - to_here[site], from_there[site] - from_here[site]
                table[one, site] += out * to + back * away

    def features(self):
        return {"facilities": self.size}


def mutual(matrix):
    """For each pair: what the two have with themselves, less what they have with each other."""
    own = matrix.diagonal()
    return own[:, None] + own - matrix - matrix.T
