import json
import os
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from functools import partial
from pathlib import Path

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import reworklab
from experiments.programs.answer import Answer
from experiments.programs.keeper import Output
from experiments.solve import Limits
from experiments.studies.config import load_study
from reworklab import InputError, RunError

EXAMPLES = Path(__file__).parents[3] / "examples"
FAMILY = """
sleep 60 & echo $! >> pids
(setsid sleep 60 & echo $! >> pids)
echo $$ >> pids
"""


@pytest.fixture
def study(tmp_path):
    """Writes a study of a shell script, and gives its path."""

    def write(script, *arguments, methods=(), **fields):
        (tmp_path / "a.dat").write_bytes(b"\xff\0")
        (tmp_path / "solver").write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "solver").chmod(0o755)
        first = {"command": ["./solver", *arguments], "params": fields.pop("params", {})}
        config = {"instances": ["*.dat"], "methods": [first, *methods], **fields}
        (tmp_path / "study.json").write_text(json.dumps(config))
        return tmp_path / "study.json"

    return write


def run(config):
    return reworklab.run_study(config, config.parent / "out", jobs=1, progress=False)


def survivors(folder):
    pids = list(map(int, (folder / "pids").read_text().split()))
    assert len(pids) == 3
    alive = [psutil.Process(pid) for pid in pids if psutil.pid_exists(pid)]
    alive = psutil.wait_procs(alive, 1)[1] if alive else []
    return [each for each in alive if each.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.slow
def test_the_example_is_tuned_and_compared_whatever_its_files_are_called(tmp_path):
    folder = tmp_path / """it's a "folder"; $(touch x)"""
    shutil.copytree(EXAMPLES / "outside", folder)
    shutil.copytree(EXAMPLES / "classics", tmp_path / "classics")
    for file in (folder / "shops").iterdir():
        file.rename(file.with_name(f"""a 'b' "c"; touch {{seed}} {file.name}"""))
    for file in folder / "tuning.toml", folder / "study.toml":
        text = file.read_text().replace('"python3"', f'"{sys.executable}", "-IS"')
        text = text.replace('[[methods]]\nname = "lns"\n', "")
        text = text.replace("= 1000", "= 300").replace("= 30\n", "= 6\n").replace("= 3\n", "= 1\n")
        file.write_text(text.replace("trials", "test = { repeats = 2 }\ntrials"))
    tuned = reworklab.tune(folder / "tuning.toml", folder / "tuned", jobs=1, progress=False)
    assert not tuned.failures
    assert tuned.verdict.test.mean < 0
    assert all(trial.point["cold"] <= trial.point["hot"] for trial in tuned.trials)
    with (folder / "study.toml").open("a") as study:
        study.write((folder / "tuned" / "best.toml").read_text())
    runs = run(folder / "study.toml")
    means = runs.groupby("method")["objective"].mean()
    assert set(means.index) == {"annealing", "solver", "solver-tuned"}
    assert means["solver-tuned"] < means["solver"]
    assert runs["solution"].notna().all()


def test_a_program_gets_its_arguments_as_they_are_and_is_reported(study, tmp_path):
    arguments = "{instance}", "{seed}", "{time_limit}", "--a={a};", "{b}", "{c}", "{{a}} {}"
    params = {"a": "{seed} $x", "b": [1, 2.5], "c": True}
    script = 'printf "%s\\n" "$@" > seen; echo log; echo 1e2; echo'
    other = {"label": "other", "command": ["echo", "90"]}
    config = study(script, *arguments, params=params, time_limit=9, maximise=True, methods=[other])
    row = run(config).set_index("method").loc["solver"]
    assert (row["objective"], row["status"], row["maximise"]) == (100, "feasible", True)
    assert row["seed"] < 2**31
    assert (tmp_path / "seen").read_text().splitlines() == [
        *(str(tmp_path / "a.dat"), str(row["seed"]), "9"),
        *("--a={seed} $x;", "1", "2.5", "true", "{a} {}"),
    ]
    assert "solver" in reworklab.report(tmp_path / "out").read_text()
    assert reworklab.export(tmp_path / "out", "iohprofiler").exists()


def test_a_crash_or_an_unreadable_line_fails_that_run_alone(study):
    script = """seq 9999 >&2; echo the cause >&2
    case $1 in 1) echo 5; exit 3;; 2) kill -SEGV $$;; 3) echo done;; 4) ;; 5) echo 7;; esac"""
    methods = [{"label": n, "command": ["./solver", n]} for n in "2345"]
    runs = run(study(script, "1", methods=methods)).set_index("method")
    for label, cause in ("solver", "status 3"), ("2", "SIGSEGV"), ("3", "'done'"), ("4", "nothing"):
        assert runs.loc[label, "status"] == "failed"
        assert cause in runs.loc[label, "message"]
        assert runs.loc[label, "message"].endswith("9999\nthe cause")
    assert runs.loc["5", "objective"] == 7


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # Differences of such objectives overflow.
def test_no_answer_stops_a_study_or_its_report(study, tmp_path):
    counts = "18446744073709551615", "-1", "NaN", "1e999", "9" * 400, "[1]"
    failing = [f'{{"objective": 3, "evaluations": {count}}}' for count in counts]
    failing += [
        '{"objective": 3, "solution": [NaN]}',
        '{"solution": ' + "[" * 99_999,
        "9" * 5000 + "x",
    ]
    sound = (
        "1.7e308",
        "-1.7e308",
        "5e-324",
        r'{"objective": 3, "status": "\ud800", "solution": "\udc00"}',
    )
    methods = [{"label": f"m{n}", "command": ["cat", f"{n}.txt"]} for n in range(len(failing) + 4)]
    for number, line in enumerate([*failing, *sound]):
        (tmp_path / f"{number}.txt").write_text(line)
    runs = run(study("echo 7", methods=methods, repeats=2)).groupby("method").first()
    statuses = [runs.loc[method["label"], "status"] for method in methods]
    assert statuses == ["failed"] * len(failing) + ["feasible"] * len(sound)
    assert "1.84467e+19 evaluations" in runs.loc["m0", "message"]
    assert "solver" in reworklab.report(tmp_path / "out").read_text()


def test_output_is_drained_and_a_part_of_a_line_is_no_answer(study):
    script = """case $1 in
    much) test -p /dev/stdout -a -p /dev/stderr && seq 300000 -1 100000 | tee /dev/stderr;;
    long) printf 5; head -c 65000000 /dev/zero | tr '\\0' ' '; echo 7;;
    endless) trap "" TERM; yes 12;;
    esac"""
    long = {"label": "long", "command": ["./solver", "long"]}
    endless = {"label": "endless", "command": ["./solver", "endless"], "time_limit": 0.05}
    runs = run(study(script, "much", methods=[long, endless])).set_index("method")
    assert runs.loc["solver", "objective"] == 100_000
    assert "more than 64 MB" in runs.loc["long", "message"]
    assert "overran its limit" in runs.loc["endless", "message"]


def test_a_program_is_asked_to_stop_before_it_is_killed(study):
    script = """case $1 in
    answers) trap 'echo 90; exit 0' TERM;;
    143) trap 'echo 90; exit 143' TERM;;
    dies) printf '90\\n8';;
    wrapped) ./solver slowly; exit;;
    slowly) trap 'sleep 0.05; echo 90; exit' TERM;;
    told) sleep 0.3; echo 90; exit;;
    deaf) trap '' TERM; echo 90;;
    crashes) trap 'echo 90; exit 1' TERM;;
    esac
    sleep 60 & wait"""
    answering, late = ["answers", "143", "dies", "wrapped"], ["deaf", "crashes"]
    methods = [{"label": n, "command": ["./solver", n], "grace": 9} for n in answering]
    methods += [{"label": n, "command": ["./solver", n]} for n in late]
    methods += [{"label": "told", "command": ["./solver", "told", "{time_limit}"], "grace": 9}]
    runs = run(study(script, "silent", methods=methods, time_limit=0.2)).set_index("method")
    assert list(runs.loc[[*answering, "told"], "objective"]) == [90] * 5
    assert runs["seconds"].between(0.19, 5).sum() == 5
    assert runs.loc[[*late, "solver"], "message"].str.contains("overran its limit").all()
    assert "was killed" in runs.loc["deaf", "message"]


@pytest.mark.usefixtures("no_report")
def test_the_exit_statuses_of_success_are_kept_by_a_tuning(study, tmp_path):
    config = study('echo "$1"; exit 10', "1")
    assert "success_codes" not in load_study(config).describe()["methods"]["solver"]
    tuning = {"instances": ["a.dat"], "command": ["./solver", "{x}"], "success_codes": [20, 10]}
    tuning |= {"defaults": {"x": 2}, "space": {"x": [1, 2]}, "trials": 2, "time_limit": 9}
    (tmp_path / "tuning.json").write_text(json.dumps(tuning))
    tuned = reworklab.tune(tmp_path / "tuning.json", tmp_path / "out", jobs=1, progress=False)
    assert not tuned.failures
    assert tomllib.loads(tuned.best_toml())["methods"][0]["success_codes"] == [10, 20]


@given(st.lists(st.text("12 \r\n", max_size=6)))
@settings(derandomize=True, max_examples=200)
def test_the_last_line_is_found_however_the_output_is_cut(pieces):
    output = Output()
    for piece in pieces:
        output.take(piece.encode())
    assert output.ending()["line"] == ["", *"".join(pieces).strip().splitlines()][-1].strip()


@pytest.mark.parametrize(("end", "status"), [("wait", "failed"), ("echo 1", "feasible")])
def test_no_child_outlives_a_run(study, tmp_path, end, status):
    [row] = run(study(FAMILY + end, time_limit=0.5)).itertuples()
    assert row.status == status
    assert ("overran its limit" in str(row.message)) == (status == "failed")
    assert not survivors(tmp_path)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_no_child_outlives_us(study, tmp_path, stop):
    config, pids = study(FAMILY + "wait"), tmp_path / "pids"
    command = [sys.executable, "-m", "reworklab", "run", config, "--out", tmp_path / "out"]
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, start_new_session=True, preexec_fn=hearing) as process:
        while process.poll() is None and not (pids.exists() and pids.read_text().count("\n") == 3):
            time.sleep(0.02)
        os.killpg(process.pid, stop)
        process.wait(30)
    assert not survivors(tmp_path)


