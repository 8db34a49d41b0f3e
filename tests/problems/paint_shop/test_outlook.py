import json
from itertools import product as cartesian
from math import inf
from random import Random

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import reworklab
from problems.paint_shop.chance.rates import Rates
from problems.paint_shop.chance.replay import replay
from problems.paint_shop.instance import Plan
from problems.paint_shop.past import Past
from problems.paint_shop.schedule import Line
from reworklab.cli import app
from tests.problems.paint_shop.oracle import optimum, shops

seeds = st.integers(0, 2**32)
DAY = {
    "problem": "paint-shop",
    "drying_time": 3,
    "buffer_capacity": 2,
    "idle": "anytime",
    "products": [
        {"name": "red", "demand": 2, "processing_time": 1, "setup_time": 1, "due_date": 3},
        {"name": "blue", "demand": 1, "processing_time": 2, "setup_time": 2, "due_date": 9},
    ],
}
RATES = {"products": [{"name": "red", "rates": [0.5, 0.3, 0]}, {"name": "blue", "rates": [0.4, 0]}]}


def fields_of(problem, **more):
    return {"problem": "paint-shop", **problem.instance.model_dump(), **more}


def any_past(problem, rng):
    """Random operations with random defects, as far as the rules allow."""
    done = []
    for _ in range(rng.randint(1, 12)):
        longer = [batch | {"defective": [*batch["defective"]]} for batch in done]
        if not longer or rng.random() < 0.35:
            name = rng.choice(problem.instance.products).name
            longer.append({"product": name, "operations": "", "defective": []})
        longer[-1]["operations"] += rng.choice("WWR")
        longer[-1]["defective"] += [len(longer[-1]["operations"])] * (rng.random() < 0.5)
        try:
            reworklab.load(fields_of(problem, done={"batches": longer}))
        except reworklab.InputError:
            continue
        done = longer
    return {"batches": done}


@settings(max_examples=200)
@given(shops(), seeds)
def test_replanning_agrees_with_brute_force(problem, seed):
    assume((done := any_past(problem, Random(seed)))["batches"])
    rest = reworklab.load(fields_of(problem, done=done))
    least, result = optimum(problem, rest.past), reworklab.solve(rest, "exact")
    assert result.status == ("optimal" if least < inf else "infeasible")
    assert result.objective == (pytest.approx(least) if least < inf else None)
    assert rest.lower_bound() <= least + 1e-9
    if least < inf:
        assert (
            reworklab.solve(rest, "guided", max_evaluations=30).objective or inf
        ) >= least - 1e-9
        assert reworklab.solve(rest, "gt-edd", start=result.solution).objective == result.objective


@settings(max_examples=60)
@given(shops(), seeds)
def test_replanning_after_stoppages_and_gains_agrees_with_brute_force(problem, seed):
    rng = Random(seed)
    batches = any_past(problem, rng)["batches"] if rng.random() < 0.8 else []
    untimed, now = Past.checked(problem.instance, {"batches": batches}, "", {}), 0
    for batch, periods in zip(batches, untimed.periods, strict=True):
        batch["start"] = now + rng.choice([0, 0, 0.3, 5])
        batch["end"] = now = batch["start"] + periods[-1][1] - periods[0][0] + rng.choice([0, 9.1])
        if rng.random() < 0.3:
            batch["end"] = now = now - 0.1
    now += rng.choice([0.1, 2, 30])
    try:
        rest = reworklab.load(fields_of(problem, done={"batches": batches}, now=now))
    except reworklab.InputError as error:
        assume("check the times" not in str(error))
        raise
    least, result = optimum(problem, rest.past), reworklab.solve(rest, "exact")
    assert rest.past.line().time == now
    assert result.status == ("optimal" if least < inf else "infeasible")
    assert result.objective == (pytest.approx(least) if least < inf else None)
    assert rest.lower_bound() <= least + 1e-9


