"""A knapsack whose items have several profits, of which none should give way without need."""

from pathlib import Path

import numpy as np

import reworklab


class TwoProfits(reworklab.Bits):
    maximise = True
    objectives = "first profit", "second profit"

    def __init__(self, weights: list[int], profits: list[list[int]], capacity: int):
        """`profits` has a row for each item."""
        super().__init__(len(weights), (np.array(weights), np.array(profits).T, capacity))
        self.reference = [0] * len(self.objectives)

    @classmethod
    def read(cls, path):
        """The layout of Lopes (2025): items and profits, the capacity, then a line an item."""
        size, count, capacity, *rest = map(int, Path(path).read_text().split())
        items = np.array(rest[: size * (count + 1)]).reshape(size, -1)
        if count != len(cls.objectives):
            raise ValueError(f"it has {count} profits, and this class takes {len(cls.objectives)}")
        return cls(items[:, 0], items[:, 1:], capacity)

    @staticmethod
    def objective(data, chosen):
        return total(data[1][0], chosen), total(data[1][1], chosen)

    @staticmethod
    def violation(data, chosen):
        return max(0, total(data[0], chosen) - data[2])


class ThreeProfits(TwoProfits):
    objectives = "first profit", "second profit", "third profit"

    @staticmethod
    def objective(data, chosen):
        return total(data[1][0], chosen), total(data[1][1], chosen), total(data[1][2], chosen)


def total(values, chosen):
    result = 0
    for item in range(len(chosen)):
        result += values[item] * chosen[item]
    return result