def test_a_change_is_noticed_on_resume_but_not_the_programs_own_log(study, tmp_path):
    config = study('echo run >> "$1"; echo 1', "calls.log", "{instance}")
    for repeats in 1, 2, 3:
        config.write_text(json.dumps(json.loads(config.read_text()) | {"repeats": repeats}))
        assert list(run(config)["objective"]) == [1] * repeats
    assert (tmp_path / "calls.log").read_text() == "run\n" * 3
    for name in "solver", "a.dat":
        before = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(before + b"\n")
        with pytest.raises(InputError, match=rf"{Path(name).stem}: the file was edited"):
            run(config)
        (tmp_path / name).write_bytes(before)


def test_a_generated_instance_is_given_as_json(tmp_path):
    command = ["sh", "-c", f'cp "$0" {tmp_path}/seen.json; echo 1e9', "{instance}"]
    study = {"problem": "paint-shop", "design": {"products": 3}, "methods": [{"command": command}]}
    [row] = reworklab.run_study(study, tmp_path / "out", jobs=1).itertuples()
    assert "not re-checked" in row.message
    assert reworklab.load(tmp_path / "seen.json").lower_bound() == row.lower_bound


class Pick(reworklab.Problem):
    maximise = True

    def random_solution(self, rng):
        return rng.randint(0, 3)

    def random_neighbour(self, solution, rng):
        return rng.randint(0, 3)

    def cost(self, solution):
        return solution * 1000 / 3 if solution <= 3 else float("inf")

    def to_data(self, solution):
        return solution

    def upper_bound(self):
        return 1000


