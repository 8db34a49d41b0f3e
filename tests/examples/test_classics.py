"""The examples' kernels run as Python here, against plain recounts."""

from itertools import permutations, product
from math import inf
from pathlib import Path
from runpy import run_path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from problems.spaces.changes import apply_to
from reworklab.moves import SHIFT, Move

FOLDER = Path(__file__).parents[2] / "examples" / "classics"
FlowShop, Tsp, Qap, Knapsack = (
    run_path(str(FOLDER / f"{file}.py"))[file.title().replace("_", "")]
    for file in ("flow_shop", "tsp", "qap", "knapsack")
)
generators, sizes = st.integers(0, 2**32).map(np.random.default_rng), st.integers(5, 7)
few = settings(max_examples=15)


def neighbours(problem, solution):
    landscape, places = problem._new_landscape(problem._compiled_kernels()), range(problem.size + 1)
    landscape.current[:] = solution
    for kind, i, j, k in product(problem.moves, places, places, places):
        if (k and kind != SHIFT) or not landscape.is_proper(move := Move(kind, i, j, k)):
            continue
        apply_to(after := solution.copy(), move)
        yield move, after


def makespan(times, order):
    ends = {}
    for place, job in enumerate(order):
        for machine, time in enumerate(times[job]):
            ready = max(ends.get((place - 1, machine), 0), ends.get((place, machine - 1), 0))
            ends[place, machine] = ready + time
    return max(ends.values())


@few
@given(generators, st.integers(1, 5), st.integers(1, 4))
def test_the_best_insertion_is_the_best_of_all_places_whatever_came_before(rng, jobs, machines):
    shop = FlowShop(times := rng.integers(0, 20, (jobs, machines)))
    state = shop.state(shop.data, np.arange(jobs))
    for _ in range(10):
        job, *order = rng.permutation(jobs)[: rng.integers(1, jobs + 1)].tolist()
        spans = [makespan(times, [*order[:p], job, *order[p:]]) for p in range(len(order) + 1)]
        place, span = shop.best_insertion(shop.data, state, np.array(order, int), job)
        assert span == spans[place] == min(spans)
        assert shop.objective(shop.data, [job, *order]) == spans[0]
    assert shop.lower_bound() <= min(makespan(times, each) for each in permutations(range(jobs)))


@few
@given(generators, sizes, st.booleans())
def test_the_deltas_of_a_tour(rng, size, symmetric):
    matrix = rng.integers(0, 50, (size, size))
    tsp, tour = Tsp(matrix := matrix + symmetric * matrix.T), rng.permutation(size)
    for move, after in neighbours(tsp, tour):
        change = tsp.delta(tsp.data, 0, tour, move, inf)
        assert tsp.objective(tsp.data, tour) + change == matrix[after, np.roll(after, -1)].sum()


@few
@given(generators, sizes)
def test_the_table_of_an_asymmetric_assignment_with_diagonals(rng, size):
    flows, distances = rng.integers(-5, 20, (2, size, size))
    qap, sites = Qap(flows, distances), rng.permutation(size)
    for move, after in neighbours(qap, sites):
        table, cost = qap.state(qap.data, sites), (flows * distances[np.ix_(after, after)]).sum()
        assert qap.objective(qap.data, sites) + qap.delta(qap.data, table, sites, move, inf) == cost
        qap.update(qap.data, table, sites, move)
        assert (table == qap.state(qap.data, after)).all()


@few
@given(generators, sizes)
def test_the_deltas_of_a_knapsack(rng, size):
    profits, weights, room = rng.integers(0, 9, size), rng.integers(0, 9, (2, size)), [12, 15]
    sack, chosen = Knapsack(profits, weights, room), rng.integers(0, 2, size)
    for move, after in neighbours(sack, chosen):
        excess = sack.state(sack.data, chosen)
        change, violation = sack.delta(sack.data, excess, chosen, move, -inf)
        assert sack.objective(sack.data, chosen) + change == profits @ after
        assert violation == pytest.approx(sack.violation(sack.data, after))
        assert (violation == 0) == (weights @ after <= room).all()
        sack.update(sack.data, excess, chosen, move)
        assert (excess == weights @ after - room).all()


@pytest.fixture(params=["plain", "Windows"])
def read(request, tmp_path):
    def read(kind, text):
        saved = text if request.param == "plain" else "\ufeff" + text.replace("\n", "\r\n")
        (tmp_path / "instance").write_bytes(saved.encode())
        return kind.read(tmp_path / "instance")

    return read


TAILLARD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
TAILLARD += " 3 2 8736 20 18\nprocessing times :\n 1 2 3\n 4 5 6\n"
NAMED = " +++\n\n instance car1\n\n +++\n A 3x2 instance\n 3 2\n 0 1 1 4\n 0 2 1 5\n 0 3 1 6\n"


@pytest.mark.parametrize(
    ("text", "count"),
    [
        (TAILLARD, 1),
        (TAILLARD * 10, 10),
        ("These are from\n1978 and 1995.\n" + NAMED * 2 + " +++ END OF DATA +++", 2),
        ("3 2\n1 1 2 4\n1 2 2 5\n1 3 2 6\n", 1),
        ("3 2\n1 2 3\n4 5 6", 1),
        ("3 2\n1 4\n2 5\n3 6", 1),
        ("3 2\n0 1 1 4\n0 2 1 5\n0 3 1 6\n", 1),
    ],
)
def test_flow_shop_files(read, text, count):
    found = [shop.data.tolist() for shop in read(FlowShop, text)]
    assert found == [[[1, 4], [2, 5], [3, 6]]] * count


