"""Capacitated vehicle routing: the shortest round trips from a depot that serve all customers."""

import re
from pathlib import Path

import numpy as np

import reworklab

NEAR = 20
KNOWN = {"NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "CAPACITY", "EOF"}
SECTIONS = "NODE_COORD_SECTION", "DEMAND_SECTION", "DEPOT_SECTION"


class Cvrp(reworklab.Sequences):
    """A solution has the customers of each route, numbered from 0. Routes may be empty."""

    def __init__(
        self,
        distances: list[list[float]],
        demands: list[float],
        capacity: float,
        vehicles: int | None = None,
    ):
        """The depot is the first place in `distances`, and `demands` has none for it."""
        distances, demands = np.array(distances), np.array(demands)
        size = len(demands)
        if distances.shape != (size + 1, size + 1) or not capacity > 0:
            raise ValueError("it needs a capacity, and a row of distances for each place")
        if abs(distances).max() < 2**31 and (distances == distances.round()).all():
            distances = distances.astype(np.int32)  # Twice as many fit in the processor's cache.
        distances = np.roll(distances, -1, (0, 1))  # Now customer k is in row k.
        near = np.argsort(distances[:-1, :-1], axis=1, kind="stable")[:, : NEAR + 1]
        enough = min(size, int(2 * demands.sum() / capacity) + 1)  # Routes are half full at least.
        super().__init__(size, (distances, demands, capacity), vehicles or enough, near)

    @classmethod
    def read(cls, path, vehicles: int | None = None):
        """A file of CVRPLIB with coordinates. Distances are rounded to whole numbers."""
        text = Path(path).read_text("utf-8-sig", "replace").upper()
        head = dict(re.findall(r"^\s*([A-Z]\w*)[ \t]*:?[ \t]*(\S*)", text, re.M))
        if unknown := sorted(head.keys() - KNOWN - set(SECTIONS)):
            raise ValueError(f"{unknown[0]} is no part of the plain capacitated problem")
        if (head.get("TYPE"), head.get("EDGE_WEIGHT_TYPE")) != ("CVRP", "EUC_2D"):
            raise ValueError("it needs the TYPE CVRP, and the EDGE_WEIGHT_TYPE EUC_2D")
        if lacking := sorted({"DIMENSION", "CAPACITY", *SECTIONS} - head.keys()):
            raise ValueError(f"it has no {lacking[0]}")
        size, (points, demands, depots) = (
            int(head["DIMENSION"]),
            (numbers(text, s) for s in SECTIONS),
        )
        if (len(points), len(demands)) != (3 * size, 2 * size) or list(depots[depots > 0]) != [1]:
            raise ValueError(f"it needs {size} places with demands, and the depot first")
        points, demands = by_number(points, 3), by_number(demands, 2)[1:, 0]
        distances = (np.linalg.norm(points[:, None] - points, axis=2) + 0.5).astype(np.int64)
        return cls(distances, demands, float(head["CAPACITY"]), vehicles)

    @staticmethod
    def objective(data, route, vehicle):
        distances = data[0]
        length, here = 0, np.uint64(len(distances) - 1)
        for customer in route.view(np.uint64):  # Numba need not test the sign of such an index.
            length += distances[here, customer]
            here = customer
        return length + distances[here, -1]

    @staticmethod
    def violation(data, route, vehicle):
        _, demands, capacity = data
        load = 0
        for customer in route:
            load += demands[customer]
        return max(load - capacity, 0)

    def infeasibility(self):
        if self.data[1].max() > self.data[2]:
            return "a customer's demand is above the capacity"
        return None

    def features(self):
        return {"customers": self.size, "least_routes": float(self.data[1].sum() / self.data[2])}


def numbers(text, section):
    return np.array(re.search(rf"{section}[ \t]*:?((?:\s+[-+.\d]\S*)*)", text)[1].split(), float)


def by_number(values, width):
    """The rows in the order of their first column, and without it."""
    rows = values.reshape(-1, width)
    return rows[rows[:, 0].argsort(kind="stable"), 1:]
