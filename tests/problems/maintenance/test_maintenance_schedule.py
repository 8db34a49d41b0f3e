from itertools import pairwise

import pytest

import reworklab
from problems.interface import InputError
from tests.solved import cases

SMALL = {
    "problem": "maintenance",
    "parts": 10,
    "due_date": 30,
    "processing_time": 2,
    "setup_time": 1,
    "maintenance_time": 3,
    "weibull_scale": 9,
    "weibull_shape": 2,
    "finished_holding_cost": 1,
    "wip_holding_cost": 0.5,
    "setup_cost": 5,
    "maintenance_cost": 7,
    "repair_cost": 11,
    "rework_cost": 10,
    "defect_rate_out_of_control": 0.5,
    "defect_rate_in_control": 0.1,
}


def judge(runs, **changes):
    return reworklab.load(SMALL | changes).evaluate({"runs": runs})


@cases("maintenance")
def test_cases_cost_what_they_state(case):
    evaluation = reworklab.load(case["instance"]).evaluate(case["solution"])
    assert evaluation.objective == pytest.approx(case["objective"], rel=1e-9)


def test_each_cost_of_a_small_plan():
    # The batches end at 12, 20 and 30. The last run starts at 15 and fails at 24 and 27.7.
    evaluation = judge([[3.5], [2, 4.5]])
    assert evaluation.parts == pytest.approx(
        {
            "finished_holding": 3.5 * (2.5 + 18) + 2 * (1 + 10) + 4.5 * 3.5,
            "wip_holding": 0.5 * (3.5 * 4.5 + 2 * 3 + 4.5 * 5.5),
            "setup": 15,
            "maintenance": 14,
            "repair": 22,
            "rework": 10 * (0.5 * 3 + 0.1 * 7),
        }
    )
    assert evaluation.details["failure_times"] == pytest.approx([24, 15 + 9 * 2**0.5])


@pytest.mark.parametrize(("scale", "repairs"), [(21, 0), (20.99, 1), (10.5, 3)])
def test_a_failure_at_the_very_end_needs_no_repair(scale, repairs):
    assert judge([[10]], weibull_scale=scale).details["repairs"] == repairs


def test_the_timeline_has_no_gap_and_shows_work_out_of_control():
    evaluation = judge([[3.5], [2, 4.5]])
    spans = evaluation.timeline
    assert (spans[0].start, spans[-1].end) == (4, 33)
    assert all(one.end == other.start for one, other in pairwise(spans))
    assert [span[:2] for span in spans if span.activity == "defect"] == [(24, 30)]
    assert evaluation.levels["finished parts"][-1] == (30, 10)


@pytest.mark.parametrize(
    ("runs", "changes", "reason"),
    [
        ([], {}, "hold 0 parts"),
        ([[4, 5]], {}, "hold 9 parts"),
        ([[], [10]], {}, "run 1 has no batch"),
        ([[0, 10]], {}, "not positive"),
        ([[-1, 11]], {}, "not positive"),
        ([[4.5, 5.5]], {"whole_parts": True}, "not a whole number"),
        ([[5], [5]], {}, "run 1, from time 5, lasts 11"),
        ([[4], [6]], {"due_date": 24}, "time -1, before 0"),
        ([[0.001] * 10_000], {"setup_time": 0}, "the limit is 5,000"),
    ],
)
def test_a_broken_rule_is_named(runs, changes, reason):
    assert reason in judge(runs, **changes).reason


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parts": 2.5, "whole_parts": True}, "parts should be a whole number"),
        ({"defect_rate_in_control": 0.6}, "is above defect_rate_out_of_control"),
        ({"weibull_shape": 1e6}, "failures by the due_date"),
        ({"processing_time": 0}, "processing_time"),
    ],
)
def test_a_bad_instance_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        reworklab.load(SMALL | changes)
