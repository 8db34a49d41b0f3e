import pytest

import reworklab
from experiments.config import CONFIGS, load_study
from experiments.files import read_document
from experiments.reproduce import paint_shop
from experiments.reproduce.common import published


@pytest.mark.parametrize("design", ["calibrated", "printed"])
def test_the_shipped_designs_have_the_papers_size(design):
    assert len(load_study(f"paint-shop/{design}").instances) == 32_400


def test_the_published_parts_add_up_to_the_published_whole():
    paper = published("paint-shop")
    for table in ("table_4", "table_5"):
        parts = zip(*(level["totals"] for level in paper[table].values()), strict=True)
        assert list(map(sum, parts)) == paper["table_2"]["totals"]


def test_the_tables_total_the_stored_runs(tmp_path):
    config = read_document(CONFIGS / "paint-shop" / "calibrated.toml")
    config["design"] |= {"replicates": 1, "products": [3, 5], "pattern": "random"}
    config["design"] |= {"max_demand": [4, 8], "processing_spread": [0, 1], "mean_setup": [2, 3]}
    instances = paint_shop.run(load_study(config), tmp_path, jobs=1)
    overall, _, by_drying, by_batch, _ = paint_shop.tabulate(instances, published("paint-shop"))
    total = reworklab.load_results(tmp_path).query("method == 'tabu'")["objective"].sum()
    assert overall.rows[3][:3] == ["TS", 8_222_843, total]
    for table in (by_drying, by_batch):
        assert sum(row[3] for row in table.rows if row[1] == "TS") == total
