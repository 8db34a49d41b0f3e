import json

import pytest

import reworklab
from experiments.files.documents import read_document
from experiments.reproduce import Options, paint_shop_examples, paint_shop_optima
from experiments.reproduce.common import finish, published
from experiments.reproduce.paint_shop import pipeline_study
from experiments.reproduce.paint_shop_feasibility import feasibility
from experiments.reproduce.paint_shop_tables import by_instance, pipeline_tables, tabulate
from experiments.studies.config import CONFIGS, load_study


@pytest.mark.parametrize("design", ["calibrated", "printed"])
def test_the_shipped_designs_have_the_papers_size(design):
    assert len(load_study(f"paint-shop/{design}").instances) == 32_400


def test_the_published_parts_add_up_to_the_published_whole():
    paper = published("paint-shop")
    for table in ("table_4", "table_5"):
        parts = zip(*(level["totals"] for level in paper[table].values()), strict=True)
        assert list(map(sum, parts)) == paper["table_2"]["totals"]


@pytest.fixture(scope="module")
def small_study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paint-shop")
    config = read_document(CONFIGS / "paint-shop" / "calibrated.toml")
    config["design"] |= {"replicates": 1, "products": [3, 5], "pattern": "random"}
    config["design"] |= {"max_demand": [4, 8], "processing_spread": [0, 1], "mean_setup": [2, 3]}
    finish(study := load_study(config), folder, jobs=1)
    return config, folder, by_instance(study, folder)


def test_the_tables_total_the_stored_runs(small_study):
    _, folder, instances = small_study
    overall, _, by_drying, by_batch, _ = tabulate(instances, published("paint-shop"))
    total = reworklab.load_results(folder).query("method == 'tabu'")["objective"].sum()
    assert overall.rows[3][:3] == ["TS", 8_222_843, total]
    assert instances.loc[instances["drying_time"] == 0, "feasible"].all()
    assert instances.loc[instances["max_batch"] == float("inf"), "feasible"].nunique() == 2
    for table in (by_drying, by_batch):
        assert sum(row[3] for row in table.rows if row[1] == "TS") == total


def test_the_pipelines_tables_show_its_runs_beside_the_default_ones(small_study, tmp_path):
    (config, _, instances), paper = small_study, published("paint-shop")
    finish(load_study(pipeline_study("calibrated") | {"design": config["design"]}), tmp_path, 1)
    overall, _, by_drying, by_batch, counts = pipeline_tables(instances, tmp_path, paper)
    total = reworklab.load_results(tmp_path).query("method == 'tabu'")["objective"].sum()
    assert overall.columns[:4] == ["Method", "Paper total", "Pipeline total", "Default total"]
    assert overall.rows[3][:4] == ["TS", 8_222_843, total, instances["tabu"].sum()]
    assert total != instances["tabu"].sum()
    assert counts.rows[1][2] == instances["feasible"].sum() < len(instances)
    for table in (by_drying, by_batch):
        assert sum(row[3] for row in table.rows if row[1] == "TS") == total


def test_branch_and_bound_puts_the_optima_between_the_papers_bound_and_its_heuristics(tmp_path):
    config = paint_shop_optima.five_product_study(Options(branch_and_bound=10))
    config["design"] = {"products": 3, "max_demand": 4, "drying_time": 9, "replicates": 20}
    paper = published("paint-shop")["branch_and_bound"]
    rows = paint_shop_optima.compare(config, tmp_path, 1, paper).rows
    _, instances, solved, gt_edd, tabu, bound = (row[2] for row in rows)
    assert instances == solved == 20
    assert gt_edd >= tabu >= 0 < bound


@pytest.mark.parametrize("recipe", ["calibrated", "printed"])
def test_the_quick_count_is_that_of_running_the_papers_rule(recipe):
    config = read_document(CONFIGS / "paint-shop" / f"{recipe}.toml")
    config["design"] |= {"replicates": 2, "products": 5, "max_demand": 12}
    config["design"] |= {"processing_spread": 2, "mean_setup": 3}
    design = load_study(config).instances
    runs = {
        each.name: reworklab.solve(each.recipe.fields, "gt-edd", rule="paper") for each in design
    }
    ours = {e.name: json.dumps(reworklab.solve(e.recipe.fields, "gt-edd").solution) for e in design}
    quick = dict(feasibility(design, ours))
    assert quick == {name: run.status != "unknown" for name, run in runs.items()}
    assert set(quick.values()) == {False, True}


def test_the_worked_examples_fail_their_one_condition_and_have_the_exact_optimum():
    examples = list(map(paint_shop_examples.work_out, published("paint-shop")["examples"]))
    for example, row in zip(
        examples, paint_shop_examples.conditions_table(examples).rows, strict=True
    ):
        exact = reworklab.solve({"problem": "paint-shop", **example.printed["instance"]}, "exact")
        assert (row[2], row[6], row[-1]) == (row[1], exact.objective, "yes")
    assert paint_shop_examples.chart(examples).content.startswith(b"\x89PNG")


def test_the_schedule_of_figure_2_needs_a_forbidden_wait():
    [row] = paint_shop_examples.reduction_table(published("paint-shop")["figure_2"]).rows
    assert "may not wait" in row[2]
