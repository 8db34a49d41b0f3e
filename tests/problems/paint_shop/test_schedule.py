import pytest

import reworklab
from tests.solved import cases


def judge(plan, red=None, **fields):
    """Evaluate "red:WW blue:W" where the first two of red's operations are defective."""
    times = {"processing_time": 1, "setup_time": 2}
    products = [
        {"name": "red", "demand": 2, "defects": [1, 2], **times, **(red or {})},
        {"name": "blue", "demand": 1, **times},
    ]
    shop = {"problem": "paint-shop", "drying_time": 5, "buffer_capacity": 2, "products": products}
    pairs = (word.split(":") for word in plan.split())
    batches = [{"product": name, "operations": letters} for name, letters in pairs]
    return reworklab.evaluate(shop | fields, {"batches": batches})


@cases("paint-shop", solvable=True)
def test_a_case_solution_has_its_stated_objective(case):
    assert reworklab.evaluate(case["instance"], case["solution"]).objective == case["objective"]


@pytest.mark.parametrize(
    ("plan", "changes", "reason"),
    [
        ("red:WWRR blue:W", {}, "batch 1, time 4: the oldest buffered 'red' is wet until 8"),
        ("red:WW blue:W", {"buffer_capacity": 1}, "blocks the line"),
        ("red:WWW", {}, "no new 'red' is left"),
        ("blue:R", {}, "holds no 'blue'"),
        ("blue:W red:WW", {}, "0 new and 2 defective items of 'red' left"),
        ("red:W", {"red": {"min_batch": 2}}, "below its min_batch"),
        ("red:WWRR", {"red": {"max_batch": 3}}, "above its max_batch"),
        ("rde:W", {}, "did you mean 'red'"),
    ],
)
def test_an_infeasible_plan_names_its_first_broken_rule(plan, changes, reason):
    evaluation = judge(plan, **changes)
    assert not evaluation.feasible
    assert reason in evaluation.reason


def test_the_line_may_wait_early_under_anytime():
    assert judge("red:WWRR blue:W", idle="anytime").objective == 13


def test_a_held_item_dries_only_once_it_has_a_place():
    assert judge("blue:W red:WWRR").objective == 13
    assert judge("blue:W red:WWRR", buffer_capacity=1).objective == 17


def test_the_timeline_is_gapless_and_the_parts_add_up():
    evaluation = judge("blue:W red:WWRR")
    spans = evaluation.timeline
    assert [span.start for span in spans] == [0, *(span.end for span in spans[:-1])]
    assert evaluation.parts == {"setup": 4, "work": 3, "rework": 2, "wait": 4}
    assert max(level for _, level in evaluation.levels["buffer"]) == 2


def test_rounding_of_fractional_times_does_not_leave_an_item_wet():
    product = {"name": "a", "demand": 9, "processing_time": 0.1, "setup_time": 0, "defects": [1]}
    shop = {"problem": "paint-shop", "drying_time": 0.7, "buffer_capacity": 1}
    plan = {"batches": [{"product": "a", "operations": "WWWWWWWWRW"}]}
    assert reworklab.evaluate(shop | {"products": [product]}, plan).feasible
