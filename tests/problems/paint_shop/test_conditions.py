from itertools import accumulate
from random import Random

import pytest

import reworklab
from problems.paint_shop.paper.conditions import conditions, verdict
from tests.solved import read_cases

FIGURES = {case["name"]: case["instance"] for case in read_cases("paint-shop")}


def shop(*products, **fields):
    plain = {"processing_time": 1, "setup_time": 0}
    named = [{"name": str(n), **plain, **product} for n, product in enumerate(products, 1)]
    line = {"drying_time": 0, "buffer_capacity": 1} | fields
    return {"problem": "paint-shop", **line, "products": named}


def checked(instance):
    return conditions(reworklab.load(instance).instance)


@pytest.mark.parametrize(
    ("instance", "failure"),
    [
        (FIGURES["figure-4"], ("i", "2")),
        (FIGURES["figure-5"], ("ii", "2")),
        (FIGURES["figure-6"], ("iii", "2")),
        (FIGURES["figure-7"], ("iv", "1")),
        (FIGURES["figure-8"], ("v", "2")),
        (shop({"demand": 3, "max_batch": 3, "defects": [1]}), ("vi", "1")),
        (shop({"demand": 1}, {"demand": 2, "min_batch": 3}), ("vi", "2")),
    ],
)
def test_each_example_of_section_4_2_fails_its_condition_alone(instance, failure):
    assert [(c.number, c.product) for c in checked(instance) if not c.holds] == [failure]


def test_the_counterexample_meets_all_six_and_is_not_called_optimal():
    instance = shop({"demand": 4, "min_batch": 2, "defects": [2, 4, 6]})
    assert [reworklab.solve(instance, method).objective for method in ("gt-edd", "exact")] == [7, 6]
    assert verdict(checked(instance)).startswith("All six hold, yet")


def random_product(rng):
    gaps = sorted(rng.randint(1, 3) for _ in range(rng.randint(0, 3)))
    defects = list(accumulate(gaps, initial=rng.choice([1, 1, 2])))[: rng.randint(0, 4)]
    sizes = {"demand": rng.randint(1, 7), "min_batch": rng.randint(1, 3)}
    times = {name: rng.randint(0, 3) for name in ("processing_time", "setup_time", "due_date")}
    return {**sizes, **times, "defects": defects, "defects_first": defects[: rng.randint(2, 4)]}


def test_gt_edd_equals_exact_wherever_it_is_called_optimal():
    rng, compared = Random(0), 0
    while compared < 300:
        products = [random_product(rng) for _ in range(rng.randint(1, 3))]
        instance = shop(*products, drying_time=rng.randint(0, 4), buffer_capacity=rng.randint(1, 3))
        if verdict(checked(instance)).endswith("is optimal."):
            exact = reworklab.solve(instance, "exact")
            assert exact.status == "optimal"
            assert reworklab.solve(instance, "gt-edd").objective == exact.objective
            compared += 1
