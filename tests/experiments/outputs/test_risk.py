import pytest

import reworklab


@pytest.mark.parametrize("unit", [1e-18, 0.1, 1 / 60, 1e7 / 3])
@pytest.mark.parametrize(("due", "late"), [(1000, 0), (999.99, 1)])
def test_late_means_the_same_in_any_unit(unit, due, late):
    red = {"name": "red", "demand": 1000, "processing_time": unit, "setup_time": 0}
    shop = {"drying_time": 0, "buffer_capacity": 1, "products": [red | {"due_date": due * unit}]}
    plan = {"batches": [{"product": "red", "operations": "W" * 1000}]}
    assert reworklab.simulate(shop, plan, runs=2).overall.late.value == late
