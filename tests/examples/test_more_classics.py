"""The examples on integers, lists and repeated elements, from their files to their optima."""

from itertools import permutations, product
from pathlib import Path
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reworklab
from reworklab import InputError, solve
from reworklab.moves import CHANGE, SWAP, Move

FOLDER = Path(__file__).parents[2] / "examples" / "classics"
WHEEL = "c A wheel of five spokes needs four colours.\np edge 6 10\n" + "".join(
    f"e {rim} {rim % 5 + 1}\ne {rim} 6\n" for rim in range(1, 6)
)
ROUTES = (
    "NAME : cross\nTYPE : CVRP\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 10\n"
    "NODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 0 -5\n"
    "DEMAND_SECTION\n1 0\n2 4\n3 5\n4 6\nDEPOT_SECTION\n1\n-1\nEOF\n"
)
SHOP = "# Three jobs.\n3 3\n0 3 1 2 2 2\n0 2 2 1 1 4\n1 4 2 3 0 1\n"
AGENTS = "2 5\n4 6 3 8 5\n7 2 6 3 9\n3 4 2 5 3\n4 3 5 2 4\n7 9\n"


@pytest.fixture
def load(tmp_path):
    def loaded(name, text, **fields):
        (path := tmp_path / "instance.txt").write_text(text)
        kind = name.title().replace("_", "")
        return reworklab.load(path, f"{FOLDER / name}.py:{kind}", fields)

    return loaded


@pytest.mark.slow
def test_a_study_crosses_its_files_with_the_fields_of_read(tmp_path):
    (tmp_path / "wheel.col").write_text(WHEEL)
    study = {
        "problem": f"{FOLDER}/colouring.py:Colouring",
        "instances": [tmp_path / "wheel.col"],
        "design": {"colours": [3, 4]},
        "methods": [{"name": "tabu"}],
    }
    runs = reworklab.run_study(study, tmp_path / "out", jobs=1, progress=False)
    found = runs[["instance", "colours", "objective", "status"]].to_numpy().tolist()
    assert sorted(found) == [["wheel_3", 3, 1, "feasible"], ["wheel_4", 4, 0, "optimal"]]


def test_an_assignment_is_solved_within_its_capacities(load):
    problem = load("assignment", AGENTS)
    least = min(problem.cost(each) for each in product((0, 1), repeat=5))
    assert solve(problem, "lns", max_evaluations=3_000).objective == least


@pytest.mark.slow
def test_a_job_shop_is_solved_and_passes_the_check(load):
    problem = load("job_shop", SHOP)
    least = min(problem.cost(order) for order in set(permutations([0, 1, 2] * 3)))
    assert solve(problem, max_evaluations=3_000).objective == least == 11
    reworklab.check_problem(problem, max_evaluations=100)


def test_routes_are_read_with_rounded_distances(load):
    problem = load("cvrp", ROUTES)
    assert reworklab.evaluate(problem, [[0, 1], [2]]).objective == 3 + 4 + 5 + 2 * 5
    assert not reworklab.evaluate(problem, [[0, 1, 2]]).feasible


@pytest.mark.parametrize(
    ("name", "text", "fields", "cause"),
    [
        ("colouring", WHEEL, {}, "colours"),
        ("colouring", WHEEL + "n 1 5\n", {"colours": 3}, "no line `e FROM TO`"),
        ("colouring", "p cnf 2 1\n1 2 0\n", {"colours": 3}, "p edge"),
        ("cvrp", ROUTES.replace("CAPACITY", "DISTANCE : 9\nCAPACITY"), {}, "DISTANCE is no part"),
        ("cvrp", ROUTES.replace(": CVRP", ": VRPTW"), {}, "TYPE CVRP"),
        ("job_shop", "2 3\n1 2 3\n4 5 6\n", {}, "a line a job"),
        ("job_shop", "1 2\n1 5 1 6\n", {}, "each machine once"),
        ("assignment", SHOP.partition("\n")[2] + "1 2 3 4", {}, "not those of 1 instances"),
    ],
)
def test_a_neighbouring_format_is_refused(load, name, text, fields, cause):
    with pytest.raises(InputError, match=cause):
        load(name, text, **fields)


def machine_orders(problem, order):
    machine, _ = problem.state(problem.data, order)
    return [order[machine[:-1] == each].tolist() for each in range(4)]


@settings(max_examples=20)
@given(st.integers(0, 999))
def test_carrying_a_step_changes_the_order_on_its_machine_alone(seed):
    rng = np.random.default_rng(seed)
    fields = {"machines": [rng.permutation(4).tolist() for _ in range(4)]}
    fields["times"] = rng.integers(1, 9, (4, 4)).tolist()
    problem = reworklab.load(fields, f"{FOLDER}/job_shop.py:JobShop")
    order, moves = problem.random_solution(Random(seed)), []
    state = problem.state(problem.data, order)
    listing = SimpleNamespace(add=lambda *move: moves.append(Move(*move, 0)))
    problem.on_critical_path(problem.data, state, order, listing)
    for move in moves:
        problem.carry(problem.data, state, after := order.copy(), move)
        pairs = zip(machine_orders(problem, order), machine_orders(problem, after), strict=True)
        assert {n for n, (old, new) in enumerate(pairs) if old != new} == {state[0][move.i]}
    child = problem.crossover(order, problem.random_solution(Random(0)), Random(seed))
    assert sorted(child) == sorted(order)


class Dials(reworklab.Integers):
    candidates = "a user's attribute, which no search touches"

    def __init__(self, values, wrong=0):
        super().__init__(3, (np.arange(3), wrong), values)

    @staticmethod
    def objective(data, dials):
        return dials[0] + dials[1] + dials[2]

    @staticmethod
    @reworklab.candidates
    def downwards(data, state, dials, moves):
        moves.add(CHANGE, 2 + data[1], (dials[2] + 1) % 2)


def test_each_place_keeps_to_its_own_values():
    problem, rng = Dials([1, 1000, 2]), Random(0)
    solution, seen = problem.random_solution(rng), set()
    for _ in range(300):
        seen.add(tuple((solution := problem.random_neighbour(solution, rng)).tolist()))
    assert [{each[0] for each in seen}, {each[2] for each in seen}] == [{0}, {0, 1}]
    problem.moves = (SWAP,)
    assert [each.tolist() for each in problem.neighbours([0, 1, 0])] == [[0, 0, 1]]
    with pytest.raises(InputError, match="values should be a whole number from 1, or 3 of them"):
        Dials([1, 2])


def test_the_check_names_a_candidate_that_is_no_move():
    with pytest.raises(AssertionError, match="lists CHANGE with i=3"):
        reworklab.check_problem(Dials(2, wrong=1))