@pytest.mark.parametrize(
    ("method", "fields"),
    [("guided", {}), ("lns", {}), ("random", {"rates": RATES}), ("auto", {"front": True})],
)
@pytest.mark.parametrize("done", [[], [{"product": "red", "operations": "W", "defective": [1]}]])
def test_a_stoppage_reaches_every_kind_of_day(method, fields, done):
    day = reworklab.load(DAY | fields | {"done": {"batches": done}, "now": 100})
    result = reworklab.solve(day, method, max_evaluations=60)
    plan = result.front[0]["solution"] if result.front else result.solution
    assert 99 <= day.evaluate(plan).objective < 115


@given(shops(), seeds)
def test_a_day_that_went_as_planned_keeps_its_optimum(problem, seed):
    assume((best := reworklab.solve(problem, "exact")).solution)
    rng, done, previous = Random(seed), [], None
    line, batches = Line(problem.instance, False), best.solution["batches"]
    for batch in batches[: rng.randint(1, len(batches))]:
        done.append(
            batch | {"defective": line.products[batch["product"]].defects_following(previous)}
        )
        previous = batch["product"]
    done[-1]["operations"] = done[-1]["operations"][: rng.randint(1, len(done[-1]["operations"]))]
    for batch in done:
        batch["defective"] = [at for at in batch["defective"] if at <= len(batch["operations"])]
    again = reworklab.solve(fields_of(problem, done={"batches": done}))
    assert (again.status, again.objective) == ("optimal", pytest.approx(best.objective))


@given(shops(3, 4), seeds, st.booleans())
def test_the_compiled_repair_rule_is_the_plain_one(problem, seed, resumed):
    rng, names = Random(seed), [product.name for product in problem.instance.products]

    def curve():
        return [rng.choice([0, 0.3, 0.7]) for _ in range(rng.randint(1, 3))]

    rates = [
        {"name": n, "rates": curve(), "rates_after": {rng.choice(names): curve()}} for n in names
    ]
    done = any_past(problem, rng) if resumed else None
    day = reworklab.load(fields_of(problem, rates={"products": rates}, draws=8, done=done))
    plan = day.random_solution(rng)
    for _ in range(6):
        plan = day.random_neighbour(day.random_neighbour(plan, rng), rng)
        data = day.to_data(plan)
        assert day.to_data(day.from_data(data)) == data
        for draw, lateness in enumerate(day._played(plan, 0, 4)):
            replayed = day._replayed(Plan(**data), draw, False)
            assert lateness == pytest.approx(replayed.objective if replayed else inf)
        if not resumed:
            assert_followable(problem.instance, data)


def assert_followable(instance, plan):
    for product in instance.products:
        own = [each["operations"] for each in plan["batches"] if each["product"] == product.name]
        assert ("".join(own).count("W"), own[0][0]) == (product.demand, "W")
        assert all(product.min_batch <= len(each) <= (product.max_batch or inf) for each in own)
        longest = max(instance.buffer_capacity, product.min_batch) + product.min_batch
        assert all("R" * longest not in each for each in own)


@given(shops())
@settings(max_examples=30)
def test_with_certain_rates_no_plan_beats_the_optimum(problem):
    rates = Rates.certain(problem.instance).model_dump()
    day = reworklab.load(fields_of(problem, rates=rates, draws=1))
    plan, rng, least = day.start(Random(0)), Random(0), optimum(problem)
    for _ in range(50):
        plan = day.random_neighbour(plan, rng)
        assert day._played(plan, 0, 1)[0] >= least - 1e-9


def expected(day, plan):
    """Over every course of defects, by the plain replay. None of them is long."""

    def below(course):
        draws = iter(course)
        try:
            return replay(day.past, plan, day.rates, lambda _: next(draws)).objective
        except StopIteration:
            shares = {0.15: 0.3, 0.35: 0.1, 0.45: 0.1, 0.75: 0.5}
            return sum(share * below([*course, draw]) for draw, share in shares.items())

    return below([])


