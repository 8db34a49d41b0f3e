"""The searches' loops on problems that offer their steps in Python."""

from itertools import product
from math import inf, nan

import pytest

import reworklab
from reworklab import InputError, RunError, solve

SEARCHES = "random", "hill-climbing", "tabu", "annealing", "evolution", "ils", "lns", "auto"
SEARCHES += "vns", "late-acceptance"
PROFITS, WEIGHTS = (9, 4, 7, 3, 8, 5, 6), (6, 2, 5, 1, 7, 3, 4)


def total(values, bits):
    return sum(value * bit for value, bit in zip(values, bits, strict=True))


BEST = max(total(PROFITS, b) for b in product((0, 1), repeat=7) if total(WEIGHTS, b) <= 13)


class Packing(reworklab.Stepwise):
    room = 13

    def value(self, bits):
        return total(PROFITS, bits) * (1 if getattr(self, "maximise", False) else -1)

    def excess(self, bits):
        return max(0, total(WEIGHTS, bits) - self.room)

    def cost(self, bits):
        return inf if self.excess(bits) else self.value(bits)

    def random_solution(self, rng):
        return tuple(rng.randrange(2) for _ in PROFITS)

    def random_move(self, bits, rng):
        return rng.randrange(len(bits))

    def moved(self, bits, place):
        return (*bits[:place], 1 - bits[place], *bits[place + 1 :])

    def destroy(self, bits, count, rng):
        cleared = rng.sample(range(len(bits)), count)
        return [None if place in cleared else bit for place, bit in enumerate(bits)]

    def repair(self, rest, rng):
        return tuple(rng.randrange(2) if bit is None else bit for bit in rest)

    def to_data(self, bits):
        return list(bits)


class ByDelta(Packing):
    def delta(self, bits, place, most):
        return self.cost(self.moved(bits, place)) - self.cost(bits)


class Crossing(Packing):
    cost, violation = Packing.value, Packing.excess


class CrossingByDelta(Crossing):
    def delta(self, bits, place, most):
        after = self.moved(bits, place)
        return self.cost(after) - self.cost(bits), self.violation(after)


KINDS = Packing, ByDelta, Crossing, CrossingByDelta


def variant(kind, **changes):
    return type(kind.__name__, (kind,), changes)()


def course(result):
    steps = [(step.evaluations, step.objective) for step in result.trace]
    return result.solution, result.evaluations, steps


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", SEARCHES)
def test_each_search_nears_the_optimum_alike_in_either_sense(kind, method):
    low = solve(kind(), method, max_evaluations=3_000, target=-BEST)
    high = solve(variant(kind, maximise=True), method, max_evaluations=3_000, target=BEST)
    assert -low.objective == high.objective >= BEST - 1
    assert (low.solution, low.evaluations) == (high.solution, high.evaluations)
    assert (low.evaluations < 3_000) == (high.objective == BEST)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", SEARCHES)
def test_a_limit_is_met_exactly_and_a_run_repeats(kind, method):
    for limit in 1, 2, 7, 61, 200:
        one, other = (solve(kind(), method, seed=3, max_evaluations=limit) for _ in range(2))
        assert one.evaluations == limit
        assert course(one) == course(other)


@pytest.mark.parametrize("method", ["annealing", "hill-climbing", "ils", "lns"])
def test_deltas_lead_where_recounts_do(method):
    plain, quick = (
        solve(variant(kind, room=99), method, max_evaluations=100) for kind in (Packing, ByDelta)
    )
    assert plain.solution == quick.solution


@pytest.mark.parametrize("kind", [Crossing, CrossingByDelta])
@pytest.mark.parametrize("method", SEARCHES)
def test_a_run_that_finds_nothing_feasible_says_how_near_it_came(kind, method):
    result = solve(variant(kind, room=-2), method, max_evaluations=1_000)
    assert result.status == "unknown"
    assert "the least violation was 2" in result.message


@pytest.mark.parametrize("method", SEARCHES)
def test_a_search_stalls(method):
    result = solve(CrossingByDelta(), method, stall=150)
    assert result.evaluations == result.trace[-1].evaluations + 150


@pytest.mark.parametrize(
    ("change", "message"), [(-1000, "off a recount"), (nan, "the cost of a solution is NaN")]
)
def test_a_wrong_delta_ends_the_run(change, message):
    with pytest.raises(RunError, match=message):
        solve(variant(ByDelta, room=99, delta=lambda *_: change), "annealing")


def having(base, *names, **more):
    shared = "room", "value", "excess", "cost", "random_solution", "to_data"
    return type("Own", (base,), {name: getattr(ByDelta, name) for name in shared + names} | more)()


def flipped(_, bits, rng):
    return Packing().moved(bits, rng.randrange(len(bits)))


@pytest.mark.parametrize(
    ("problem", "method", "message"),
    [
        (having(reworklab.Stepwise, "moved"), "annealing", "no random_move, nor a random_neigh"),
        (having(reworklab.Stepwise, "delta", random_neighbour=flipped), "ils", "`delta` needs"),
        (having(reworklab.Stepwise, "destroy", random_neighbour=flipped), "lns", "no repair, "),
        (having(reworklab.Problem, random_neighbour=flipped), "lns", "no destroy and no repair"),
    ],
)
def test_a_missing_step_is_named(problem, method, message):
    with pytest.raises(InputError, match=message):
        solve(problem, method)


def test_auto_does_not_choose_a_search_that_lacks_a_step():
    problem = having(reworklab.Stepwise, "repair", random_neighbour=flipped)
    auto, annealed = (solve(problem, name, max_evaluations=300) for name in ("auto", "annealing"))
    assert course(auto) == course(annealed)


@pytest.mark.parametrize("method", sorted(set(SEARCHES) - {"lns"}))
def test_no_attribute_of_a_plain_problem_is_taken_for_a_step(method):
    names = "delta destroy repair violation objective moves size moved random_move state"
    names += " _judge _delta _walk _offers _equip _suited"
    plain = having(reworklab.Problem, random_neighbour=flipped)
    named = variant(type(plain), **dict.fromkeys(names.split(), pytest.fail))
    one, other = (solve(each, method, max_evaluations=300) for each in (plain, named))
    assert course(one) == course(other)
    assert one.objective < 0
