"""Graph colouring: with so many colours, the fewest edges whose ends have the same one."""

from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import CHANGE


class Colouring(reworklab.Integers):
    """A solution gives the colour of each vertex. An objective of 0 is a proper colouring."""

    moves = (CHANGE,)

    def __init__(self, vertices: int, edges: list[tuple[int, int]], colours: int):
        """Vertices are numbered from 0. An edge may be given in both directions."""
        pairs = np.array(edges, np.int64).reshape(-1, 2)
        if ((pairs < 0) | (pairs >= vertices)).any() or (pairs[:, 0] == pairs[:, 1]).any():
            raise ValueError(f"each edge should join two of the {vertices} vertices")
        pairs = np.unique(np.vstack([pairs, pairs[:, ::-1]]), axis=0)
        starts = np.searchsorted(pairs[:, 0], np.arange(vertices + 1))
        super().__init__(vertices, (starts, pairs[:, 1], colours), values=colours)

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
    def objective(data, colour):
        ends = 0
        for vertex in range(len(colour)):
            for other in adjacent(data, vertex):
                ends += colour[vertex] == colour[other]
        return ends // 2

    @staticmethod
    def state(data, colour):
        """For each colour and vertex, how many of its neighbours have that colour."""
        around = np.zeros((data[2], len(colour)), np.int32)
        for vertex in range(len(colour)):
            for other in adjacent(data, vertex):
                around[colour[vertex], other] += 1
        return around

    @staticmethod
    def delta(data, around, colour, move, most):
        return around[move.j, move.i] - around[colour[move.i], move.i]

    @staticmethod
    def update(data, around, colour, move):
        old, new = around[colour[move.i]], around[move.j]
        for other in adjacent(data, move.i):
            old[other] -= 1
            new[other] += 1

    @reworklab.candidates
    def in_conflict(data, around, colour, moves):
        """Only a vertex that shares its colour with a neighbour can gain (Hertz and de Werra 1987)."""
        for vertex in range(len(colour)):
            if around[colour[vertex], vertex]:
                for other in range(len(around)):
                    if other != colour[vertex]:
                        moves.add(CHANGE, vertex, other)

    def lower_bound(self):
        return 0

    def features(self):
        return {"vertices": self.size, "edges": len(self.data[1]) // 2, "colours": self.data[2]}


def adjacent(data, vertex):
    starts, neighbours, _ = data
    return neighbours[starts[vertex] : starts[vertex + 1]]
