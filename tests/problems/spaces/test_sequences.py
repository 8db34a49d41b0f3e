from itertools import permutations, product
from math import inf
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from reworklab import InputError, solve
from reworklab.moves import INSERT, REVERSE, SHIFT, SWAP, TAILS, Move


class Queues(reworklab.Sequences):
    """Machines of different speeds, with setups, of which each takes `room` jobs."""

    def __init__(self, size, count, room, total="sum", near=False, maximise=False, strict=False):
        times = np.random.default_rng(size).integers(1, 50, (size + 1, size))
        self.maximise = maximise
        rows = np.argsort(times[:-1], axis=1)[:, :3] if near else None
        super().__init__(size, (times, room, strict), count, rows, total)

    @staticmethod
    def objective(data, jobs, machine):
        before, end = len(data[0]) - 1, 0.0
        for job in jobs:
            before, end = job, end + data[0][before, job] * (1 + machine)
        return inf if data[2] and len(jobs) > data[1] else end

    @staticmethod
    def violation(data, jobs, machine):
        return max(0, len(jobs) - data[1])


def plainly(problem, lists):
    values = [problem.objective(problem.data, jobs, n) for n, jobs in enumerate(lists)]
    excess = sum(problem.violation(problem.data, jobs, 0) for jobs in lists)
    return (sum if problem.total == "sum" else max)(values), excess


def optimum(problem, count):
    values = []
    for order in permutations(range(problem.size)):
        for cuts in product(range(problem.size + 1), repeat=count - 1):
            if list(cuts) == sorted(cuts):
                value, excess = plainly(problem, np.split(order, cuts))
                values += [] if excess else [value]
    return max(values) if problem.maximise else min(values)


@pytest.mark.parametrize("method", ["lns", "tabu"])
@pytest.mark.parametrize(("near", "maximise"), [(False, False), (True, False), (False, True)])
def test_small_instances_are_solved(method, near, maximise):
    problem = Queues(5, 3, 2, near=near, maximise=maximise)
    result = solve(problem, method, max_evaluations=30_000)
    assert (result.objective, 0) == plainly(problem, result.solution) == (optimum(problem, 3), 0)


@reworklab.search
def recounting(walk, params):
    """A move's cost is that of the lists after it, which a move of nothing gives."""
    while walk.has_budget():
        trial = walk.try_move(walk.random_move())
        walk.accept(trial)
        again = walk.try_move(Move(SWAP, 0, 0, 0))
        if again.cost < inf and again.cost != trial.cost:
            raise ValueError("a move's cost differs from a recount")
        if walk.random() < 0.05:
            walk.keep()
        elif walk.random() < 0.05:
            walk.restore()


@pytest.mark.parametrize("total", ["sum", "max"])
def test_a_move_costs_what_a_recount_gives(total):
    for size, count, room in (1, 1, 1), (5, 3, 2), (40, 2, 25), (30, 9, 5):
        problem = Queues(size, count, room, total, near=size > 5)
        result = solve(problem, recounting, max_evaluations=50_000)
        assert (result.objective, 0) == plainly(problem, result.solution)
        assert size != 5 or result.objective == optimum(problem, count)


def test_infinite_lists_do_not_hide_a_feasible_start():
    assert solve(Queues(60, 20, 3, strict=True), "lns", max_evaluations=10).status == "feasible"


@pytest.mark.parametrize(
    ("move", "after"),
    [
        (Move(SWAP, 0, 6, 0), [[4, 1, 2], [], [3, 0, 5]]),
        (Move(INSERT, 1, 3, 0), [[0, 2], [1], [3, 4, 5]]),
        (Move(INSERT, 7, 0, 0), [[5, 0, 1, 2], [], [3, 4]]),
        (Move(REVERSE, 0, 2, 0), [[2, 1, 0], [], [3, 4, 5]]),
        (Move(REVERSE, 1, 6, 0), [[0, 4, 3], [], [2, 1, 5]]),
        (Move(SHIFT, 0, 2, 6), [[2], [], [3, 0, 1, 4, 5]]),
        (Move(TAILS, 1, 7, 0), [[0, 5], [], [3, 4, 1, 2]]),
        (Move(SWAP, 0, 3, 0), None),
        (Move(INSERT, 0, 8, 0), None),
        (Move(SHIFT, 2, 4, 7), None),
    ],
)
def test_what_each_move_does(move, after):
    problem = Queues(6, 3, 6)
    landscape = problem._new_landscape(problem._compiled_kernels())
    moved = landscape.moved(problem._array([[0, 1, 2], [], [3, 4, 5]]), move)
    assert (moved if moved is None else problem.to_data(moved)) == after


@given(st.integers(1, 9), st.integers(1, 4), st.integers(0, 99))
def test_children_and_neighbours_hold_each_element_once(size, count, seed):
    problem, rng = Queues(size, count, size), Random(seed)
    mother, father = problem.random_solution(rng), problem.random_solution(rng)
    for child in problem.crossover(mother, father, rng), problem.random_neighbour(mother, rng):
        assert len(child) == count
        assert sorted(each for items in child for each in items) == list(range(size))


@pytest.mark.parametrize("start", [[[0, 1], [1]], [[0], [1], [2]], [0, 1, 2], [[0, 1, 2.5]], "abc"])
def test_a_start_that_is_no_solution_is_refused(start):
    with pytest.raises(InputError, match="2 lists that hold the numbers from 0 to 2"):
        solve(Queues(3, 2, 3), "lns", start=start)


def test_a_run_without_a_feasible_solution_gives_the_least_infeasible():
    result = solve(problem := Queues(9, 2, 3), "tabu", stall=300)
    assert (result.status, result.solution) == ("unknown", None)
    assert plainly(problem, result.details["least_infeasible"])[1] == 3
    assert "the least violation was 3" in result.message
    assert result.message.endswith("it stalled")


def test_a_falling_violation_is_no_stall():
    start = [list(range(300)), *[[]] * 99]
    assert solve(Queues(300, 100, 4), "tabu", start=start, stall=1_000).status == "feasible"
