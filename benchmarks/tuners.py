"""Our tuner, irace and Optuna, with the same space, instances and number of runs.

    python benchmarks/tuners.py [SCENARIO ...] [--seeds 8] [--first-seed 1]

It needs Rscript with irace, as in Debian's r-cran-irace. The table goes to results/tuners.
"""

import argparse
import subprocess
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random
from statistics import fmean
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import optuna
import pandas as pd
from joblib import Parallel, delayed

from experiments.files.documents import read_document
from experiments.outputs.table import Table
from experiments.solve import solve
from experiments.studies.config import CONFIGS
from experiments.tuning.config import Case, load_tuning
from experiments.tuning.journal import quiet_optuna
from experiments.tuning.run_cache import RunCache, Stored
from experiments.tuning.search import Search

ROOT = CONFIGS.parent
TRIALS, HALF_TRIALS, OPTUNA_CASES = 61, 33, 20
GP_CASES = 8
NO_PLAN = 1e12
"""Irace ranks the costs on an instance, and would reject a setting for one infinite cost."""


def designed(file, method, evaluations, replicates):
    study = read_document(CONFIGS / file)
    return {
        "problem": study["problem"],
        "method": method,
        "max_evaluations": evaluations,
        "design": study["design"] | {"replicates": replicates},
        "test": {"design": {"replicates": 2 * replicates}},
    }


def flow_shops(folder, seed):
    """Drawn as Taillard's are."""
    rng = Random(seed)
    for number, name in enumerate(["train"] * 48 + ["test"] * 96):
        jobs, machines = 50, (10, 20)[number % 2]
        rows = (" ".join(str(rng.randint(1, 99)) for _ in range(jobs)) for _ in range(machines))
        (folder / f"{name}-{number}.txt").write_text("\n".join([f"{jobs} {machines}", *rows]))
    return {
        "problem": f"{ROOT}/examples/classics/flow_shop.py:FlowShop",
        "method": "evolution",
        "max_evaluations": 1000,
        "instances": [f"{folder}/train-*"],
        "test": {"instances": [f"{folder}/test-*"]},
    }


SCENARIOS = {
    "paint-shop": lambda *_: designed("paint-shop/hard.toml", "evolution", 600, 2),
    "deterioration": lambda *_: designed("deterioration/hard.toml", "evolution", 500, 3),
    "flow-shop": flow_shops,
    "good-defaults": lambda *_: designed("tuning/deterioration.toml", "tabu", 3000, 3),
}


class Here(RunCache):
    """Its runs are made in this process, by a function of a setting and a case."""

    def __init__(self, tuning, objective):
        super().__init__(None, SimpleNamespace(maximised=set, scan=lambda *_: ()), tuning.defaults)
        self._objective = objective

    def run(self, pairs):
        for entrant, case in pairs:
            if (key := (entrant.label, case.instance.name, case.repeat)) not in self._runs:
                self._runs[key] = Stored(*key, "", self._objective(entrant, case), None)


def solved(problems, entrant, case):
    """`problems` keeps those that are built."""
    if (name := case.instance.name) not in problems:
        problems[name] = case.instance.recipe.build(name)
    return solve(
        problems[name], entrant.solver(problems[name]), case.seed, entrant.limits
    ).objective


def ours(tuning, cache, trials):
    tuning = replace(tuning, config=tuning.config.model_copy(update={"trials": trials}))
    search = Search(tuning, cache, [])
    list(search.batches())
    return search.finish().winner, cache.runs


def optuna_alone(prunes, tuning, cache, runs, folder):
    """Multivariate TPE with the Wilcoxon pruner, or else GPSampler on a few fixed instances.

    As Optuna's tutorial advises, a pruned trial is told its mean so far.
    """
    space, seed, rng = tuning.space, tuning.config.seed, Random(tuning.config.seed)
    cases = rng.sample(tuning.training, OPTUNA_CASES if prunes else GP_CASES)
    tpe = optuna.samplers.TPESampler(seed=seed, multivariate=True, group=True)
    sampler = tpe if prunes else optuna.samplers.GPSampler(seed=seed)
    study = optuna.create_study(
        sampler=sampler, pruner=optuna.pruners.WilcoxonPruner(p_threshold=0.1)
    )
    study.enqueue_trial(space.tokens(space.default_point()))
    spent, whole = 0, []
    while spent < runs:
        trial, point, scores = study.ask(), {}, []
        for each in space.active(point) if prunes else space.dimensions:
            point[each.name] = each.suggested(trial)
        entrant = tuning.entrant(space.completed(point))
        for step in rng.sample(range(len(cases)), len(cases)):
            cache.compare([entrant], [cases[step]])
            scores.append(cache.score(entrant, cases[step]))
            trial.report(scores[-1], step)
            if prunes and trial.should_prune():
                break
        else:
            whole.append((fmean(scores), trial.number, entrant))
        study.tell(trial, fmean(scores))
        spent += len(scores)
    return min(whole)[2]


