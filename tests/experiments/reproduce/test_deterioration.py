from math import inf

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
