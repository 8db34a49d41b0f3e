"""The searches, compiled. Each pair of a class and a search takes seconds to compile."""

import pickle
from itertools import permutations, product
from math import inf, nan
from pathlib import Path

import numpy as np
import pytest

import reworklab
from reworklab import InputError, RunError, solve
from reworklab.moves import SWAP

SOUND, BARRED, NAN, RAISING, SPOILING = range(5)
LATE_ACCEPTANCE = f"{Path(__file__).parents[2]}/examples/late_acceptance.py:late_acceptance"


class Seating(reworklab.Permutation):
    """The sense and the fault are data, so that all cases share their machine code."""

    def __init__(self, size, fault=SOUND, maximise=False):
        self.maximise = maximise
        super().__init__(size, (np.random.default_rng(size).integers(1, 99, (size, size)), fault))

    @staticmethod
    def objective(data, order):
        prices, fault = data
        if fault == BARRED and order[0] > order[-1]:
            return inf
        if fault in (NAN, RAISING) and order[0] == 1 and order[1] == 0:
            if fault == RAISING:
                raise KeyError("no such seat")
            return nan
        total = 0.0
        for place, element in enumerate(order):
            total += prices[place, element]
        return total


class Counted(reworklab.Bits):
    """The dearest few items, with a state that is a tuple."""

    maximise = True

    def __init__(self, size, room, fault=SOUND):
        super().__init__(size, (np.random.default_rng(size).random(size), room, fault))

    @staticmethod
    def objective(data, bits):
        total = 0.0
        for place, bit in enumerate(bits):
            total += data[0][place] * bit
        return total

    @staticmethod
    def violation(data, bits):
        return max(0, bits.sum() - data[1])

    @staticmethod
    def state(data, bits):
        return np.full(1, bits.sum()), bits.copy()

    @staticmethod
    def delta(data, state, bits, move, most):
        one = 1 - 2 * state[1][move.i]
        other = -one * (move.kind == SWAP)
        change = one * data[0][move.i] + other * data[0][move.j]
        return change, max(0, state[0][0] + one + other - data[1])

    @staticmethod
    def destroy(data, bits, count):
        return np.full(1, np.random.randint(len(bits)))

    @staticmethod
    def repair(data, bits, removed):
        bits[np.random.randint(len(bits))] = 2 if data[2] == SPOILING else 1


class Updated(reworklab.Permutation):
    """Its state is a copy of the order, and it knows only swaps."""

    moves = (SWAP,)
    objective = staticmethod(Seating.objective)

    def __init__(self, size):
        super().__init__(size, Seating(size).data)

    @staticmethod
    def state(data, order):
        return order.copy()

    @staticmethod
    def delta(data, copy, order, move, most):
        prices, (_, i, j, _) = data[0], move
        return prices[i, copy[j]] + prices[j, copy[i]] - prices[i, copy[i]] - prices[j, copy[j]]

    @staticmethod
    def update(data, copy, order, move):
        if move.kind != SWAP or copy[move.i] != order[move.i]:
            raise ValueError("not a swap in this order")
        copy[move.i], copy[move.j] = copy[move.j], copy[move.i]


class OneWay(reworklab.Permutation):
    """A ring whose cost depends on its direction, with near elements and no delta."""

    ring = True

    def __init__(self, size):
        distances = Seating(size).data[0]
        super().__init__(size, distances, near=distances.argsort()[:, :4])

    @staticmethod
    def objective(distances, tour):
        total = 0
        for place in range(len(tour)):
            total += distances[tour[place - 1], tour[place]]
        return total


SEATED = [
    ("random", {}),
    ("annealing", {}),
    ("evolution", {}),
    ("tabu", {"memory": "attributes", "neighbourhood": "listed"}),
    ("tabu", {"memory": "solutions", "neighbourhood": "wide"}),
]
COUNTED = [("hill-climbing", {}), ("lns", {})]


def best(problem):
    """By brute force, with the kernels as Python."""
    if isinstance(problem, Counted):
        every = map(np.array, product((0, 1), repeat=problem.size))
        feasible = [bits for bits in every if not problem.violation(problem.data, bits)]
    else:
        feasible = permutations(range(problem.size))
    values = [problem.objective(problem.data, each) for each in feasible]
    return (max if problem.maximise else min)(value for value in values if value < inf)


