import json
import re
from math import inf

import pandas as pd
import pytest

from experiments.store.folder import load_results, open_store
from experiments.store.manifest import STUDY, Manifest
from experiments.store.rows import Row
from experiments.studies.config import load_study
from problems.interface import InputError


def row(instance, **facts):
    return Row("paint-shop", instance, "feas", 1, 0, "unknown", facts)


def opened(folder, config):
    study = load_study(config)
    return open_store(folder, Manifest(STUDY, study.describe(), study.instances.factors))


def save(folder, config, *rows):
    with opened(folder, config) as store:
        store.add(rows)


def test_all_parts_get_a_column_that_appears_late(tmp_path, config):
    save(tmp_path, config, row("b", size=None))
    save(tmp_path, config, row("a", size=2, load=0.5), row("c", size=3))
    frame = pd.read_parquet(tmp_path / "runs").fillna({"size": 0, "load": 0})
    assert frame[["size", "load"]].to_numpy().tolist() == [[0, 0], [2, 0.5], [3, 0]]


def test_results_are_sorted_and_hold_the_chosen_columns(tmp_path, config):
    save(tmp_path, config, row("b", size=1.0), row("a", size=2.0))
    frame = load_results(tmp_path, ["size"])
    assert frame.to_dict("list") == {"size": [2.0, 1.0]}
    assert "products" in frame.attrs["factors"]


def test_a_study_without_runs_gives_an_empty_frame(tmp_path, config):
    save(tmp_path, config)
    assert load_results(tmp_path)["objective"].empty


def test_rows_are_kept_on_an_interrupt(tmp_path, config):
    def interrupted():
        with opened(tmp_path, config) as store:
            store.add([row("a")])
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert list(load_results(tmp_path)["instance"]) == ["a"]


def test_a_folder_in_use_is_refused(tmp_path, config):
    with opened(tmp_path, config), pytest.raises(InputError, match="another"):
        save(tmp_path, config)


@pytest.mark.parametrize("name", ["notes.txt", "study.json"])
def test_a_foreign_folder_is_left_as_it_is(tmp_path, config, name):
    (tmp_path / name).write_text("{}")
    with pytest.raises(InputError, match="study"):
        save(tmp_path, config)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "{}"}


def test_a_damaged_part_is_named(tmp_path, config):
    save(tmp_path, config, row("a"))
    (tmp_path / "runs/part-000001.parquet").write_bytes(b"PAR1")
    with pytest.raises(InputError, match=r"part-000001\.parquet: is damaged"):
        load_results(tmp_path)


def test_a_newer_format_is_refused(tmp_path, config):
    save(tmp_path, config)
    path = tmp_path / "study.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format_version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        load_results(tmp_path)


def test_an_infinite_level_leaves_the_manifest_strict_and_resumable(tmp_path, config):
    for levels in ([inf], [2, inf]):
        save(tmp_path, config | {"design": {"max_batch": levels}})
    manifest = json.loads((tmp_path / "study.json").read_text())
    assert manifest["config"]["design"]["max_batch"] == [2, "inf"]


@pytest.mark.parametrize(
    ("change", "difference"),
    [
        ({"seed": 2}, "seed: was 1, is now 2"),
        ({"max_evaluations": 9}, "methods.tabu.max_evaluations: was 200, is now 9"),
        ({"methods": [{"name": "feas"}]}, "methods.tabu: was removed"),
        (
            {"methods": [{"name": "feas"}, {"name": "tabu", "params": {"tenure": 3}}]},
            "methods.tabu.params.tenure: was not set, is now 3",
        ),
        ({"design": {"replicates": 2, "products": 2}}, "design.products: was [2, 3], is now [2]"),
        ({"design": {"products": [2, 3]}}, "design.replicates: was 2, is now 1"),
    ],
)
def test_a_changed_config_is_refused_with_the_difference(tmp_path, config, change, difference):
    save(tmp_path, config)
    before = (tmp_path / "study.json").read_text()
    with pytest.raises(InputError, match=re.escape(difference)):
        save(tmp_path, config | change)
    assert (tmp_path / "study.json").read_text() == before


def test_an_edited_instance_file_is_refused(tmp_path, write_instance):
    config = {"instances": [str(write_instance("day.json"))]}
    save(tmp_path / "out", config)
    write_instance("day.json", demand=4)
    with pytest.raises(InputError, match=r"instances\.day: the file was edited"):
        save(tmp_path / "out", config)
