import csv
import json
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

import reworklab
from experiments.outputs.plans import gantt
from experiments.outputs.plans.judged import judge
from experiments.outputs.words import number
from reworklab import Evaluation, InputError, Span
from tests.reworklab.test_cli import call, edit

EXAMPLES = Path(__file__).parents[2] / "examples"
NAMES = ["$x$", "a_b & 50%", "_x", "=1+1", "[/b]"]
OWN = """
import reworklab

class Bare(reworklab.Problem):
    def random_solution(self, rng): return {"a_b": [1, {"c": None}], "d": [{"e": 1}, 2]}
    def random_neighbour(self, solution, rng): return solution
    def cost(self, solution): return 3
    def to_data(self, solution): return solution

class Untimed(Bare):
    def evaluate(self, data): return reworklab.Evaluation(3)

class Timed(Bare):
    def evaluate(self, data):
        spans = [reworklab.Span(1, 3, "work", 7), reworklab.Span(0, 1, "setup", 7)]
        return reworklab.Evaluation(3, timeline=spans)
"""


def example(model):
    return tomllib.loads((EXAMPLES / f"{model}.toml").read_text())


def lines(result):
    return [" ".join(line.split()) for line in result.stdout.splitlines()]


def texts(svg):
    """Matplotlib notes each text in a comment beside its outlines."""
    builder = ElementTree.TreeBuilder(insert_comments=True)
    root = ElementTree.parse(svg, ElementTree.XMLParser(target=builder))
    return {note.text.strip().replace("&amp;", "&") for note in root.iter(ElementTree.Comment)}


def write_plan(*batches):
    plan = {"batches": [{"product": name, "operations": letters} for name, letters in batches]}
    Path("plan.json").write_text(json.dumps(plan))


def solve_own(problem, options=""):
    Path("mine.py").write_text(OWN)
    Path("mine.toml").write_text(f'problem = "mine.py:{problem}"')
    return call(f"solve mine.toml --method random --max-evaluations 2 {options}")


def test_evaluate_prints_the_batches_lateness_and_parts_and_saves_each_step():
    write_plan(("red", "WWW"), ("[/blue]", "WWR"), ("red", "R"))
    printed = lines(call("evaluate day.toml plan.json --timeline steps.csv"))
    assert printed[:2] == ["feasible yes", "maximum lateness 15"]
    assert {"1 red 0 5 3W", "2 [/blue] 5 12 2W R"} <= set(printed)
    assert {"[/blue] 2 12 0 12", "setup 5 33.3"} <= set(printed)
    assert Path("steps.csv").read_text().splitlines()[:4] == [
        "product,activity,start,end,duration",
        "red,setup,0.0,2.0,2.0",
        "red,work,2.0,3.0,1.0",
        "red,defect,3.0,4.0,1.0",
    ]


@pytest.mark.parametrize(
    ("model", "objective", "drawn"),
    [
        ("paint-shop", "maximum lateness", {"white", "defect", "due date", "capacity 3"}),
        ("deterioration", "cost", {"lid", "rework", "due date", "stock of lid"}),
        ("maintenance", "cost", {"run 1", "maintenance", "due date", "finished parts"}),
        ("common-cycle", "cost per time", {"hinge", "capacity limit 0.1187", "cycle time"}),
        ("basic-period", "cost per time", {"flange", "rework", "basic period", "stock"}),
    ],
)
def test_every_model_is_printed_saved_and_drawn(model, objective, drawn):
    file = EXAMPLES / f"{model}.toml"
    command = f"solve {file} --method tabu --max-evaluations 50"
    solved = json.loads(call(f"{command} --json --plot new/a.svg --timeline a.xlsx").stdout)
    assert f"{objective} {solved['objective']:.10g}" in lines(call(command))
    assert drawn <= texts("new/a.svg")
    judged = judge(reworklab.load(file), solved["solution"])
    _, *rows = openpyxl.load_workbook("a.xlsx").active.values
    assert [row[3] for row in rows] == pytest.approx([span.end for span in judged.timeline()])
    _, columns, steps = judged.view.listings(judged.plan, judged.evaluation)[0]
    borders = [time for span in judged.timeline() for time in span[:2]]
    for column in ("start", "end"):
        assert all(pytest.approx(step[columns.index(column)]) in borders for step in steps)


def test_a_long_plan_is_shortened_unless_all_is_asked_for():
    edit("day.toml", "demand = 3", "demand = 40")
    write_plan(("[/blue]", "WW"), *[("red", "W")] * 40)
    short, full = (lines(call(f"evaluate day.toml plan.json {flag}")) for flag in ("", "--full"))
    assert "Shortened from 41 rows: --full prints everything." in short
    assert ("20 red 59 62 W" in short, "20 red 59 62 W" in full) == (False, True)
    assert "41 red 122 125 W" in short


def test_the_conditions_come_also_without_a_solution():
    edit("day.toml", "defects = [2]", "defects = [1]\nmax_batch = 1")
    result = call("solve day.toml --plot a.png")
    assert (result.exit_code, Path("a.png").exists()) == (1, False)
    assert "a.png: not written" in result.stderr
    assert "Fails for 'red'" in result.stdout
    conditions = json.loads(call("solve day.toml --json").stdout)["details"]["conditions"]
    assert conditions == reworklab.solve("day.toml").details["conditions"]
    assert (conditions[5]["holds"], conditions[5]["product"]) == (False, "red")