def irace(tuning, cache, runs, folder):
    space, dimensions = tuning.space, tuning.space.dimensions
    (folder / "parameters.txt").write_text("".join(map(declaration, dimensions)))
    own = space.point_at(space.places_of({})) | space.default_point()
    lines = [each.name for each in dimensions], [own.get(each.name, "NA") for each in dimensions]
    (folder / "defaults.txt").write_text("".join(" ".join(map(word, x)) + "\n" for x in lines))
    sizes = len(tuning.training), runs, tuning.config.seed
    command = ["Rscript", Path(__file__).with_name("irace.R"), *map(str, sizes)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True) as process:
        for line in process.stdout:
            if not line.startswith(("run ", "best ")):
                continue
            kind, number, seed, *words = line.split()
            given = zip(dimensions, words, strict=True)
            entrant = tuning.entrant({d.name: value(d, w) for d, w in given if w != "NA"})
            if kind == "best":
                return entrant
            case = Case(tuning.training[int(number) - 1].instance, int(seed), int(seed))
            cache.run([(entrant, case)])
            cost = cache.objective(entrant, case)
            print(NO_PLAN if cost is None else cost, file=process.stdin, flush=True)
    raise RuntimeError("irace failed")


def word(choice):
    return str(choice).replace("True", "yes").replace("False", "no")


def value(dimension, text):
    if dimension.choices:
        return next(choice for choice in dimension.choices if word(choice) == text)
    return round(float(text)) if dimension.whole else float(text)


def declaration(dimension):
    def listed(values):
        return ", ".join(f'"{word(each)}"' for each in values)

    kind = ("i" if dimension.whole else "r") + ",log" * dimension.log
    domain = f"{kind} ({dimension.low}, {dimension.high})"
    domain = f"c ({listed(dimension.choices)})" if dimension.choices else domain
    when = " && ".join(f"{name} %in% c({listed(v)})" for name, v in dimension.when.items())
    return f'{dimension.name} "" {domain}{when and " | "}{when}\n'


RIVALS = {"tpe": partial(optuna_alone, True), "gp": partial(optuna_alone, False), "irace": irace}


def measure(scenario, seed):
    with TemporaryDirectory() as name, quiet_optuna():
        config = SCENARIOS[scenario](folder := Path(name), seed)
        tuning = load_tuning(config | {"seed": seed})
        new = partial(Here, tuning, partial(solved, {}))
        (full, runs), (half, fewer) = (ours(tuning, new(), n) for n in (TRIALS, HALF_TRIALS))
        found = {"ours": full, "half": half, "optuna": RIVALS["tpe"](tuning, new(), runs, folder)}
        found["irace"] = irace(tuning, new(), runs, folder)
        (cache := new()).compare(list(found.values()), tuning.test)
    gains = {k: -100 * fmean(cache.score(e, c) for c in tuning.test) for k, e in found.items()}
    print(row := {"scenario": scenario, "runs": runs, "share": fewer / runs, **gains}, flush=True)
    return row


def summary(seeds: pd.DataFrame) -> Table:
    rows = [
        [
            name,
            round(group["runs"].mean()),
            *(group[tuner].mean() for tuner in ("optuna", "irace", "ours")),
            group["ours"].sem(),
            (lead := group["ours"] - group["irace"]).mean(),
            lead.sem(),
            group["half"].mean(),
            group["share"].mean(),
        ]
        for name, group in seeds.groupby("scenario", sort=False)
    ]
    columns = ["Scenario", "Runs", "Optuna", "irace", "Ours", "Its s.e.", "Lead on irace"]
    columns += ["The lead's s.e.", "Ours, shorter", "Its share of the runs"]
    title = f"Gain on the defaults in percent, on unseen instances, over {len(seeds) // len(rows)}"
    return Table("tuners", f"{title} seeds", columns, rows, digits=2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=list(SCENARIOS))
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--first-seed", type=int, default=1)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.seeds)
    jobs = (delayed(measure)(scenario, seed) for scenario in given.scenarios for seed in seeds)
    table = summary(pd.DataFrame(Parallel(-1)(jobs)))
    table.save(ROOT / "results" / "tuners")
    print(table.to_markdown())
