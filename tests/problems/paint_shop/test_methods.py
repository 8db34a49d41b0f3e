import json
from hashlib import sha256
from itertools import islice
from math import inf
from random import Random

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from experiments.studies.config import CONFIGS, load_study
from problems.paint_shop.generate import Factors, generate
from problems.paint_shop.problem import PaintShop
from tests.problems.paint_shop.oracle import optimum, shops, the_papers_factors
from tests.solved import CASES, cases

METHODS = ["feas", "gt-edd", "hill-climbing", "tabu"]


def generated(seed, **factors):
    return {"problem": "paint-shop", **generate(Factors(**factors), Random(seed))}


def words(result):
    return [f"{batch['product']}:{batch['operations']}" for batch in result.solution["batches"]]


@cases("paint-shop")
@pytest.mark.parametrize("method", METHODS)
def test_a_case_optimum_lies_between_bound_and_objective(case, method):
    result = reworklab.solve(case["instance"], method)
    if case["status"] == "infeasible":
        assert (result.status, result.solution) == ("infeasible", None)
    else:
        assert result.lower_bound <= case["objective"] <= result.objective


@given(shops())
def test_a_start_is_found_whenever_there_is_one_and_the_bound_holds(problem):
    best, result = optimum(problem), reworklab.solve(problem, "gt-edd")
    assert (result.status == "infeasible") == (best == inf)
    assert best == inf or problem.paper_bound() <= result.lower_bound <= best <= result.objective


def test_the_constructions_follow_their_rules():
    common = {"processing_time": 1, "setup_time": 1}
    late = {"name": "b", "demand": 1, "due_date": 9, **common}
    early = {"name": "a", "demand": 4, "max_batch": 4, "defects": [1, 4], **common}
    shop = {"problem": "paint-shop", "drying_time": 1, "buffer_capacity": 5}
    shop["products"] = [late, early]
    assert words(reworklab.solve(shop, "gt-edd")) == ["a:WWR", "a:WWR", "b:W"]
    assert words(reworklab.solve(shop, "feas")) == ["a:WWWW", "b:W", "a:RRR"]


@pytest.mark.parametrize("seed", range(10))
def test_each_search_improves_on_the_one_before(seed):
    problem = reworklab.load(generated(seed, drying_time=9))
    start, climbed, tabu = (reworklab.solve(problem, m).objective for m in METHODS[1:])
    assert start >= climbed >= tabu


@pytest.mark.parametrize("changes", [{}, {"idle": "at-end"}, {"buffer_capacity": 2}])
def test_a_plant_day_gets_a_start(changes):
    day = json.loads((CASES / "plant-day.json").read_text())
    assert reworklab.solve(day | changes, "gt-edd").status == "feasible"


def test_a_product_with_no_good_position_is_named():
    shop = generated(0, products=2)
    shop["products"][1] |= {"max_batch": 2, "defects": [1, 2]}
    result = reworklab.solve(shop, "tabu")
    assert result.status == "infeasible"
    assert "'2'" in result.message


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(("pattern", "direction"), [("concave", 1), ("convex", -1)])
def test_runs_of_good_operations_are_monotone_in_a_staircase(seed, pattern, direction):
    for product in generated(seed, recipe="printed", pattern=pattern, max_batch=12)["products"]:
        edges = [0, *product["defects"], 13]
        runs = [after - before for before, after in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
        assert runs[::direction] == sorted(runs)
        assert min(runs) >= 1


def test_a_scan_in_many_short_calls_is_the_scan_in_one(monkeypatch):
    problem = reworklab.load(CONFIGS.parent / "examples" / "paint-shop.toml")
    whole = reworklab.solve(problem, "tabu")
    monkeypatch.setattr("problems.paint_shop.paper.landscape.SCAN_EFFORT", 10)
    split = reworklab.solve(problem, "tabu")
    assert (split.solution, split.evaluations) == (whole.solution, whole.evaluations)
    assert split.evaluations > 100


@given(the_papers_factors(200, [1, 3, 18, 22, 40, 90, 300, inf]), st.integers(0, 1_000))
def test_a_drawn_problem_is_the_one_built_from_its_fields(factors, seed):
    drawn = PaintShop._drawn(factors, seed)
    plain = reworklab.load(generated(seed, **dict(factors)))
    assert (drawn.instance, drawn.features()) == (plain.instance, plain.features())
    assert numba.typeof(drawn.data) == numba.typeof(plain.data)
    for own, packed in zip(drawn.shop, plain.shop, strict=True):
        assert np.array_equal(own, packed)


@pytest.mark.parametrize("design", ["calibrated", "printed"])
def test_the_test_set_is_that_of_the_releases(design):
    instances = islice(load_study(f"paint-shop/{design}").instances, 0, None, 61)
    digest = sha256(json.dumps([each.recipe.fields for each in instances]).encode())
    assert (
        digest.hexdigest()[:16]
        == {"calibrated": "6e365b142e99a224", "printed": "b847a23929af7e52"}[design]
    )
