"""The move kernels of `Permutation` and `Bits`, against operations on lists."""

from itertools import combinations, permutations
from random import Random

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from problems.compiled import stream
from problems.compiled.draws import random_bits
from problems.spaces import bits as bit_strings
from problems.spaces import changes
from problems.spaces.kinds import FLIP, INSERT, REVERSE, SHIFT, SWAP, Move
from problems.spaces.orders import drawing, rings
from problems.spaces.orders.landscape import LISTED_STRETCH
from tests.problems.spaces.test_users_kernels import kind_with

KINDS = SWAP, INSERT, REVERSE, SHIFT
orders = st.integers(5, 12).flatmap(lambda size: st.permutations(range(size)))
kinds, seeds = st.sampled_from(KINDS), st.integers(0, 2**32)


def moved(items, move):
    (kind, i, j, k), items = move, list(items)
    if kind == SWAP:
        items[i], items[j] = items[j], items[i]
    elif kind == INSERT:
        items.insert(j, items.pop(i))
    elif kind == REVERSE:
        items[i : j + 1] = reversed(items[i : j + 1])
    elif kind == SHIFT:
        items[i:k] = items[j:k] + items[i:j]
    else:
        items[i] = 1 - items[i]
    return items


def arcs(order):
    return set(zip(order, [*order[1:], order[0]], strict=True))


def edges(order):
    return set(map(frozenset, arcs(order)))


def every_move(kind, size):
    if kind == SHIFT:
        return [Move(kind, *cuts) for cuts in combinations(range(size + 1), 3)]
    pairs = permutations if kind == INSERT else combinations
    return [Move(kind, i, j, 0) for i, j in pairs(range(size), 2)]


@numba.njit
def drawn(kind, close, size, ring, draws):
    move = drawing.any_move(kind, close, size, ring, random_bits(draws), draws)
    return move, changes.inverse(move, np.arange(size))


@numba.njit
def joined(kind, here, there, way, variant, size):
    move = drawing.joining(kind, here, there, way, variant, size)
    return move, drawing._is_proper(move, size, True)


@numba.njit
def turn(order, places, move):
    rings.apply_to_ring(order, places, move)


@given(orders, kinds, st.booleans(), st.booleans(), seeds)
def test_a_drawn_move_is_made_as_on_a_list_and_taken_back(order, kind, close, ring, seed):
    move, back = drawn(kind, close, len(order), ring, stream(Random(seed)))
    assert move in every_move(kind, len(order))
    changes.apply_to(array := np.array(order), move)
    assert array.tolist() == moved(order, move)
    changes.apply_to(array, back)
    assert array.tolist() == order


@given(orders, st.sampled_from([REVERSE, SHIFT]), seeds)
def test_a_move_on_the_shorter_part_gives_the_same_ring(order, kind, seed):
    move, _ = drawn(kind, False, len(order), True, stream(Random(seed)))
    array, places = np.array(order), np.argsort(order)
    turn(array, places, move)
    links = arcs if kind == SHIFT else edges
    assert links(array.tolist()) == links(moved(order, move))
    assert places.tolist() == np.argsort(array).tolist()


@given(st.integers(5, 9), kinds, st.sampled_from([1, -1]), st.integers(0, 2 * drawing.SHORT - 1))
def test_a_joining_move_makes_two_elements_neighbours(size, kind, way, variant):
    for here, there in permutations(range(size), 2):
        move, proper = joined(kind, here, there, way, variant, size)
        if proper:
            assert move in every_move(kind, size)
            if kind != SHIFT or (variant == 0 and (here + way) % size != there):
                assert {here, there} in edges(moved(range(size), move))


def listed(base, solution, kind):
    (problem := kind_with(base)(len(solution))).moves = (kind,)
    return [each.tolist() for each in problem.neighbours(solution)]


@given(st.integers(1, 7), kinds)
def test_each_move_is_listed_once(size, kind):
    found, wanted = listed(reworklab.Permutation, range(size), kind), every_move(kind, size)
    if kind == SHIFT:
        wanted = [m for m in wanted if LISTED_STRETCH in (m.j - m.i, m.k - m.j)]
        found = list(map(list, set(map(tuple, found))))
    assert sorted(found) == sorted(moved(range(size), move) for move in wanted)


@given(st.integers(2, 6), kinds, st.booleans())
def test_every_move_can_be_drawn(size, kind, close):
    draws = stream(Random(0))
    found = {drawn(kind, close, size, False, draws)[0] for _ in range(1_000)}
    assert found == set(every_move(kind, size))


@given(st.lists(st.integers(0, 1), min_size=1, max_size=20), st.sampled_from([FLIP, SWAP]), seeds)
def test_a_neighbour_of_bits_is_a_listed_one(bits, kind, seed):
    bit_strings.next_bits(array := np.array(bits), kind, stream(Random(seed)))
    near = listed(reworklab.Bits, bits, kind if len(set(bits)) == 2 else FLIP)
    assert array.tolist() in near
    assert bits not in near


@given(orders, seeds)
def test_a_child_keeps_a_part_of_its_mother_and_the_rest_in_its_fathers_order(mother, seed):
    father, places = Random(seed).sample(mother, len(mother)), range(len(mother))

    def child(kept):
        rest = (each for each in father if mother.index(each) not in kept)
        return [mother[place] if place in kept else next(rest) for place in places]

    stretches = [set(range(*ends)) for ends in combinations(range(len(mother) + 1), 2)]
    possible = [child(kept) for each in stretches for kept in (each, set(places) - each)]
    drawing.cross_orders(array := np.array(mother), np.array(father), stream(Random(seed)))
    assert array.tolist() in possible


@given(seeds)
def test_a_child_of_bits_takes_from_both_parents_and_keeps_what_they_share(seed):
    child, father = np.tile([0, 0, 1, 1], 40), np.tile([0, 1, 0, 1], 40)
    bit_strings.cross_bits(child, father, stream(Random(seed)))
    assert [set(column) for column in child.reshape(-1, 4).T] == [{0}, {0, 1}, {0, 1}, {1}]