def test_on_a_tiny_day_the_plan_is_the_best_by_enumeration():
    rates = {"products": [{"name": "red", "rates": [0, 0.5, 0]}, {"name": "blue", "rates": [0, 0]}]}
    day = reworklab.load(DAY | {"rates": rates})
    batches = [{"product": n, "operations": w} for n in ("red", "blue") for w in ("W", "WW", "WR")]
    plans = (Plan(batches=each) for size in (1, 2) for each in cartesian(batches, repeat=size))
    least = min(expected(day, plan) for plan in plans)
    result = reworklab.solve(day, max_evaluations=1000)
    own, risk = expected(day, Plan(**result.solution)), result.details["risk"]
    assert own <= least + 1e-9
    assert abs(result.objective - own) <= 4 * risk["standard_error"] + 1e-9


@pytest.mark.parametrize("method", ["tabu", "evolution", "ils", "lns", "hill-climbing", "random"])
@pytest.mark.parametrize("rates", [RATES, None])
def test_any_search_plans_the_rest(method, rates):
    done = {"batches": [{"product": "red", "operations": "W", "defective": [1]}]}
    result = reworklab.solve(DAY | {"rates": rates, "done": done}, method, max_evaluations=60)
    assert result.solution["batches"][0]["product"] == "red"
    assert not rates or (result.status, result.lower_bound) == ("feasible", None)


def test_the_reported_risk_is_that_of_fresh_draws_and_counts_deadlocks():
    day = reworklab.load(DAY | {"rates": RATES, "draws": 1, "idle": "at-end", "buffer_capacity": 1})
    result = reworklab.solve(day, max_evaluations=200)
    fresh, risk = reworklab.simulate(day, result.solution, runs=1500), result.details["risk"]
    assert risk["deadlocks"] / risk["draws"] == pytest.approx(fresh.deadlock.value, abs=0.04)
    assert risk["mean_lateness"] == pytest.approx(fresh.overall.mean_lateness.value, abs=0.3)


def test_the_command_takes_a_log_as_a_table_and_refuses_its_first_bad_row(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "day.json").write_text(json.dumps(DAY))
    (tmp_path / "rates.json").write_text(json.dumps(RATES))
    (log := tmp_path / "done.csv").write_text("Colour,Operations,Defective\nRed,WW,1\nblue,W,\n")
    words = ["solve", "day.json", "--done", "done.csv", "--max-evaluations", "50"]
    for more in [], ["--rates", "rates.json"]:
        said = CliRunner().invoke(app, [*words, *more, "--plot", "day.svg"])
        assert (said.exit_code, "up to operation 1 of batch 2, at 7" in said.stdout) == (0, True)
    log.write_text("Colour,Operations,Defective\nred,W,\nblue,R,\nred,X,9\n")
    assert "row 3: batch 2, time 4: the buffer holds no" in CliRunner().invoke(app, words).stderr


def test_a_study_takes_such_days_and_notices_new_rates(tmp_path):
    (tmp_path / "day.json").write_text(json.dumps(DAY | {"rates": "rates.json"}))
    (tmp_path / "rates.json").write_text(json.dumps(RATES))
    study = {
        "instances": [tmp_path / "day.json"],
        "methods": [{"name": "random"}],
        "max_evaluations": 20,
    }
    assert list(reworklab.run_study(study, tmp_path / "out", jobs=1)["status"]) == ["feasible"]
    (tmp_path / "rates.json").write_text(json.dumps(RATES).replace("0.4", "0.2"))
    with pytest.raises(reworklab.InputError, match="was edited"):
        reworklab.run_study(study, tmp_path / "out")


def test_the_papers_rule_is_refused_for_the_rest_of_a_day():
    day = DAY | {"done": {"batches": [{"product": "blue", "operations": "W"}]}}
    with pytest.raises(reworklab.InputError, match="rule: unknown value 'paper'"):
        reworklab.solve(day, "gt-edd", rule="paper")
