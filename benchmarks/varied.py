"""Fifteen generated problems for auto.py: all spaces, with and without further kernels."""

import sys
from pathlib import Path

import numpy as np

import reworklab

sys.path.insert(0, str(Path(__file__).parents[1] / "examples" / "classics"))

from assignment import Assignment
from colouring import Colouring
from cvrp import Cvrp
from flow_shop import FlowShop
from job_shop import JobShop
from knapsack import Knapsack
from qap import Qap
from tsp import Tsp

HUGE = 1e6


class Tardiness(reworklab.Permutation):
    @staticmethod
    def objective(data, order):
        times, weights, dues = data
        now = total = 0
        for job in order:
            now += times[job]
            total += weights[job] * max(0, now - dues[job])
        return total


class Matching(reworklab.Permutation):
    @staticmethod
    def objective(costs, order):
        total = 0.0
        for place in range(len(order)):
            total += costs[place, order[place]]
        return total


class TimeWindows(reworklab.Permutation):
    @staticmethod
    def objective(data, order):
        here, total = len(order), 0.0
        for stop in order:
            total, here = total + data[0][here, stop], stop
        return total + data[0][here, len(order)]

    @staticmethod
    def violation(data, order):
        distances, opens, closes = data
        here, now, late = len(order), 0.0, 0.0
        for stop in order:
            now, here = max(now + distances[here, stop], opens[stop]), stop
            late += max(0.0, now - closes[stop])
        return late


class StrictKnapsack(reworklab.Bits):
    maximise = True

    @staticmethod
    def objective(data, chosen):
        profits, weights, room = data
        profit = load = 0
        for item in range(len(chosen)):
            profit, load = (
                profit + profits[item] * chosen[item],
                load + weights[item] * chosen[item],
            )
        return profit if load <= room else -np.inf


class Cover(reworklab.Bits):
    """The fewest sets that cover all elements, each of which lies in three."""

    @staticmethod
    def objective(sets_of, chosen):
        bare = 0
        for one, other, third in sets_of:
            bare += 1 - (chosen[one] | chosen[other] | chosen[third])
        return chosen.sum() + HUGE * bare


class Makespan(reworklab.Integers):
    """Unrelated parallel machines."""

    @staticmethod
    def objective(times, machines):
        loads = np.zeros(times.shape[1], np.int64)
        for job in range(len(machines)):
            loads[machines[job]] += times[job, machines[job]]
        return loads.max()


class Setups(reworklab.Sequences):
    """Parallel machines, with a time for each job that depends on the one before."""

    total = "max"

    @staticmethod
    def objective(times, jobs, machine):
        before, end = len(times) - 1, 0
        for job in jobs:
            before, end = job, end + times[before, job]
        return end


def distances(rng, count, side=1000):
    points = side * rng.random((count, 2))
    return np.linalg.norm(points[:, None] - points, axis=2).round()


def time_windows(rng, stops=40):
    """The windows lie around the times of a random tour."""
    lengths, tour = distances(rng, stops + 1, 100), rng.permutation(stops)
    times = np.empty(stops)
    times[tour] = lengths[np.append(stops, tour[:-1]), tour].cumsum()
    opens, closes = times - 200 * rng.random(stops), times + 200 * rng.random(stops)
    return TimeWindows(stops, (lengths, opens.round(), np.ceil(closes)))


def problems(seed: int) -> dict[str, reworklab.Problem]:
    rng = np.random.default_rng(seed)
    draw = rng.integers
    times, weights, uses = draw(1, 101, 50), draw(1, 301, (2, 750)), draw(1, 101, (10, 100))
    dues = draw(0.2 * times.sum(), 0.6 * times.sum(), 50)
    costs = np.where(rng.random((25, 25)) < 0.3, HUGE, draw(1, 100, (25, 25)))
    routes = [rng.permutation(10) for _ in range(12)]
    edges = np.argwhere(np.triu(rng.random((125, 125)) < 0.5, 1))
    return {
        "tardiness": Tardiness(50, (times, draw(1, 11, 50), dues)),
        "matching, huge penalties": Matching(25, costs),
        "time windows, violation": time_windows(rng),
        "tour, near and delta": Tsp(distances(rng, 300)),
        "flow shop, insertion": FlowShop(draw(1, 100, (30, 10))),
        "quadratic assignment, table": Qap(draw(0, 10, (30, 30)), distances(rng, 30, 10)),
        "job shop, own moves": JobShop(routes, draw(1, 100, (12, 10))),
        "knapsack, violation and delta": Knapsack(weights[0], weights[1:], [weights[1].sum() // 2]),
        "knapsack, infinite costs": StrictKnapsack(100, (*draw(1, 301, (2, 100)), 3000)),
        "cover, huge penalties and plateaus": Cover(80, draw(0, 80, (200, 3))),
        "colouring, candidates": Colouring(125, edges, 14),
        "assignment, violation and delta": Assignment(
            111 - uses + draw(-10, 11, uses.shape), uses, 0.08 * uses.sum(axis=1)
        ),
        "makespan, plateaus": Makespan(60, draw(10, 100, (60, 6)), values=6),
        "routes, near and violation": Cvrp(distances(rng, 101), draw(1, 30, 100), 120),
        "setups, largest list": Setups(40, draw(20, 100, (41, 40)), count=4),
    }
