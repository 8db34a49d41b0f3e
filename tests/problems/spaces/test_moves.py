from itertools import permutations
from math import inf, nan
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reworklab import InputError, moves

KINDS = st.sampled_from([tuple, list, np.array])
RNGS = st.integers(0, 10**6).map(Random)
SIZES = st.integers(0, 9)
CROSSOVERS = [moves.order_crossover, moves.partially_mapped_crossover]


def bounds_of(numbers):
    ranges = st.tuples(numbers, numbers).map(sorted) | numbers.map(lambda end: (end, end))
    return st.lists(ranges, max_size=5)


REALS, INTEGERS = bounds_of(st.floats(-1e9, 1e9)), bounds_of(st.integers(-20, 20))


def child_of(move, kind, parents, *others):
    """The child as a list, once it is seen to be new, of its parents' kind, and harmless."""
    given = [kind(parent) for parent in parents]
    child = move(*given, *others)
    assert [list(each) for each in given] == [list(each) for each in parents]
    assert type(child) is type(given[0])
    assert kind is tuple or all(child is not each for each in given)
    return list(child)


def differences(one, other):
    return sum(a != b for a, b in zip(one, other, strict=True))


def within(vector, bounds):
    return all(low <= x <= high for x, (low, high) in zip(vector, bounds, strict=True))


@pytest.mark.parametrize("move", [moves.swap, moves.insert, moves.reverse])
@given(SIZES, KINDS, RNGS)
def test_a_move_gives_another_permutation(move, size, kind, rng):
    order = moves.random_permutation(size, rng)
    child = child_of(move, kind, [order], rng)
    assert sorted(child) == list(range(size))
    assert (child != list(order)) == (size > 1)


@pytest.mark.parametrize(
    ("move", "neighbours"),
    [
        (moves.swap, "bacd cbad dbca acbd adcb abdc"),
        (moves.insert, "bacd bcad bcda acbd acdb cabd abdc dabc adbc"),
        (moves.reverse, "bacd cbad dcba acbd adcb abdc"),
    ],
)
def test_a_move_reaches_its_whole_neighbourhood(move, neighbours):
    rng = Random(0)
    assert {"".join(move(list("abcd"), rng)) for _ in range(300)} == set(neighbours.split())


@pytest.mark.parametrize("crossover", CROSSOVERS)
@given(SIZES, KINDS, RNGS)
def test_a_crossover_gives_a_permutation(crossover, size, kind, rng):
    parents = [moves.random_permutation(size, rng) for _ in range(2)]
    assert sorted(child_of(crossover, kind, parents, rng)) == list(range(size))


def plain_order(mother, father, start, stop):
    others = iter(item for item in father if item not in mother[start:stop])
    return tuple(item if start <= at < stop else next(others) for at, item in enumerate(mother))


def plain_mapped(mother, father, start, stop):
    def mapped(item):
        return mapped(father[mother.index(item)]) if item in mother[start:stop] else item

    return (*map(mapped, father[:start]), *mother[start:stop], *map(mapped, father[stop:]))


@pytest.mark.parametrize(
    ("crossover", "plain"), list(zip(CROSSOVERS, [plain_order, plain_mapped], strict=True))
)
def test_a_crossover_gives_the_children_of_its_definition(crossover, plain):
    mother, rng = tuple("abcd"), Random(0)
    stretches = [(start, stop) for stop in range(5) for start in range(stop)]
    for father in permutations(mother):
        children = {crossover(mother, father, rng) for _ in range(150)}
        assert children == {plain(mother, father, *stretch) for stretch in stretches}


@given(st.permutations("aabbbc"), st.permutations("aabbbc"), RNGS)
def test_order_crossover_keeps_repeated_items(mother, father, rng):
    assert sorted(moves.order_crossover(mother, father, rng)) == list("aabbbc")


@given(SIZES, KINDS, RNGS)
def test_a_flip_inverts_one_bit(size, kind, rng):
    bits = moves.random_bits(size, rng)
    child = child_of(moves.flip, kind, [bits], rng)
    assert set(child) <= {0, 1}
    assert differences(bits, child) == min(1, size)


def test_a_flip_keeps_the_type_of_a_bit():
    assert repr([moves.flip([bit], Random(0)) for bit in (True, 0)]) == "[[False], [1]]"


def test_uniform_crossover_takes_each_place_from_either_parent():
    rng = Random(0)
    children = {moves.uniform_crossover((1, 2), (3, 4), rng) for _ in range(50)}
    assert children == {(1, 2), (1, 4), (3, 2), (3, 4)}


@given(REALS, KINDS, RNGS)
def test_vectors_stay_within_their_bounds(bounds, kind, rng):
    mother, father = (moves.random_vector(bounds, rng) for _ in range(2))
    stepped = child_of(moves.step, kind, [mother], bounds, rng)
    blended = child_of(moves.blend, kind, [mother, father], bounds, rng)
    assert all(within(vector, bounds) for vector in (mother, stepped, blended))
    assert differences(mother, stepped) <= 1


@given(INTEGERS, KINDS, RNGS)
def test_a_step_changes_one_coordinate_if_any_is_free(bounds, kind, rng):
    free = any(low < high for low, high in bounds)
    whole = moves.random_integers(bounds, rng)
    for move, vector in (moves.step, tuple(map(float, whole))), (moves.integer_step, whole):
        child = child_of(move, kind, [vector], bounds, rng)
        assert within(child, bounds)
        assert differences(vector, child) == free
    assert all(value == int(value) for value in child)


def test_an_integer_step_reaches_every_other_value():
    rng = Random(0)
    assert {moves.integer_step((0,), [(0, 4)], rng)[0] for _ in range(200)} == {1, 2, 3, 4}


def test_a_blend_reaches_beyond_its_parents_as_far_as_asked():
    rng = Random(0)
    values = [moves.blend([2.0], [4.0], [(0, 9)], rng, reach=0.25)[0] for _ in range(300)]
    assert 1.5 <= min(values) < 1.6
    assert 4.4 < max(values) <= 4.5


@pytest.mark.parametrize("draw", [moves.random_vector, moves.random_integers])
@pytest.mark.parametrize("faulty", [(2, 1), (0, inf), (nan, 1)])
def test_faulty_bounds_are_named(draw, faulty):
    with pytest.raises(InputError, match=r"bounds\[1\]"):
        draw([(0, 1), faulty], Random(0))
