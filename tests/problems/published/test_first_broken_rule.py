"""Each plan breaks two rules, and the reason is the earlier one."""

import tomllib
from pathlib import Path

import pytest

import reworklab

EXAMPLES = Path(__file__).parents[3] / "examples"


def reason(model, solution, **fields):
    instance = tomllib.loads((EXAMPLES / f"{model}.toml").read_text()) | fields
    return reworklab.evaluate(instance, solution).reason


def test_paint_shop():
    batches = [{"product": "white", "operations": "WR"}, {"product": "red", "operations": "W" * 9}]
    assert reason("paint-shop", {"batches": batches}).startswith(
        "batch 1, time 5: the oldest buffered 'white' is wet until 14"
    )


def test_deterioration():
    batches = [{"product": name, "blocks": 4, "reworked": 4} for name in ("lid", "hosing")]
    assert reason("deterioration", {"batches": batches}).startswith(
        "batch 1, time 15: rework 1 of 'lid' starts after a wait of 10"
    )


def test_maintenance():
    found = reason("maintenance", {"runs": [[100], [100], [40]]})
    assert found.startswith("run 1, from time 1035,")
    assert found.endswith("at time 2435")


def test_common_cycle():
    assert reason("common-cycle", {"cycle_time": 0.02}).startswith("the batch of 'hinge' ends at")


@pytest.mark.parametrize(
    ("starts", "expected"),
    [
        ((19.5, 2, 2.5, 5), "lot of 'b' overlaps the manufacturing lot of 'c' at time 2.5"),
        ((25, 2, 2.5, 5), "lot of 'b' overlaps the manufacturing lot of 'c' at time 2.5"),
        ((19.5, 12, 12.5, 8), "lot of 'd' and its setup last from time 8 to 12"),
        ((1.2, 1.5, 15, 1), "lot of 'd' overlaps the manufacturing lot of 'a' at time 1.2"),
    ],
)
def test_basic_period(starts, expected):
    common = {"production_rate": 20, "setup_cost": 1, "setup_time": 0, "holding_cost": 1}
    lengths = {"a": 1, "b": 1, "c": 1, "d": 4}
    products = [common | {"name": name, "demand_rate": rate} for name, rate in lengths.items()]
    timings = [
        {"name": name, "multiplier": 2, "start": start}
        for name, start in zip(lengths, starts, strict=True)
    ]
    plan = {"basic_period": 10, "products": timings}
    assert expected in reason("basic-period", plan, products=products)
