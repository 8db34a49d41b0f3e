import json
import re
from datetime import date
from random import Random
from statistics import mean

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import reworklab
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.chance.replay import replay
from problems.paint_shop.instance import Plan
from problems.paint_shop.past import Past
from tests.problems.paint_shop.oracle import shops
from tests.solved import cases

COLOURS = ["white", "red", "black"]


def truth(previous, product, position):
    first = (
        0.6 if (previous, product) == ("black", "white") else 0.1 if previous == product else 0.3
    )
    return 0.03 + first / position


def write_log(path, batches):
    rng, lines, previous = Random(0), ["product,batch,defective"], None
    for batch in range(batches):
        product = rng.choice(COLOURS)
        for position in range(1, 7):
            lines.append(
                f"{product},{batch},{int(rng.random() < truth(previous, product, position))}"
            )
        previous = product
    path.write_text("\n".join(lines))
    return path


def errors(rates):
    return [
        abs(rate - truth(previous, product["name"], position))
        for product in rates["products"]
        for previous, curve in product["rates_after"].items()
        for position, rate in enumerate(curve, 1)
    ]


def test_known_probabilities_are_recovered(tmp_path):
    missed = errors(reworklab.estimate(write_log(tmp_path / "log.csv", 18_000)))
    assert len(missed) == 3 * 3 * 6
    assert max(missed) < 0.035  # Three standard errors of 2,000 operations.


def test_thin_data_is_smoothed(tmp_path):
    missed = errors(reworklab.estimate(write_log(tmp_path / "log.csv", 45)))
    assert mean(missed) < 0.09  # The plain shares of five operations miss by about 0.13.


def test_a_new_day_has_no_predecessor(tmp_path):
    rows = "".join(f"{day};red;1;yes\n{day};blue;2;no\n" for day in range(50))
    (tmp_path / "log.csv").write_text(f"Day;Colour;Batch;Defective\n{rows}")
    red, blue = reworklab.estimate(tmp_path / "log.csv")["products"]
    assert (red["rates_after"], list(blue["rates_after"])) == ({}, ["red"])
    assert (red["rates_first"][0] > 0.99, blue["rates"][0] < 0.01) == (True, True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (
            "red,1,0\nblue,2,0\nred,1,0",
            "row 4, column B ('batch'): batch 1 of 'red' began in row 2",
        ),
        ("red,1,0\nred,3,0\nblue,2,0", "batch 2 of 'blue' follows batch 3"),
        ("red,1,maybe", "row 2, column C ('defective')"),
    ],
)
def test_a_doubtful_log_is_refused(tmp_path, rows, message):
    (tmp_path / "log.csv").write_text(f"product,batch,defective\n{rows}")
    with pytest.raises(reworklab.InputError, match=re.escape(message)):
        reworklab.estimate(tmp_path / "log.csv")


def test_names_that_differ_in_case_are_one_product(tmp_path):
    (tmp_path / "log.csv").write_text("product,batch,defective\nRed,1,1\nRED,2,0")
    rates = reworklab.estimate(tmp_path / "log.csv")
    assert [product["name"] for product in rates["products"]] == ["Red"]
    red = {"name": "red", "demand": 2, "processing_time": 1, "setup_time": 1}
    day = {"drying_time": 1, "buffer_capacity": 1, "products": [red]}
    assert reworklab.sample(day, rates)["products"][0]["defects_after"].keys() == {"red"}


def test_days_may_be_dates_and_one_that_cuts_a_batch_is_named(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["day", "product", "batch", "defective"])
    for day in 1, 1, 2:
        book.active.append([date(2024, 5, day), "red", 1, True])
    book.save(tmp_path / "log.xlsx")
    with pytest.warns(reworklab.InputWarning, match="row 4, column A .* within batch 1"):
        assert len(reworklab.estimate(tmp_path / "log.xlsx")["products"][0]["rates"]) == 2


