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
        """Both layouts of Beasley's OR-Library. The number of instances may stand first.

        mknap1 has the line "items limits optimum", then profits, weights and capacities. mknap2
        has "limits items", then profits, capacities, weights, and the optimum on its own line.
        """
        lines = [line.split() for line in Path(path).read_text("utf-8-sig").splitlines()]
        lines, found = [line for line in lines if line], []
        count = float(lines.pop(0)[0]) if lines and len(lines[0]) == 1 else None
        numbers = np.array([word for line in lines for word in line], float)
        head = len(lines[0]) if lines else 0
        second = head == 2 and len(lines[-1]) == 1
        if not (second or head == 3 or (count and head > 3)):  # Both have as many numbers.
            raise ValueError("its lines fit neither the layout of mknap1 nor that of mknap2")
        while len(numbers):
            items, limits = map(int, numbers[1::-1] if second else numbers[:2])
            if min(items, limits) < 1 or len(numbers) < 3 + items + (items + 1) * limits:
                raise ValueError(f"instance {len(found) + 1} lacks some of its numbers")
            if second:
                ends = np.cumsum([2, items, limits, items * limits, 1])
                _, profits, capacities, weights, _, numbers = np.split(numbers, ends)
            else:
                ends = np.cumsum([3, items, items * limits, limits])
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
