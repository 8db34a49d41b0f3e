import pytest

import reworklab
from experiments.studies.config import CONFIGS, load_study
from tests.solved import cases

PRODUCT = {
    "name": "A",
    "block_size": 3,
    "setup_time": 2,
    "rework_setup_time": 1,
    "rework_time": 1,
    "rework_fixed": 1,
    "rework_slope": 2,
    "time_limit": 4,
    "due_dates": [10] * 8,
    "setup_cost": 7,
    "earliness_cost": 1,
    "tardiness_cost": 2,
    "rework_holding_cost": 3,
    "disposal_cost": 5,
}


def instance(**changes):
    return {"problem": "deterioration", "products": [PRODUCT | changes]}


def plan(*pairs, product="A"):
    return {"batches": [{"product": product, "blocks": b, "reworked": y} for b, y in pairs]}


@cases("deterioration", solvable=True)
def test_each_case_costs_what_it_states(case):
    judged = reworklab.evaluate(case["instance"], case["solution"])
    assert judged.objective == pytest.approx(case["objective"])


def test_a_batch_costs_what_its_item_times_give():
    """Good items end at 3, 4, 6, 7, 9 and 10; reworks wait 4 and 3, and end at 14 and 17."""
    judged = reworklab.evaluate(instance(), plan((3, 2)))
    assert judged.parts == {
        "setup": 7,
        "earliness": 21,
        "tardiness": 22,
        "rework_holding": 21,
        "disposal": 5,
    }
    assert [span[:3] for span in judged.timeline[-3:]] == [
        (11, 12, "setup"),
        (12, 14, "rework"),
        (14, 17, "rework"),
    ]
    assert max(level for _, level in judged.levels["awaiting rework"]) == 2
    assert min(level for _, level in judged.levels["stock of A"]) == -2


def test_a_last_batch_without_rework_has_no_second_setup():
    assert reworklab.evaluate(instance(), plan((4, 0))).details["makespan"] == 14


@pytest.mark.parametrize("last", [0, 4, 30])
@pytest.mark.parametrize(
    ("pairs", "ordinary", "reworks"),
    [([(4, 0)], 0, 0), ([(1, 1), (1, 1), (1, 0)], 2, 2), ([(1, 1), (2, 1)], 2, 2)],
)
def test_the_optional_costs_change_only_their_parts(pairs, ordinary, reworks, last):
    before = reworklab.evaluate(instance(), plan(*pairs)).parts
    after = reworklab.evaluate(instance(rework_cost=1.5, last_setup_cost=last), plan(*pairs)).parts
    setup = 7 * ordinary + last * (len(pairs) - ordinary)
    assert after == before | {"setup": setup, "rework": 1.5 * reworks}
    assert before["setup"] == 7 * len(pairs)


@pytest.mark.parametrize(
    ("changes", "solution", "reason"),
    [
        ({"time_limit": 3.9}, plan((3, 2)), "time 12: rework 1 of 'A' starts after a wait of 4"),
        ({}, plan((1, 0), (2, 2)), "only a product's last batch may rework nothing"),
        ({}, plan((1, 2)), "reworks 2 items, but its blocks yield 1"),
        ({}, plan((1, 1), (10**12, 1)), "batch 2, time 9: it brings the total"),
        ({}, plan((1, 1)), "3 good items of 'A', but 8 are due"),
        ({}, plan((3, 2), product="B"), "unknown product 'B'"),
    ],
)
def test_an_infeasible_plan_names_its_first_broken_rule(changes, solution, reason):
    assert reason in reworklab.evaluate(instance(**changes), solution).reason


def test_a_wait_that_only_rounding_carries_over_the_limit_is_allowed():
    data = instance(rework_setup_time=0.1 + 0.2, time_limit=0.3, due_dates=[5] * 3)
    assert reworklab.solve(data, "exact").solution == plan((1, 1))


@pytest.mark.parametrize(
    ("changes", "nearest"),
    [
        ({"due_dates": [9]}, "2"),
        ({"block_size": 6, "due_dates": [9] * 7}, "6"),
        ({"block_size": 6, "due_dates": [9] * 8}, "6 or 10"),
        ({"time_limit": 0.5, "due_dates": [9] * 9}, "8 or 10"),
    ],
)
def test_a_demand_that_cannot_be_made_names_the_nearest_that_can(changes, nearest):
    result = reworklab.solve(instance(**changes), "tabu")
    assert result.status == "infeasible"
    assert result.message.endswith(f"works is {nearest}")


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"block_size": 1}, "block_size"),
        ({"rework_slope": 0.5}, "rework_slope 0.5 is below rework_time 1"),
        ({"due_dates": []}, "due_dates"),
        ({"disposal_cost": -1}, "disposal_cost"),
        ({"rework_cost": -1}, "rework_cost"),
        ({"last_setup_cost": -1}, "last_setup_cost"),
    ],
)
def test_a_bad_field_is_named(changes, fault):
    with pytest.raises(reworklab.InputError, match=fault):
        reworklab.load(instance(**changes))


def test_the_example_is_solved_and_the_study_has_only_feasible_instances():
    example = CONFIGS.parent / "examples" / "deterioration.toml"
    assert reworklab.solve(example, "exact").status == "optimal"
    for each in load_study("deterioration/factorial").instances:
        assert reworklab.load(each.recipe.fields).infeasibility() is None
