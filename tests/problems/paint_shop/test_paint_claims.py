import pytest

import reworklab


def test_due_dates_in_unix_seconds_compare_exactly():
    result = reworklab.solve(
        {
            "problem": "paint-shop",
            "drying_time": 1,
            "buffer_capacity": 50,
            "idle": "anytime",
            "products": [
                {
                    "name": "a",
                    "demand": 2,
                    "processing_time": 2,
                    "setup_time": 0,
                    "due_date": 1700000000.0,
                    "defects": [1, 3, 5],
                    "min_batch": 1,
                    "max_batch": 3,
                    "defects_after": {"a": [1, 4]},
                }
            ],
        }
    )
    assert (result.status, result.objective) == ("optimal", -1_699_999_992)


@pytest.mark.parametrize("method", ["auto", "gt-edd", "tabu", "evolution", "random"])
def test_a_small_buffer_and_many_products_get_a_plan(method):
    product = {"demand": 70, "processing_time": 2, "setup_time": 1, "max_batch": 12}
    products = [{"name": str(n), "defects": [3 + n % 4, 9, 10], **product} for n in range(60)]
    shop = {"problem": "paint-shop", "drying_time": 9, "buffer_capacity": 3, "products": products}
    assert reworklab.solve(shop, method, max_evaluations=10).objective is not None


def test_batches_are_evened_out_where_the_last_would_be_too_small():
    product = {"demand": 50, "processing_time": 2, "setup_time": 3, "defects": [3]}
    products = [{"name": str(n), "min_batch": 4, "max_batch": 7, **product} for n in range(200)]
    shop = {"problem": "paint-shop", "drying_time": 3, "buffer_capacity": 5, "products": products}
    assert reworklab.solve(shop, "gt-edd", max_evaluations=1).objective is not None
