from math import inf
from random import Random

import numpy as np
import pytest

import reworklab
from experiments.check.inspection import Inspection
from reworklab.moves import SWAP


class Heavy(reworklab.Stepwise):
    """The most ones among 8 bits, of which 5 are allowed."""

    maximise = True

    def random_solution(self, rng):
        return tuple(rng.randrange(2) for _ in range(8))

    def cost(self, bits):
        return sum(bits)

    def violation(self, bits):
        return max(0, sum(bits) - 5)

    def upper_bound(self):
        return 5

    def random_move(self, bits, rng):
        return rng.randrange(8)

    def moved(self, bits, at):
        return (*bits[:at], 1 - bits[at], *bits[at + 1 :])

    def delta(self, bits, at, most):
        change = 1 - 2 * bits[at]
        return (change, max(0, sum(bits) + change - 5)) if change >= most else (-inf, 0)

    def to_data(self, bits):
        return list(bits)


def findings(problem):
    return Inspection(problem, Random(0)).run(300, 10)


def test_sound_steps_pass():
    assert findings(Heavy()) == []


@pytest.mark.parametrize(
    ("delta", "words"),
    [
        (lambda bits, at, most: (1, 0), "where a recount gives"),
        (lambda bits, at, most: (1 - 2 * bits[at], 0), "gives the violation 0"),
        (lambda bits, at, most: 1 - 2 * bits[at], "that and the new violation"),
        (lambda bits, at, most: Heavy().delta(bits, at, most + 0.5), "with most ="),
    ],
)
def test_a_wrong_delta_in_python_is_found(delta, words):
    [finding] = findings(type("Wrong", (Heavy,), {"delta": staticmethod(delta)})())
    assert finding.startswith("delta: ")
    assert words in finding


class Flawed(reworklab.Permutation):
    """The sum of place times element, with the mistake whose number is in its data."""

    moves = (SWAP,)

    def __init__(self, flaw):
        super().__init__(8, (np.zeros(8), flaw))

    @staticmethod
    def objective(data, order):
        scratch, flaw = data
        total = 0
        for place in range(len(order) + (flaw == 1)):
            total += place * order[place]
        if flaw == 2:
            scratch[0] = total
        if flaw == 3:
            order[0], order[1] = order[1], order[0]
        return total

    @staticmethod
    def state(data, order):
        return order.copy()

    @staticmethod
    def delta(data, known, order, move, most):
        wrong = data[1] == 4 and move.j == len(order) - 1
        return (move.j - move.i) * (known[move.i] - known[move.j]) + wrong

    @staticmethod
    def update(data, known, order, move):
        known[move.i] = order[move.j]
        known[move.j] = order[move.j if data[1] == 5 else move.i]

    @staticmethod
    def best_insertion(data, known, order, element):
        return 0, 0 if data[1] == 6 else inf


@pytest.mark.parametrize(
    ("flaw", "words"),
    [
        (1, "objective: reads or writes outside an array"),
        (2, "objective: changes its data"),
        (3, "objective: changes its solution"),
        (4, "j=7"),
        (5, "update: leaves a state that makes `delta` wrong"),
        (6, "best_insertion: gives 0 at place 0, where a recount"),
    ],
)
def test_a_flawed_kernel_is_found(flaw, words):
    problem = Flawed(flaw)
    with pytest.raises(reworklab.RunError, match=words):
        reworklab.check_problem(problem)
    assert not problem.data[0].any()
