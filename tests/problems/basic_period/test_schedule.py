from itertools import pairwise

import pytest

import reworklab
from problems.interface import InputError
from tests.problems.basic_period.shops import instance
from tests.solved import cases

CAP = {
    "name": "cap",
    "demand_rate": 1,
    "production_rate": 10,
    "setup_cost": 20,
    "setup_time": 1,
    "holding_cost": 2,
}
LID = CAP | {
    "name": "lid",
    "defect_rate": 0.2,
    "rework_rate": 4,
    "rework_setup_cost": 10,
    "rework_setup_time": 0.5,
    "rework_holding_cost": 1,
}


def judge(cap=(), lid=()):
    timings = [
        {"name": "cap", "multiplier": 1, "start": 4} | dict(cap),
        {"name": "lid", "multiplier": 2, "start": 1, "rework_start": 17} | dict(lid),
    ]
    return reworklab.evaluate(instance(CAP, LID), {"basic_period": 10, "products": timings})


@cases("basic-period")
def test_the_cases_cost_what_they_state(case):
    judged = reworklab.evaluate(case["instance"], case["solution"])
    assert judged.objective == pytest.approx(case["objective"], abs=1e-6)


def test_parts_and_details_are_those_worked_out_by_hand():
    judged = judge()
    assert judged.parts == pytest.approx({"setup": 3.5, "holding": 9 + 14.12, "additional": 0})
    assert judged.details["period_loads"] == pytest.approx([4.6, 3.5])
    assert judged.details["lot_sizes"] == {"cap": [10], "lid": [16, 4]}


@pytest.mark.parametrize(("rework_start", "additional"), [(18, 1.6), (16, 0.4), (7, 4)])
def test_the_additional_cost_is_that_of_the_extra_stock(rework_start, additional):
    def holding(judged):
        steps = pairwise(judged.levels["lid"])
        return 2 * sum((t1 - t0) * (y0 + y1) / 2 for (t0, y0), (t1, y1) in steps) / 20

    judged = judge(lid={"rework_start": rework_start})
    assert judged.parts["additional"] == pytest.approx(additional)
    assert holding(judged) - holding(judge()) == pytest.approx(additional)


@pytest.mark.parametrize(
    ("cap", "lid", "reason"),
    [
        ({"start": 3}, {}, "of 'lid' overlaps the manufacturing lot of 'cap' at time 2"),
        ({}, {"rework_start": 15}, "overlaps the rework lot of 'lid' at time 14.5"),
        ({"start": 9.5}, {}, "not inside one basic period"),
        ({}, {"rework_start": 10.2}, "not inside one basic period"),
        ({"start": 14}, {}, "outside its cycle"),
        ({"start": -3}, {}, "outside its cycle"),
        ({"multiplier": 3}, {}, "no power of two"),
        ({"rework_start": 8}, {}, "no defects but a rework_start"),
        ({}, {"rework_start": None}, "defects but no rework_start"),
        ({"name": "cup"}, {}, "unknown product 'cup'"),
        ({"name": "lid"}, {}, "'cap' is listed 0 times"),
    ],
)
def test_a_broken_rule_is_named(cap, lid, reason):
    assert reason in judge(cap, lid).reason


@pytest.mark.parametrize(
    ("products", "cause"),
    [
        ([CAP | {"defect_rate": 0.1}], "needs rework_rate"),
        ([CAP, CAP], "used 2 times"),
        ([LID | {"rework_rate": 0.5}], "at least its demand_rate"),
        ([CAP | {"holding_cost": 0}], "longer period"),
        ([CAP | {"setup_cost": 0, "setup_time": 0}], "shorter period"),
    ],
)
def test_an_instance_without_a_meaning_is_refused(products, cause):
    with pytest.raises(InputError, match=cause):
        reworklab.load(instance(*products))


@pytest.mark.parametrize(
    ("demand", "setup_time", "status"),
    [(5, 1, "infeasible"), (12, 0, "infeasible"), (5, 0, "optimal")],
)
def test_a_full_machine_is_feasible_only_without_setup_times(demand, setup_time, status):
    cap = CAP | {"demand_rate": demand, "setup_time": setup_time}
    assert reworklab.solve(instance(cap, cap | {"name": "cup"}), "exact").status == status
