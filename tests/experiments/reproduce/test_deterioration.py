from math import inf

import reworklab
from experiments.reproduce import Options, deterioration
from experiments.reproduce.common import published


def test_only_the_misprints_fail(tmp_path, monkeypatch):
    monkeypatch.setattr(deterioration, "INSTANCES", 25)
    monkeypatch.setattr(deterioration, "TWO_ITEMS", 9)
    claims, myopia = deterioration.reproduce(tmp_path, Options()).tables
    rows = dict(zip(published("deterioration")["claims"], claims.rows, strict=True))
    assert [key for key, row in rows.items() if row[-1] == "no"] == [
        "ranges",
        "twice",
        "twice_plan",
    ]
    assert all(row[1] >= deterioration.INSTANCES for row in rows.values())
    assert all(0 <= mean <= worst for *_, mean, worst in myopia.rows)


def test_a_failed_trial_is_counted_with_its_error():
    checks = [("holding", 3.0, 2.0), ("holding", inf, 2.0), ("holding", 2.0, 2.0)]
    assert deterioration.tabulate(checks).rows[0][1:] == [3, 2, 1, 50.0, "no"]


def test_charging_the_waits_twice_misleads_the_plan():
    problem = reworklab.load(
        {
            "problem": "deterioration",
            "products": [
                {
                    "name": "A",
                    "block_size": 2,
                    "setup_time": 0,
                    "rework_setup_time": 1,
                    "rework_time": 1,
                    "rework_fixed": 0,
                    "rework_slope": 1,
                    "time_limit": 10,
                    "due_dates": [0, 0],
                    "setup_cost": 0,
                    "earliness_cost": 0,
                    "tardiness_cost": 0,
                    "rework_holding_cost": 3,
                    "disposal_cost": 4,
                }
            ],
        }
    )
    checks = {claim: values for claim, *values in deterioration.check_recursion(problem)}
    assert checks["twice_plan"] == [8, 3]