def judged(line):
    return Answer.read(line).result(Pick(), True, Limits(), 1.0)


@pytest.mark.parametrize(
    ("line", "status", "objective"),
    [
        ('{"objective": 333.333, "solution": 1, "status": "optimal"}', "feasible", 1000 / 3),
        ('{"solution": 3}', "optimal", 1000),
        ("1000", "feasible", 1000),
        ('{"status": "infeasible"}', "unknown", None),
        ("-inf", "unknown", None),
    ],
)
def test_a_programs_word_is_no_proof(line, status, objective):
    assert (judged(line).status, judged(line).objective) == (status, objective)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"objective": 333.4, "solution": 1}', "re-checks as 333.33"),
        ('{"objective": 5, "solution": 4}', "infeasible"),
        ('{"objective": 5, "solution": "x"}', "refused"),
        ("1001", "rules out"),
        ("nan", "should be a number"),
        ('{"objective": true}', "should be a number"),
        ('{"cost": 3}', "no 'objective'"),
    ],
)
def test_a_false_answer_fails_the_run(line, cause):
    with pytest.raises(RunError, match=cause):
        judged(line)


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ({"command": "echo 1"}, "list of arguments"),
        ({"command": ["./absent"]}, "no program './absent'"),
        ({"command": ["a.dat"]}, "not executable"),
        ({"command": ["echo", "{sede}"]}, "did you mean 'seed'"),
        ({"command": ["echo", "{time_limit}"]}, "needs the field 'time_limit'"),
        ({"command": ["echo"], "params": {"a": 1}}, "has no {a}"),
        ({"command": ["echo"], "uses": ["lib"]}, "no 'lib'"),
        ({"command": ["echo"], "start": [1]}, "takes none"),
        ({"command": ["./solver"]}, "'solver' is used 2 times"),
        ({"command": ["echo"], "success_codes": []}, "success_codes: should be a list"),
        ({"command": ["echo"], "success_codes": [256]}, "success_codes.*255"),
        ({"name": "tabu", "success_codes": [10]}, "goes with a 'command'"),
        ({"label": "x"}, "'name' is missing"),
    ],
)
def test_a_fault_in_the_config_is_named(study, method, cause):
    with pytest.raises(InputError, match=cause):
        load_study(study("", methods=[method]))
