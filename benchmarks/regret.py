"""The true regret of tuners on the targets of targets.py, in percent, at equal numbers of runs.

python benchmarks/regret.py [TARGET ...] [--seeds 24] [--trials 61] [--rivals tpe gp irace]

`gp` needs the package torch, and `irace` needs Rscript with irace.
"""

import argparse
from pathlib import Path
from statistics import fmean, stdev
from tempfile import TemporaryDirectory
from types import SimpleNamespace

import targets
from joblib import Parallel, delayed
from tuners import RIVALS, Here, ours

from experiments.outputs.table import Table
from experiments.solve import Limits
from experiments.tuning.config import Case, Tuning, TuningConfig
from experiments.tuning.dimensions import Dimension
from experiments.tuning.journal import quiet_optuna
from experiments.tuning.parameters import Parameters
from experiments.tuning.space import Space
from experiments.workers.runs import MethodConfig

INSTANCES = 30


def dimension(each: targets.P) -> Dimension:
    when = {each.when[0]: [each.when[1]]} if each.when else {}
    if each.kind == "choice":
        return Dimension(each.name, when, each.domain)
    return Dimension(each.name, when, (), *each.domain, each.kind == "log")


def regrets(target: str, seed: int, given: argparse.Namespace) -> dict[str, float]:
    defaults = {each.name: each.default for each in targets.TARGETS[target]}
    space = Space(tuple(map(dimension, targets.TARGETS[target])), Parameters({}, defaults))
    cases = [Case(SimpleNamespace(name=f"{seed}-{n}"), 1, n) for n in range(INSTANCES)]
    config = TuningConfig(method="target", instances=("all",), seed=seed)
    method = MethodConfig("default", "target", {}, Limits())
    tuning = Tuning(config, method, space, cases, [], True, None, [])

    def cache() -> Here:
        return Here(
            tuning, lambda e, c: targets.run(target, seed, e.params, c.instance.name, c.seed)
        )

    with quiet_optuna():
        winner, runs = ours(tuning, cache(), given.trials)
    found = {"ours": winner}
    for name in given.rivals:
        with TemporaryDirectory() as folder, quiet_optuna():
            found[name] = RIVALS[name](tuning, cache(), runs, Path(folder))
    return {"runs": runs} | {
        k: 100 * targets.regret(target, seed, e.params) for k, e in found.items()
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", default=list(targets.TARGETS))
    parser.add_argument("--seeds", type=int, default=24)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--trials", type=int, default=61)
    parser.add_argument("--rivals", nargs="*", default=["tpe"])
    given = parser.parse_args()
    seeds, rows = range(given.first_seed, given.first_seed + given.seeds), []
    for target in given.targets:
        found = Parallel(-1)(delayed(regrets)(target, seed, given) for seed in seeds)
        columns = [[each[name] for each in found] for name in found[0]]
        rows.append(
            [target, *(f"{fmean(c):.2f} ± {stdev(c) / len(c) ** 0.5:.2f}" for c in columns)]
        )
    print(Table("regret", "Mean and standard error", ["target", *found[0]], rows).to_markdown())