def course(result):
    steps = [(step.evaluations, step.objective) for step in result.trace]
    return result.solution, result.evaluations, steps


@pytest.mark.parametrize(("method", "params"), SEATED)
def test_small_orders_are_solved_in_either_sense(method, params):
    for size, fault, maximise in product(range(1, 7), (SOUND, BARRED), (False, True)):
        wanted = best(problem := Seating(size, fault, maximise))
        result = solve(problem, method, max_evaluations=20_000, target=wanted, **params)
        assert result.objective == wanted
        assert result.evaluations < 20_000


@pytest.mark.parametrize(
    ("problem", "method", "params"),
    [(Seating(20), *each) for each in SEATED] + [(Counted(20, 6), *each) for each in COUNTED],
)
def test_limits_are_met_exactly_and_runs_repeat(problem, method, params):
    copy = pickle.loads(pickle.dumps(problem))
    for limit in 1, 2, 7, 61, 500, 5_000:
        one, other = (solve(p, method, max_evaluations=limit, **params) for p in (problem, copy))
        assert one.evaluations == limit
        assert course(one) == course(other)
    begun = solve(problem, method, start=one.solution, stall=300, **params)
    assert begun.trace[0].objective == one.objective
    assert begun.evaluations == begun.trace[-1].evaluations + 300


@pytest.mark.parametrize(("method", "params"), COUNTED)
def test_a_search_crosses_infeasible_ground(method, params):
    problem = Counted(9, 3)
    result = solve(problem, method, max_evaluations=20_000, start=[1] * 9, **params)
    assert result.objective == pytest.approx(best(problem))


def test_a_run_that_finds_nothing_feasible_says_how_near_it_came():
    result = solve(Counted(30, -2), "hill-climbing", max_evaluations=20_000)
    assert result.message.startswith("found nothing feasible; the least violation was 2,")


@pytest.mark.parametrize(("method", "params"), SEATED)
@pytest.mark.parametrize(("fault", "error"), [(NAN, RunError), (RAISING, KeyError)])
def test_a_fault_in_a_kernel_ends_the_run(method, params, fault, error):
    with pytest.raises(error, match=r"NaN|no such seat"):
        solve(Seating(4, fault), method, max_evaluations=20_000, **params)


def test_a_repair_must_leave_a_solution():
    with pytest.raises(RunError, match="repair leaves a number"):
        solve(Counted(9, 3, SPOILING), "lns")


def test_update_gets_only_the_moves_that_it_knows():
    assert solve(problem := Updated(7), "lns", max_evaluations=20_000).objective == best(problem)


def test_a_ring_without_a_delta_keeps_its_direction():
    assert solve(problem := OneWay(7), "ils", max_evaluations=20_000).objective == best(problem)


class Listed(Seating):
    def random_solution(self, rng):
        return rng.sample(range(self.size), self.size)

    def crossover(self, mother, father, rng):
        return [*mother[:2], *(each for each in father if each not in mother[:2])]


class Redrawn(Listed):
    def random_neighbour(self, order, rng):
        return self.crossover(self.random_solution(rng), order, rng)


@pytest.mark.parametrize("kind", [Listed, Redrawn])
@pytest.mark.parametrize("method", ["random", "evolution", "tabu", "auto", LATE_ACCEPTANCE])
def test_methods_of_the_class_may_give_lists(kind, method):
    assert solve(problem := kind(4), method, max_evaluations=2_000).objective == best(problem)


def test_lns_says_why_it_cannot_use_a_neighbour_in_python():
    with pytest.raises(InputError, match="the space's own cost and random_neighbour"):
        solve(Redrawn(5), "lns")


class Strict(reworklab.Bits):
    @staticmethod
    def objective(data, bits):
        return inf if bits[0] + bits[1] + bits[2] + bits[3] + bits[4] + bits[5] else 0.0


def test_after_an_infinite_start_the_empty_set_is_tried():
    assert solve(Strict(6), "annealing", max_evaluations=2).objective == 0
