import pandas as pd
import pytest

import reworklab
from experiments.report.deviation import deviation_section
from reworklab.analysis import deviations, new_records, rpd
from tests.users import write


def frame(objectives, **columns):
    rows = [(name, "m", value) for name, values in objectives.items() for value in values]
    return pd.DataFrame(rows, columns=["instance", "method", "objective"]).assign(**columns)


def test_zero_negative_unsolved_and_missing():
    runs = frame({"a": [100, 110, None], "neg": [-40, -45], "zero": [0, 4], "lost": [1]})
    best = {"a": 100, "neg": -50, "zero": 0}
    with pytest.warns(reworklab.InputWarning, match="lost"):
        (row,) = rpd(runs, best).to_dict("records")
    assert [row[name] for name in ("best", "mean", "worst")] == [5, 10, 15]
    assert [row[name] for name in ("instances", "runs", "hits", "unsolved")] == [2, 7, 2, 1]
    zero = rpd(runs[:-1], best, by="instance").iloc[-1]
    assert (zero["instance"], zero["deviation"], zero["hits"]) == ("zero", 2, 1)


def test_maximised_runs_and_their_records():
    runs = frame({"a": [90, 105], "b": [11]}, maximise=True, trace_seconds=[[1, 2, 3]] * 3)
    runs["trace_objective"] = [[1, 2, 90], [1, 100, 105], [1, 2, 11]]
    best, rivals = {"a": 100, "b": 10}, {"m": {"b": 12}}
    rows = deviations(runs, best, rivals)
    assert rows["rpd"].tolist() == [10, -5, -10, -20]
    assert rows["seconds_to_target"].fillna(0).tolist() == [0, 2, 3, 0]
    assert rows["method"].tolist() == ["m", "m", "m", "m (published)"]
    assert new_records(runs, best, rivals)["objective"].tolist() == [105]


def test_groups_come_from_features_that_instances_share():
    runs = frame({"a": [2], "b": [4], "c": [6]}, noise=[0.1, 0.2, 0.3], size=[100, 100, 20])
    groups = rpd(runs, dict.fromkeys("abc", 2), by="group")
    assert groups[["group", "mean"]].to_numpy().tolist() == [["size = 20", 200], ["size = 100", 50]]


def test_values_are_added_to_a_finished_study(tmp_path, monkeypatch):
    own = "...\nclass Own(Base):\n  maximise = True\n  def __init__(self, k: int): self.k = k\n"
    tables = {"best.csv": "1_r1,2,small\n2_r1,1,small", "rivals.csv": "1_r1,<Ant>,1,9"}
    write(tmp_path, {"own.py": own + "  def cost(self, x): return self.k", **tables})
    monkeypatch.chdir(tmp_path)
    study = {"problem": "own.py:Own", "design": {"k": [1, 2, 3]}, "max_evaluations": 2}
    study["methods"] = [{"name": "random"}]
    assert deviation_section(reworklab.run_study(study, "out", 1, progress=False)) == ([], [])
    study |= {"best_known": "best.csv", "published": "rivals.csv"}
    with pytest.warns(reworklab.InputWarning, match="3_r1"):
        reworklab.run_study(study, "out", 1, progress=False)
    (tmp_path / "best.csv").unlink()
    page = reworklab.report("out").read_text(encoding="utf-8")
    assert "New record on 2_r1 (2 against 1)." in page
    assert "no best known value: 3_r1." in page
    assert (tmp_path / "out/tables/rpd-overview.csv").read_text("utf-8-sig").splitlines() == [
        "Group,random,<Ant> (published)",
        "small,-25.0,50.0",
        "Average,-25.0,50.0",
    ]
    assert "Ant" not in (tmp_path / "out/tables/methods.csv").read_text()
