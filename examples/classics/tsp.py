"""The travelling salesman: the shortest round trip through all cities."""

import re
from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import REVERSE, SHIFT

NEAR = 10


class Tsp(reworklab.Permutation):
    ring = True

    def __init__(self, distances: list[list[float]]):
        distances = np.array(distances)
        if distances.dtype.kind == "i" and abs(distances).max() < 2**31:
            distances = distances.astype(np.int32)  # Twice as many fit in the processor's cache.
        symmetric = (distances == distances.T).all()
        self.moves = (REVERSE, SHIFT) if symmetric else (SHIFT,)
        near = [np.argsort(row, kind="stable")[: NEAR + 1] for row in distances]
        super().__init__(size=len(distances), data=distances, near=near)

    @classmethod
    def read(cls, path):
        """A file of TSPLIB (Reinelt 1991), with coordinates or a matrix."""
        text = Path(path).read_text()
        head = dict(re.findall(r"(\w+) *: *(\S+)", text))
        size, kind = int(head["DIMENSION"]), head["EDGE_WEIGHT_TYPE"]
        section = "EDGE_WEIGHT" if kind == "EXPLICIT" else "NODE_COORD"
        numbers = re.search(rf"{section}_SECTION\s*:?((?:\s+[-+.\d]\S*)+)", text)[1].split()
        if kind == "EXPLICIT":
            return cls(unfolded(np.array(numbers, np.int64), size, head["EDGE_WEIGHT_FORMAT"]))
        points = np.array(numbers, float).reshape(size, -1)[:, 1:]
        return cls([measured(point, points, kind).astype(np.int32) for point in points])

    @staticmethod
    def objective(distances, tour):
        length = 0
        for place in range(len(tour)):
            length += distances[tour[place - 1], tour[place]]
        return length

    @staticmethod
    def delta(d, state, tour, move, most):
        kind, i, j, k = move
        a, b = tour[i - 1], tour[i]
        if kind == REVERSE:
            c, e = tour[j], tour[j + 1 - len(tour)]
            return d[a, c] + d[b, e] - d[a, b] - d[c, e]
        c, e, f, g = tour[j - 1], tour[j], tour[k - 1], tour[k - len(tour)]
        return d[a, e] + d[f, b] + d[c, g] - d[a, b] - d[c, e] - d[f, g]

    def start(self, rng):
        """Always on to the nearest city that is left."""
        tour, visited = [rng.randrange(self.size)], np.zeros(self.size)
        for _ in range(self.size - 1):
            visited[tour[-1]] = np.inf
            tour.append((self.data[tour[-1]] + visited).argmin())
        return tour

    def features(self):
        return {"cities": self.size}


def measured(point, points, kind):
    """The distances from one point, by TSPLIB's rules for rounding."""
    lengths = np.sqrt(((points - point) ** 2).sum(axis=1))
    if kind in ("EUC_2D", "EUC_3D"):
        return lengths + 0.5
    if kind == "CEIL_2D":
        return np.ceil(lengths)
    if kind == "ATT":
        return np.ceil(np.sqrt(((points - point) ** 2).sum(axis=1) / 10))
    if kind == "GEO":  # Degrees and minutes.
        x, y = (point + np.fmod(point, 1) * 2 / 3) * 3.141592 / 180
        xs, ys = (points + np.fmod(points, 1) * 2 / 3).T * 3.141592 / 180
        across = np.cos(y - ys)
        cosine = ((1 + across) * np.cos(x - xs) - (1 - across) * np.cos(x + xs)) / 2
        return 6378.388 * np.arccos(cosine.clip(-1, 1)) + 1
    raise ValueError(f"EDGE_WEIGHT_TYPE {kind} is not supported")


def unfolded(numbers, size, form):
    """The matrix, of which the file may hold one triangle."""
    if form == "FULL_MATRIX":
        return numbers.reshape(size, size)
    matrix, skipped = np.zeros((size, size), np.int64), 0 if "DIAG" in form else 1
    upper = form.startswith("UPPER") == form.endswith("ROW")
    cells = np.triu_indices(size, skipped) if upper else np.tril_indices(size, -skipped)
    matrix[cells] = matrix.T[cells] = numbers
    return matrix
