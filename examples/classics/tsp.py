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
        if distances.ndim != 2 or distances.shape != distances.T.shape:
            raise ValueError("distances should be a square matrix")
        if abs(distances).max() < 2**31 and (distances == distances.round()).all():
            distances = distances.astype(np.int32)  # Twice as many fit in the processor's cache.
        symmetric = (distances == distances.T).all()
        self.moves = (REVERSE, SHIFT) if symmetric else (SHIFT,)
        near = [np.argsort(row, kind="stable")[: NEAR + 1] for row in distances]
        super().__init__(size=len(distances), data=distances, near=near)

    @classmethod
    def read(cls, path):
        """A file of TSPLIB (Reinelt 1991), with coordinates or a matrix."""
        text = Path(path).read_text("utf-8-sig", "replace").upper()
        head = dict(re.findall(r"^\s*(\w+)[ \t]*:[ \t]*(\S+)", text, re.M))
        if head.get("TYPE", "TSP") not in ("TSP", "ATSP") or "FIXED_EDGES_SECTION" in text:
            raise ValueError("only the types TSP and ATSP are supported, without fixed edges")
        kind = head.get("EDGE_WEIGHT_TYPE")
        section = "EDGE_WEIGHT_SECTION" if kind == "EXPLICIT" else "NODE_COORD_SECTION"
        found = re.search(rf"{section}\s*:?((?:\s+[-+.\d]\S*)+)", text)
        if not (found and kind and "DIMENSION" in head):
            raise ValueError(f"it needs a DIMENSION, an EDGE_WEIGHT_TYPE and a {section}")
        size, numbers = int(head["DIMENSION"]), np.array(found[1].split(), float)
        if kind == "EXPLICIT":
            return cls(unfolded(numbers, size, head.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")))
        if len(numbers) != size * (4 if kind.endswith("3D") else 3):
            raise ValueError(f"{len(numbers)} numbers for {size} cities")
        rows = numbers.reshape(size, -1)
        points = rows[rows[:, 0].argsort(kind="stable"), 1:]
        return cls([measured(point, points, kind).astype(np.int64) for point in points])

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
    matrix, skipped = np.zeros((size, size)), 0 if "DIAG" in form else 1
    upper = form.startswith("UPPER") == form.endswith("ROW")
    cells = np.triu_indices(size, skipped) if upper else np.tril_indices(size, -skipped)
    if len(numbers) != (size**2 if form == "FULL_MATRIX" else len(cells[0])):
        raise ValueError(f"{len(numbers)} numbers for a {form} of {size} cities")
    if form == "FULL_MATRIX":
        return numbers.reshape(size, size)
    matrix[cells] = matrix.T[cells] = numbers
    return matrix
