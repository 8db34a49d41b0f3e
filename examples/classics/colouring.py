"""Graph colouring: with so many colours, the fewest edges whose ends have the same one."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

import reworklab
from reworklab.moves import CHANGE


class Graph(NamedTuple):
    ones: np.ndarray
    others: np.ndarray
    """The ends of each edge."""
    starts: np.ndarray
    neighbours: np.ndarray
    """Those of each vertex in turn, which begin at its start."""
    colours: int

    def adjacent(self, vertex):
        return self.neighbours[self.starts[vertex] : self.starts[vertex + 1]]


class Colouring(reworklab.Integers):
    """A solution gives the colour of each vertex. An objective of 0 is a proper colouring."""

    moves = (CHANGE,)

    def __init__(self, vertices: int, edges: list[tuple[int, int]], colours: int):
        """Vertices are numbered from 0. An edge may be given in both directions."""
        pairs = np.array(edges, np.int64).reshape(-1, 2)
        if ((pairs < 0) | (pairs >= vertices)).any() or (pairs[:, 0] == pairs[:, 1]).any():
            raise ValueError(f"each edge should join two of the {vertices} vertices")
        # Unsigned indices spare numba a test of their sign.
        pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0).astype(np.uint32)
        starts = np.searchsorted(pairs[:, 0], np.arange(vertices + 1))
        ones, others = pairs[pairs[:, 0] < pairs[:, 1]].T
        data = Graph(ones, others, starts, pairs[:, 1], colours)
        super().__init__(vertices, data, values=colours)

    @classmethod
    def read(cls, path, colours: int):
        """A graph in the format of DIMACS, whose vertices are numbered from 1."""
        lines = [line.split() for line in Path(path).read_text("utf-8-sig", "replace").splitlines()]
        heads = [line for line in lines if line[:1] == ["p"]]
        if len(heads) != 1 or len(heads[0]) != 4 or heads[0][1] not in ("edge", "edges", "col"):
            raise ValueError("it needs one line `p edge VERTICES EDGES`")
        edges = [line for line in lines if line and line[0][0] not in "cp"]
        for line in edges:
            if line[0] != "e" or len(line) != 3:
                raise ValueError(f"{' '.join(line)!r} is no line `e FROM TO` of a plain graph")
        pairs = [(int(one) - 1, int(other) - 1) for _, one, other in edges]
        if int(heads[0][3]) not in (len(pairs), 2 * len(pairs), len(pairs) / 2):
            raise ValueError(f"it announces {heads[0][3]} edges, and holds {len(pairs)}")
        return cls(int(heads[0][2]), pairs, colours)

    @staticmethod
    def objective(graph, colour):
        conflicts, ones, others = 0, graph.ones, graph.others
        for edge in range(len(ones)):
            if colour[ones[edge]] == colour[others[edge]]:
                conflicts += 1
        return conflicts

    @staticmethod
    def state(graph, colour):
        """For each vertex and colour, how many of its neighbours have that colour."""
        around = np.zeros((len(colour), graph.colours), np.int32)
        for vertex in range(len(colour)):
            for other in graph.adjacent(vertex):
                around[other, colour[vertex]] += 1
        return around

    @staticmethod
    def delta(graph, around, colour, move, most):
        vertex = np.uint64(move.i)
        return around[vertex, np.uint64(move.j)] - around[vertex, np.uint64(colour[vertex])]

    @staticmethod
    def update(graph, around, colour, move):
        old, new = np.uint64(colour[move.i]), np.uint64(move.j)
        for other in graph.adjacent(move.i):
            around[other, old] -= 1
            around[other, new] += 1

    @staticmethod
    @reworklab.candidates
    def in_conflict(graph, around, colour, moves):
        """Only a vertex that has a neighbour's colour can gain (Hertz and de Werra 1987)."""
        for vertex in range(len(colour)):
            own = colour[vertex]
            if around[vertex, np.uint64(own)]:
                for other in range(graph.colours - 1):
                    moves.add(CHANGE, vertex, other + (other >= own))

    def lower_bound(self):
        return 0

    def features(self):
        return {"vertices": self.size, "edges": len(self.data.ones), "colours": self.data.colours}
