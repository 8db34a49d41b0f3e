import pytest

import reworklab
from experiments.report.study import study_report
from reworklab.cli import studies, tuning

CODE = """
import reworklab

class Draw(reworklab.Problem):
    def __init__(self, seed: int): pass
    def random_solution(self, rng): return rng.random()
    def random_neighbour(self, x, rng): return rng.random()
    def cost(self, x): return 1e-12 * x
    def to_data(self, x): return x

class Params(reworklab.Params):
    size: int = 10

def batches(problem, params: Params, budget, rng):
    while not budget.exhausted:
        for _ in range(params.size):
            budget.evaluate(problem.random_solution(rng))
"""


@pytest.fixture
def config(tmp_path):
    (tmp_path / "draw.py").write_text(CODE)

    def write(fields):
        shared = 'problem = "draw.py:Draw"\nmax_evaluations = 10\ndesign = { replicates = 3 }\n'
        (tmp_path / "config.toml").write_text(shared + fields)
        return str(tmp_path / "config.toml")

    return write


def test_a_study_names_its_overruns_and_exports_nothing_past_the_limit(config, tmp_path, capsys):
    big = '{ name = "draw.py:batches", label = "big", params = { size = 200 } }'
    out = tmp_path / "out"
    studies.run(config(f'methods = [{{ name = "random" }}, {big}]'), out, jobs=1)
    printed = " ".join(capsys.readouterr().out.split())
    assert "big overran its limit in 3 of 3 runs" in printed
    assert "e-1" in printed
    report = study_report(out)
    assert "3 runs of big overran a limit; nothing found past a limit counts." in report.finding
    [runs] = [t for section in report.sections for t in section.tables if t.name == "runs"]
    assert {row[0]: row[runs.columns.index("Overran")] for row in runs.rows} == {
        "big": 3,
        "random": 0,
    }
    files = reworklab.export(out, "iohprofiler").glob("*/*.dat")
    assert {file.read_text().split()[-2] for file in files} == {"10"}


def test_a_tuning_names_its_overruns_and_gains_nothing_by_them(config, tmp_path, capsys):
    fields = 'method = "draw.py:batches"\ntrials = 3\nspace = { size = { low = 10, high = 200 } }'
    out = tmp_path / "out"
    tuning.tune(config(fields), out, jobs=1)
    assert "No trial beat the defaults" in (out / "best.toml").read_text()
    for text in capsys.readouterr().out, (out / "best.toml").read_text():
        assert "overran" in text
    assert "runs that overran" in (out / "tables/trials.csv").read_text()
