import pytest

from experiments.reproduce import Options, reproduce


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    [made] = reproduce("basic-period", tmp_path_factory.mktemp("paper"), Options())
    return {table.name: table.rows for table in made.tables}


@pytest.mark.parametrize("name", ["table-1", "table-3"])
def test_k_max_and_the_loads_agree(tables, name):
    assert {row[-1] for row in tables[name]} == {"yes"}


def test_periods_and_ideal_costs_agree_but_for_two_periods(tables):
    rows = [row for row in tables["table-2"] if row[2] in ("period", "ideal")]
    differing = [(row[0], row[2]) for row in rows if row[-1] == "no"]
    assert differing == [("Common cycle", "period"), ("Solution B", "period")]


def test_the_printed_additional_cost_lies_between_our_two_timings(tables):
    printed, in_its_periods, in_any_periods, *_ = (row[-2] for row in tables["plans"])
    assert in_any_periods < printed < in_its_periods


def test_the_exact_plan_costs_less_than_solution_a_can(tables):
    _, rebuilt, *_, exact = tables["plans"]
    assert exact[0] == "exact (optimal)"
    assert exact[-1] == pytest.approx(6.7236, abs=5e-5)
    assert exact[-1] < rebuilt[3]


def test_two_opt_stays_above_the_best_timetable_and_bisection_never_loses(tables):
    rows = {row[0]: row for row in tables["timing"]}
    assert all(row[8] >= row[6] for row in rows.values())
    for name in ("Solution A", "Solution B"):
        assert rows[f"{name}, bisected"][5] <= rows[name][5]
