import pytest

from experiments.reproduce import Options, maintenance
from experiments.reproduce.common import published


def tables(folder):
    return {table.name: table.rows for table in maintenance.reproduce(folder, Options()).tables}


@pytest.fixture(scope="module")
def rows(tmp_path_factory):
    return tables(tmp_path_factory.mktemp("maintenance"))


@pytest.mark.parametrize(("table", "figures"), [("table-1", 28), ("failures", 4)])
def test_printed_figures_are_met(rows, table, figures):
    assert [row[-1] for row in rows[table]] == ["yes"] * figures


def test_totals_that_differ_are_shown_to_differ(rows):
    assert [row[3] for row in rows["totals"]] == pytest.approx([0.29, -0.28, -34.28], abs=0.01)
    assert [row[-1] for row in rows["totals"]] == ["no"] * 3


def test_rounded_defective_parts_explain_the_first_two_totals(rows):
    _, _, parts, _, totals, printed, _ = zip(*rows["rounding"], strict=True)
    assert parts == (50.74, 46.73, 46.73)
    assert totals == pytest.approx([201_313.00, 201_124.77, 201_124.77], abs=0.005)
    assert [round(a, 1) == b for a, b in zip(totals, printed, strict=True)] == [True, True, False]


def test_our_plans_beat_table_1_under_the_same_evaluator(rows):
    assert rows["better-plan"][-1][1:] == pytest.approx([201_124.52, 198_249.68, 198_290], abs=0.01)


def test_both_exercises_are_solved_to_optimality(rows):
    solved = [row[2:4] for row in rows["exercises"] if row[1] == "exact"]
    assert solved == [[pytest.approx(22_926), "optimal"]] * 2


def test_a_published_figure_is_only_compared_with(rows, tmp_path, monkeypatch):
    paper = published("maintenance")
    paper["failure_times"][1] += 1
    monkeypatch.setattr(maintenance, "published", lambda model: paper)
    changed = tables(tmp_path)["failures"][1]
    assert (changed[2], changed[-1]) == (rows["failures"][1][2], "no")


def test_the_steps_agree_but_for_the_total(rows):
    assert [row[0] for row in rows["steps"] if row[-1] == "no"] == ["24. Least total cost"]
    assert [row[2] for row in rows["steps"][1:4]] == [6_030, 3, 125]