def cities(kind, lines):
    head = f"NAME: x\nTYPE : TSP\nDIMENSION:\t3\nCOMMENT : DIMENSION: 9\nEDGE_WEIGHT_TYPE :{kind}"
    return f"{head}\nNODE_COORD_SECTION\n{lines}\nEOF\n"


def matrix(form, numbers):
    head = f"DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {form} \n"
    return f"{head}EDGE_WEIGHT_SECTION\n{numbers}\nDISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n"


@pytest.mark.parametrize(
    ("kind", "lines", "wanted"),
    [
        ("EUC_2D", "1 0 0\n3 1.0e+01 10\n2 -3 4", [5, 14]),
        ("EUC_2D", "1 0 0\n2 3e9 4e9\n3 0 1.5", [5_000_000_000, 2]),
        ("CEIL_2D", "1 0 0\n2 3 4\n3 10 10", [5, 15]),
        ("ATT", "1 0 0\n2 30 10\n3 10 10", [10, 5]),
        ("GEO", "1 0 0\n2 0 1.30\n3 -0.30 0", [167, 56]),  # A degree is 111.32 km.
    ],
)
def test_tsplib_coordinates(read, kind, lines, wanted):
    assert read(Tsp, cities(kind, lines)).data[0, 1:].tolist() == wanted


@pytest.mark.parametrize(
    ("forms", "numbers"),
    [
        ("FULL_MATRIX", "0 1 2 3 1 0 4 5\n2 4 0 6 3 5 6 0"),
        ("UPPER_ROW LOWER_COL", "1 2 3\n4 5\n6"),
        ("LOWER_ROW UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_tsplib_matrices(read, forms, numbers):
    wanted = [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    for form in forms.split():
        assert read(Tsp, matrix(form, numbers)).data.tolist() == wanted


def test_an_asymmetric_matrix_keeps_its_direction(read):
    tsp = read(Tsp, "TYPE: ATSP\n" + matrix("FULL_MATRIX", " ".join(map(str, range(16)))))
    assert (tsp.data[0, 1], tsp.data[1, 0]) == (1, 4)


@pytest.mark.parametrize("head", ["2\n\n", "\n 2 70\n", "2 "])
def test_qaplib_files(read, head):
    flows, distances, *_ = read(Qap, head + "1 2 3 4\n\n5 6\n7 8\n").data
    assert (flows.tolist(), distances.tolist()) == ([[1, 2], [3, 4]], [[5, 6], [7, 8]])


SACK = " 3 2 0\n 1.5 2 3\n 4 5 6 7\n 8 9\n 10 11\n"
SECOND_SACK = "2 3\n1.5 2 3\n10 11\n4 5 6\n7 8 9\n\n3\n"


@pytest.mark.parametrize(
    ("text", "count"), [(SACK, 1), ("2\n" + SACK * 2, 2), (SECOND_SACK, 1), (SECOND_SACK * 2, 2)]
)
def test_knapsack_files(read, text, count):
    found = [[part.tolist() for part in sack.data[:3]] for sack in read(Knapsack, text)]
    assert found == [[[1.5, 2, 3], [[4, 7], [5, 8], [6, 9]], [10, 11]]] * count


@pytest.mark.parametrize(
    ("kind", "text", "message"),
    [
        (FlowShop, TAILLARD[:-3], "5 numbers for 3 jobs on 2 machines"),
        (FlowShop, "2 1\n1.5 2", "1.5"),
        (FlowShop, "2 1\n-1 2", "whole numbers from 0"),
        (FlowShop, NAMED.replace("0 2 1 5", "1 2 0 5"), "is it a job shop"),
        (FlowShop, TAILLARD + "machines :\n 2 1\n 1 2\n 1 2\n", "job shops or open shops"),
        (Qap, "2 2\n0 5 1 6\n1 7 0 8\n", "is it a job shop"),
        (Qap, "3 70\n2 3 1\n", "holds a solution"),
        (Knapsack, SECOND_SACK.replace("\n", " "), "fit neither"),
        (Knapsack, SACK.replace("2 0", "2\n0"), "fit neither"),
        (Knapsack, "", "fit neither"),
        (Tsp, cities("EUC_2D", "1 0 0\n2 3 4"), "6 numbers for 3 cities"),
        (Tsp, cities("XRAY1", "1 0 0\n2 3 4\n3 1 1"), "XRAY1 is not supported"),
        (Tsp, matrix("UPPER_ROW", "1"), "1 numbers for a UPPER_ROW"),
        (Tsp, "TYPE: CVRP\n", "only the types TSP and ATSP"),
        (Tsp, "1 0 0\n", "needs a DIMENSION"),
        (Qap, "2 70\n1 2 3 4 5 6 7", "7 numbers for two matrices of size 2"),
        (Knapsack, "1\n" + SACK[:-4], "instance 1 lacks"),
        (Knapsack, "2\n" + SACK, "announces 2 instances, and holds 1"),
    ],
)
def test_a_damaged_file_is_refused(read, kind, text, message):
    with pytest.raises(ValueError, match=message):
        read(kind, text)
