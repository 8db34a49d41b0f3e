import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from tests.problems.paint_shop.oracle import shops


@given(shops(), st.sampled_from([(1e-12, 0), (1 / 60, 0), (1e9, 0), (1, 2e9), (0.1, 2e9)]))
def test_unit_and_origin_change_no_status_and_no_optimum(problem, change):
    (unit, shift), data = change, problem.instance.model_dump()
    data["drying_time"] *= unit
    for product in data["products"]:
        product["due_date"] = product["due_date"] * unit + shift
        product["setup_time"] *= unit
        product["processing_time"] *= unit
    old, new = (reworklab.solve(p, "exact") for p in (problem, data | {"problem": "paint-shop"}))
    assert new.status == old.status
    if old.objective is not None:
        assert (new.objective + shift) / unit == pytest.approx(old.objective, abs=1e-4)


@pytest.mark.parametrize("method", ["auto", "gt-edd", "tabu", "evolution", "random"])
def test_a_small_buffer_and_many_products_get_a_plan(method):
    product = {"demand": 70, "processing_time": 2, "setup_time": 1, "max_batch": 12}
    products = [{"name": str(n), "defects": [3 + n % 4, 9, 10], **product} for n in range(60)]
    shop = {"problem": "paint-shop", "drying_time": 9, "buffer_capacity": 3, "products": products}
    assert reworklab.solve(shop, method, max_evaluations=10).objective is not None
