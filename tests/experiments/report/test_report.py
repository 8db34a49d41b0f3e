import csv
import re
import shutil
import subprocess
from base64 import b64decode
from fnmatch import fnmatch
from html import escape, unescape
from math import inf, nan
from xml.etree import ElementTree

import pandas as pd
import pytest

import reworklab
from experiments import analysis
from experiments.outputs.table import Table
from experiments.report import words
from experiments.report.figures import cliques
from experiments.report.study import FILES, study_report
from experiments.reproduce import Options, Reproduction, reproduce
from reworklab.cli.studies import report

NAMES = [
    "a_b & 50%",
    "$x$",
    "<b>",
    "=1+1",
    "_x",
    "[1]",
    "焼きなまし \\ ü~^#{",
    "long-name " * 9 + "end",
]


def run(folder, names, **design):
    methods = [{"name": "random", "label": name, "max_evaluations": 3} for name in names]
    config = {"problem": "common-cycle", "design": design, "methods": methods}
    return reworklab.run_study(config, folder, jobs=1, progress=False)


def rewrite(folder, runs):
    for part in folder.glob("runs/*"):
        part.unlink()
    runs.to_parquet(folder / "runs/part-000001.parquet", index=False)


def finding(page):
    return unescape(re.search(r'class="finding">(.*?)</div>', page.read_text(), re.DOTALL)[1])


def verdict(**objectives):
    runs = pd.DataFrame(objectives).reset_index(names="instance")
    runs = runs.melt("instance", var_name="method", value_name="objective")
    scores = analysis.score(runs.assign(lower_bound=nan, seconds=1.0))
    return " ".join(words.verdict(scores, analysis.summary(scores), analysis.pairwise(scores)))


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """A study with odd names and levels, a failed run, an unknown one and a missing one."""
    folder = tmp_path_factory.mktemp("awkward")
    runs = run(folder, NAMES, replicates=13).iloc[:-1].copy()
    place = runs["replicate"]
    runs["_$size$"], runs["<i>"] = place.mod(2).replace(1, inf), place > 6
    runs["objective"] *= 1 + ((place % 2 == 1) & (place > 6))
    runs.loc[:1, ["status", "objective"]] = [["failed", nan], ["unknown", nan]]
    runs["message"] = ["ValueError: <b> & 50%", *[None] * (len(runs) - 1)]
    rewrite(folder, runs)
    reworklab.report(folder)
    return folder


def test_the_page_opens_with_the_finding_and_ends_with_the_provenance(awkward):
    page, opening = (awkward / "report.html").read_text(), finding(awkward / "report.html")
    for fact in ("Over 12 instances", "lacks 1 of 104 runs", "1 run of $x$ failed", "no solution"):
        assert fact in opening
    assert re.findall("<h2>(.*)</h2>", page)[-1] == "Provenance"
    assert all(link.startswith(("data:", "#")) for link in re.findall('(?:src|href)="(.*?)"', page))


def test_names_stay_text_in_the_page_the_plots_and_the_csv(awkward):
    page = (awkward / "report.html").read_text()
    assert all(f"<td>{escape(name)}</td>" in page for name in NAMES)
    assert not re.search("<[bi]>", page)
    plots = [ElementTree.fromstring(b64decode(svg)) for svg in re.findall('base64,(.*?)"', page)]
    assert sum(set(NAMES[:-1]) <= set(plot.itertext()) for plot in plots) == 5
    with (awkward / "tables/methods.csv").open(encoding="utf-8") as lines:
        assert {row[0] for row in csv.reader(lines)} == {"Method", "'=1+1", *NAMES} - {"=1+1"}


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(awkward, tmp_path):
    command = [
        "pdflatex",
        "-interaction=nonstopmode",
        f"-output-directory={tmp_path}",
        "report.tex",
    ]
    done = subprocess.run(command, cwd=awkward, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Missing character" not in (tmp_path / "report.log").read_text(errors="replace")


def test_a_report_removes_the_files_of_an_earlier_one_and_no_others(awkward, tmp_path):
    folder = shutil.copytree(awkward, tmp_path / "copy")
    written = {file.stem for file in folder.glob("[tf]*/*")}
    assert {"by-instance-2", "methods", "ecdf"} <= written
    assert all(any(fnmatch(name, pattern) for pattern in FILES) for name in written)
    (folder / "tables/table-2.csv").touch()
    shutil.rmtree(folder / "runs")
    assert "lacks 104 of 104 runs" in finding(reworklab.report(folder))
    assert {file.stem for file in folder.glob("[tf]*/*")} == {"runs", "table-2"}


def test_the_command_reports_on_a_single_run(tmp_path, capsys):
    run(tmp_path, ["alone"])
    report(tmp_path)
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].startswith("Only alone has run")
    assert lines[-1] == f"Wrote {tmp_path / 'report.html'}"


