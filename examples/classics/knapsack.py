"""The multidimensional knapsack: the most profitable items that fit in every respect."""

from pathlib import Path

import numpy as np

import reworklab


class Knapsack(reworklab.Bits):
    maximise = True

    def __init__(self, profits: list[float], weights: list[list[float]], capacities: list[float]):
        """`weights` has a row for each capacity, and a column for each item."""
        profits, weights = np.array(profits, float), np.array(weights, float).T
        if weights.shape != (len(profits), len(capacities)):
            raise ValueError("weights should have a row for each capacity, of a weight an item")
        scales = 1 / np.maximum(abs(weights).mean(axis=0), 1e-300)
        super().__init__(len(profits), (profits, weights, np.array(capacities, float), scales))

    @classmethod
    def read(cls, path):
        """A file of Beasley's OR-Library. The number of instances may stand on its first line."""
        text, found = Path(path).read_text("utf-8-sig").strip(), []
        numbers = np.array(text.split(), float)
        count = None
        if len(text.partition("\n")[0].split()) == 1:
            count, numbers = numbers[0], numbers[1:]
        while len(numbers):
            items, limits = map(int, numbers[:2])  # The third number is the optimum, or 0.
            ends = np.cumsum([3, items, items * limits, limits])
            if min(items, limits) < 1 or len(numbers) < ends[-1]:
                raise ValueError(f"instance {len(found) + 1} lacks some of its numbers")
            _, profits, weights, capacities, numbers = np.split(numbers, ends)
            found.append(cls(profits, weights.reshape(limits, items), capacities))
        if count not in (None, len(found)):
            raise ValueError(f"it announces {count:g} instances, and holds {len(found)}")
        return found

    @staticmethod
    def objective(data, chosen):
        profit = 0.0
        for item in range(len(chosen)):
            profit += data[0][item] * chosen[item]
        return profit

    @staticmethod
    def violation(data, chosen):
        """By how many average items the capacities are exceeded."""
        return (np.maximum(excesses(data, chosen), 0) * data[3]).sum()

    @staticmethod
    def state(data, chosen):
        return excesses(data, chosen)

    @staticmethod
    def delta(data, excess, chosen, move, most):
        profits, weights, _, scales = data
        one, other = changes(chosen, move)
        change, violation = one * profits[move.i] + other * profits[move.j], 0.0
        if change < most:  # No matter whether it fits.
            return change, violation
        for limit in range(len(excess)):
            over = excess[limit] + one * weights[move.i, limit] + other * weights[move.j, limit]
            violation += max(over, 0.0) * scales[limit]
        return change, violation

    @staticmethod
    def update(data, excess, chosen, move):
        weights = data[1]
        one, other = changes(chosen, move)
        for limit in range(len(excess)):
            excess[limit] += one * weights[move.i, limit] + other * weights[move.j, limit]

    def defaults(self, method, given):
        return {"heat": 0.1, "cooling": 0.3, "rounds": 1} if method == "annealing" else {}

    def start(self, rng):
        return np.zeros(self.size, int)

    def features(self):
        return {"items": self.size, "capacities": len(self.data[2])}


def excesses(data, chosen):
    """Each load, less its capacity."""
    _, weights, capacities, _ = data
    excess = -capacities
    for item in range(len(chosen)):
        for limit in range(len(excess)):
            excess[limit] += weights[item, limit] * chosen[item]
    return excess


def changes(chosen, move):
    """What a move adds to the bits at its two places. A flip has one place, as both i and j."""
    one = 1 - 2 * chosen[move.i]
    return one, -one * (move.i != move.j)
