"""Generalized assignment: give each job to an agent, at the least cost, within the capacities."""

from pathlib import Path

import numpy as np

import reworklab
from reworklab.moves import CHANGE


class Assignment(reworklab.Integers):
    """A solution gives the agent of each job."""

    def __init__(self, costs: list[list[float]], uses: list[list[float]], capacities: list[float]):
        """`costs` and `uses` have a row for each agent, and a column for each job."""
        costs, uses = np.array(costs, float).T, np.array(uses, float).T
        if costs.ndim != 2 or costs.shape != uses.shape or costs.shape[1] != len(capacities):
            raise ValueError("costs and uses should each have a row for each capacity")
        data = costs, uses, np.array(capacities, float)
        super().__init__(len(costs), data, values=len(capacities))

    @classmethod
    def read(cls, path):
        """A file of Beasley's OR-Library: agents and jobs, costs, uses, and capacities.

        The number of instances may stand on its first line. Costs are minimised.
        """
        text, found = Path(path).read_text("utf-8-sig").strip(), []
        numbers, count = np.array(text.split(), float), 1
        if len(text.partition("\n")[0].split()) == 1:
            count, numbers = numbers[0], numbers[1:]
        while len(found) < count and len(numbers) >= 2:
            agents, jobs = map(int, numbers[:2])
            ends = np.cumsum([2, agents * jobs, agents * jobs, agents])
            if min(agents, jobs) < 1 or len(numbers) < ends[-1]:
                raise ValueError(f"instance {len(found) + 1} lacks some of its numbers")
            _, costs, uses, capacities, numbers = np.split(numbers, ends)
            found.append(cls(costs.reshape(agents, jobs), uses.reshape(agents, jobs), capacities))
        if len(found) != count or len(numbers):
            raise ValueError(f"its numbers are not those of {count:g} instances")
        return found if count > 1 else found[0]

    @staticmethod
    def objective(data, agents):
        total = 0.0
        for job in range(len(agents)):
            total += data[0][job, agents[job]]
        return total

    @staticmethod
    def violation(data, agents):
        return np.maximum(excesses(data, agents), 0).sum()

    @staticmethod
    def state(data, agents):
        return excesses(data, agents)

    @staticmethod
    def delta(data, excess, agents, move, most):
        giver, taker, given, taken = transfer(data[0], agents, move)
        if given + taken > most:  # No matter whether it fits.
            return given + taken, 0.0
        _, _, lost, gained = transfer(data[1], agents, move)
        violation = 0.0
        for agent in range(len(excess)):
            violation += max(excess[agent] + lost * (agent == giver) + gained * (agent == taker), 0)
        return given + taken, violation

    @staticmethod
    def update(data, excess, agents, move):
        giver, taker, lost, gained = transfer(data[1], agents, move)
        excess[giver] += lost
        excess[taker] += gained

    def lower_bound(self):
        return self.data[0].min(axis=1).sum()

    def features(self):
        return {"jobs": self.size, "agents": len(self.data[2])}


def excesses(data, agents):
    """Each agent's load, less its capacity."""
    _, uses, capacities = data
    excess = -capacities
    for job in range(len(agents)):
        excess[agents[job]] += uses[job, agents[job]]
    return excess


def transfer(table, agents, move):
    """The two agents of a move, and what it adds to the sum of the table's values for each."""
    job, giver = move.i, agents[move.i]
    if move.kind == CHANGE:
        return giver, move.j, -table[job, giver], table[job, move.j]
    other, taker = move.j, agents[move.j]
    return (
        giver,
        taker,
        table[other, giver] - table[job, giver],
        table[job, taker] - table[other, taker],
    )


class RandomAssignment(Assignment):
    """Type D of Chu and Beasley (1997), in which cheap agents use much capacity."""

    def __init__(self, agents: int, jobs: int, seed: int):
        rng = np.random.default_rng(seed)
        uses = rng.integers(1, 101, (agents, jobs))
        costs = 111 - uses + rng.integers(-10, 11, uses.shape)
        super().__init__(costs, uses, 0.8 * uses.sum(axis=1) // agents)