def test_infeasible_instances_are_stated_beside_a_papers_tables(tmp_path):
    rewrite(tmp_path, run(tmp_path, "ab").assign(status="infeasible", objective=nan))
    table = Table("table-2", "Totals", ["Paper"], [[1]])
    Reproduction("A paper", [], [table], tmp_path, study=study_report(tmp_path)).save()
    assert "2 runs proved an instance infeasible" in finding(tmp_path / "report.html")
    assert "<h3>Totals</h3>" in (tmp_path / "report.html").read_text()


def test_a_reproduction_without_a_study_gets_a_page_too(tmp_path):
    [paper] = reproduce("common-cycle", tmp_path, Options())
    checks = len(paper.tables[0].rows)
    assert f"in {checks} of {checks} checks" in finding(tmp_path / "report.html")
    assert paper.notes[0] in finding(tmp_path / "report.html")
    assert (tmp_path / "tables/closed-form.tex").is_file()


def test_a_folder_without_a_study_is_refused_and_left_alone(tmp_path):
    with pytest.raises(reworklab.InputError, match="not a study folder"):
        reworklab.report(tmp_path)
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("objectives", "claim"),
    [
        ({"a": [2] * 6, "b": [1] * 6}, "b does best, and is significantly better than a."),
        ({"a": [1] * 5, "b": [2] * 5}, "could not have rejected: it takes at least 6"),
        ({"a": [0] * 9, "b": [0] * 9}, "The methods tie on every instance"),
        ({"a": [1] * 9, "b": [1] * 9, "c": [2] * 9}, "a and b share the first rank"),
        ({"a": [1, 1, 2] * 3, "b": [2, 2, 1] * 3}, "a does not differ significantly from b."),
        (
            {"a": [99] * 6 + [nan], "b": [100] * 7},
            "The least mean gap to the best found is that of b",
        ),
    ],
)
def test_the_finding_claims_no_more_than_the_tests_show(objectives, claim):
    assert claim in verdict(**objectives)


def test_cliques_are_the_longest_stretches_within_the_critical_difference():
    assert cliques([1.0, 1.4, 1.9, 2.3, 5.0], 1.0) == [(0, 2), (1, 3)]


def test_one_instance_is_tested_over_its_repeats_in_any_unit(tmp_path):
    methods = [{"name": "random", "label": name, "max_evaluations": 3} for name in "ab"]
    config = {"problem": "common-cycle", "design": {}, "repeats": 8, "methods": methods}
    runs = reworklab.run_study(config, tmp_path, jobs=1, progress=False)
    objective = 1e-19 * (runs["repeat"] + 10 * (runs["method"] == "a"))
    rewrite(tmp_path, runs.assign(objective=objective, lower_bound=nan))
    opening = finding(reworklab.report(tmp_path))
    assert "Over the repeats, b is significantly better than a on this instance" in opening
    assert "does not show how the methods compare on other instances" in opening
    assert "| 4.5e-19 |" in (tmp_path / "tables/repeats.md").read_text()