def test_a_study_does_not_compute_the_conditions(monkeypatch):
    monkeypatch.delattr("problems.paint_shop.view.conditions")
    runs = reworklab.run_study("study.toml", "out", jobs=1, progress=False)
    assert runs["objective"].notna().tolist() == [True, True]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("--plot a.jpg", "should end in .png, .pdf or .svg"),
        ("--timeline a", "should end in .csv or .xlsx"),
        ("--plot day.toml/a.png", "cannot be written"),
        ("--plot folder.png", "is a folder"),
        ("--timeline link.csv", "is an input"),
        (f"--plot {'a' * 300}.png", "cannot be written"),
    ],
)
def test_a_file_that_cannot_be_saved_is_refused_before_solving(option, message, monkeypatch):
    Path("folder.png").mkdir()
    Path("link.csv").symlink_to("day.toml")
    monkeypatch.delattr("reworklab.api.attend")
    result = call(f"solve day.toml {option}")
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_table_that_the_instance_names_is_not_replaced(monkeypatch):
    problem = reworklab.load("day.toml")
    monkeypatch.setattr("reworklab.cli.instances.load", lambda *_: problem)
    Path("data").mkdir()
    Path("data/day.toml").write_text('products = "products.csv"')
    Path("data/products.csv").write_text("name")
    assert "is an input" in call("solve data/day.toml --timeline data/products.csv").stderr
    assert Path("data/products.csv").read_text() == "name"


def test_a_failed_save_costs_neither_the_result_nor_the_other_file(monkeypatch):
    def disk_full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("experiments.outputs.spreadsheets.to_csv", disk_full)
    result = call("solve day.toml --json --timeline a.csv --plot a.PDF")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (2, "optimal")
    assert "a.csv: not written: No space left" in result.stderr
    assert Path("a.PDF").read_bytes().startswith(b"%PDF")


def test_names_stay_text():
    instance, plan = example("common-cycle"), {"cycle_time": 1}
    instance["products"] = [instance["products"][0] | {"name": name} for name in NAMES]
    assert set(NAMES) <= texts(reworklab.plot(instance, plan, "a.svg"))
    cells = openpyxl.load_workbook(reworklab.save_timeline(instance, plan, "a.xlsx")).active["A"]
    assert {(cell.value, cell.data_type) for cell in cells[1:]} == {(name, "s") for name in NAMES}
    rows = csv.reader(reworklab.save_timeline(instance, plan, "a.csv").read_text().splitlines())
    assert "'=1+1" in {row[0] for row in rows}


def test_a_plan_that_takes_no_time_is_drawn():
    product = {"name": "a", "demand": 1, "processing_time": 0, "setup_time": 0, "due_date": 1e9}
    instance = example("paint-shop") | {"products": [product]}
    plan = {"batches": [{"product": "a", "operations": "W"}]}
    assert {"a", "due later"} <= texts(reworklab.plot(instance, plan, "a.svg"))


def test_an_infeasible_plan_is_not_drawn():
    with pytest.raises(InputError, match=r"a\.png: not written: .* ends at time 0"):
        reworklab.plot("day.toml", {"batches": []}, "a.png")


def test_bars_too_thin_to_see_are_joined_and_keep_their_length():
    spans = [Span(time, time + 0.25, "work", "a") for time in range(30_000)]
    bars = gantt._bars(spans, {"a": 0}, (0, 30_000))
    assert len(bars) == gantt.SLICES
    assert sum(end - start for _, start, end in bars) == 7_500


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (28, "28"),
        (0.1 + 0.2, "0.3"),
        (198249.684, "198,249.68"),
        (1.25e-9, "1.25e-09"),
        (-0.0, "0"),
    ],
)
def test_numbers_keep_their_first_digits(value, text):
    assert number(value) == text


def test_a_users_solution_is_printed_as_it_is():
    assert {"objective 3", "a_b [1, c: None]"} <= set(lines(solve_own("Bare")))


@pytest.mark.parametrize(("problem", "solved"), [("Bare", False), ("Untimed", True)])
def test_a_users_problem_without_a_timeline_is_told_how_to_add_one(problem, solved):
    result = solve_own(problem, "--plot a.png")
    assert (result.exit_code, bool(result.stdout)) == (2, solved)
    assert "reworklab.Span" in result.stderr


def test_a_users_timeline_is_printed_saved_and_drawn():
    assert "7 work 1 3" in lines(solve_own("Timed", "--plot a.svg --timeline a.csv"))
    assert {"7", "setup", "work"} <= texts("a.svg")
    assert Path("a.csv").read_text().splitlines()[1] == "7,setup,0.0,1.0,1.0"


@pytest.mark.parametrize(
    ("span", "message"),
    [(Span(0, 1, "wrok", "a"), "did you mean 'work'"), (Span(2, 1, "work", "a"), "from 2 to 1")],
)
def test_a_users_faulty_span_is_named(span, message):
    class Faulty(reworklab.Problem):
        random_solution = random_neighbour = cost = to_data = None

        def evaluate(self, data):
            return Evaluation(1, timeline=[span])

    with pytest.raises(InputError, match=message):
        reworklab.save_timeline(Faulty(), [], "a.csv")


def test_solve_loads_nothing_that_only_saving_needs():
    command = [sys.executable, "-X", "importtime", "-m", "reworklab", "solve", "day.toml"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in report.splitlines()}
    assert "experiments.outputs.plans.saving" in loaded
    assert not loaded & {"matplotlib", "pandas", "openpyxl"}