@cases("paint-shop", solvable=True)
def test_with_certain_defects_a_replay_is_the_evaluation(case):
    problem = reworklab.load(case["instance"])
    rates = Rates.certain(problem.instance).of(problem.instance, "")
    day = replay(Past(problem.instance), Plan(**case["solution"]), rates, lambda _: 0.5)
    assert day == problem.evaluate(case["solution"], timeline=False)


@given(shops(), st.integers(0, 99))
def test_any_feasible_plan_needs_no_repair_and_certain_samples_keep_its_value(problem, seed):
    if (result := reworklab.solve(problem, "random", seed, max_evaluations=2)).solution:
        rates = Rates.certain(problem.instance)
        day = replay(
            Past(problem.instance),
            Plan(**result.solution),
            rates.of(problem.instance, ""),
            lambda _: 0.5,
        )
        sampled = reworklab.sample(problem, rates.model_dump())
        assert day.objective == result.objective
        assert reworklab.evaluate(sampled, result.solution).objective == result.objective


@given(shops(), st.integers(0, 99))
def test_a_line_that_may_wait_finishes_under_any_defects(problem, seed):
    rng, instance = Random(seed), problem.instance.model_copy(update={"idle": "anytime"})
    names = [product.name for product in instance.products]
    batches = [{"product": rng.choice(names), "operations": rng.choice(["WW", "RW", "R"])}] * 3
    rates = Rates(products=[{"name": name, "rates": [0.5]} for name in names]).of(instance, "")
    day = replay(Past(instance), Plan(batches=batches), rates, lambda _: rng.random())
    assert day.details["lateness"].keys() == set(names)


def simulated(demand, rate, **line):
    red = {"name": "red", "demand": demand, "processing_time": 1, "setup_time": 0, "due_date": 1}
    shop = {"drying_time": 0, "buffer_capacity": 1, "products": [red]} | line
    plan = {"batches": [{"product": "red", "operations": "W" * demand}]}
    return reworklab.simulate(shop, plan, {"products": [{"name": "red", "rates": [rate]}]}, 2000)


def test_one_item_takes_a_geometric_number_of_tries():
    simulation = simulated(1, 0.25)
    mean_lateness, late = simulation.overall
    assert mean_lateness.low < 1 / 3 < mean_lateness.high < 0.4
    assert late.low < 0.25 < late.high
    assert [simulation.quantiles[name].value for name in ("median", "95%")] == [0, 2]


def test_the_risk_of_deadlock_is_that_of_two_defects_before_the_last_item():
    risk = simulated(3, 0.5, drying_time=9).deadlock
    assert 0.2 < risk.low < 0.25 < risk.high < 0.3


def test_a_line_that_never_finishes_still_gives_an_answer(monkeypatch):
    monkeypatch.setattr("problems.paint_shop.chance.replay.MAX_TRIES", 1)
    simulation = simulated(1, 1.0)
    assert json.loads(json.dumps(simulation.to_dict()))["deadlock"]["value"] == 1


def test_samples_follow_the_probabilities():
    red = {"name": "red", "demand": 9, "processing_time": 1, "setup_time": 0, "max_batch": 3}
    problem = reworklab.load(
        {"drying_time": 0, "buffer_capacity": 1, "products": [red]}, "paint-shop"
    )
    rates = {"products": [{"name": "red", "rates": [0, 1], "rates_first": [0.3, 0]}]}
    drawn = [reworklab.sample(problem, rates, seed)["products"][0] for seed in range(1000)]
    assert all(product["defects_after"] == {"red": [2, 3]} for product in drawn)
    assert mean(product["defects_first"] == [1] for product in drawn) == pytest.approx(
        0.3, abs=0.04
    )


@pytest.mark.parametrize(
    ("version", "name", "message"),
    [(2, "red", "needs a newer reworklab"), (1, "rde", "the rates lack 'red'")],
)
def test_unfit_rates_are_refused(version, name, message):
    red = {"name": "red", "demand": 1, "processing_time": 1, "setup_time": 0}
    rates = {"format_version": version, "products": [{"name": name, "rates": [0.5]}]}
    with pytest.raises(reworklab.InputError, match=message):
        reworklab.sample({"drying_time": 0, "buffer_capacity": 1, "products": [red]}, rates)
