import json
from math import inf

import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from problems.paint_shop.exact.counting import MANY_COLUMNS, count
from tests.problems.paint_shop.oracle import optimum, shops
from tests.problems.published.test_units import TIMES, changed, later
from tests.solved import CASES

DAY = json.loads((CASES / "plant-day.json").read_text())


def bound(problem, columns=MANY_COLUMNS):
    counts = count(problem.shop, problem.spans, columns)
    return counts.bound if counts else -inf


@given(shops(3, 4), st.sampled_from([30, 60, MANY_COLUMNS]))
def test_the_bound_lies_below_the_optimum_with_any_number_of_phases(problem, columns):
    best, counted = optimum(problem), bound(problem, columns)
    assert counted <= best
    assert counted > -inf or best == inf or columns < MANY_COLUMNS


def test_it_sees_that_only_one_product_can_be_first():
    alike = {"demand": 2, "processing_time": 1, "setup_time": 1, "defects": [1]}
    products = [alike | {"name": name, "defects_first": []} for name in "abc"]
    line = {"problem": "paint-shop", "drying_time": 0, "buffer_capacity": 9}
    problem = reworklab.load(line | {"products": products})
    assert problem.paper_bound() == 9
    assert problem.counts.bound == optimum(problem) == 11


@pytest.mark.parametrize(("unit", "shift"), [(1, 0), (60, 2e9), (1e-9, 0), (1 / 3, 0), (1e6, 0)])
def test_a_plant_days_bound_in_any_unit(unit, shift):
    problem = reworklab.load(later(changed(DAY, TIMES, lambda time: time * unit), shift))
    minutes = (problem.lower_bound() + shift) / unit
    assert minutes == 76 if unit >= 1 else 75 < minutes < 76
