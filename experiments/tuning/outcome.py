"""What a tuning found, as data, as tables and as a block for a study."""

import json
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from textwrap import wrap
from typing import Any

import optuna
import tomli_w

from experiments.outputs.table import Cell, Table
from experiments.store.writing import write_atomically
from experiments.tuning.ablation import Step
from experiments.tuning.config import Tuning
from experiments.tuning.dimensions import as_data
from experiments.tuning.race import Estimate, Finish
from experiments.tuning.search import Course, TuningTrial
from experiments.tuning.verdict import Verdict
from experiments.user_code.definitions import Defined
from problems.interface.method import meaning


@dataclass(frozen=True, repr=False)
class Tuned:
    """The outcome of a tuning."""

    folder: Path
    tuning: Tuning
    trials: list[TuningTrial]
    best: TuningTrial
    verdict: Verdict
    importances: dict[str, float]
    """By PED-ANOVA; they sum to 1, and are missing where the trials cannot tell."""
    runs: int
    failures: list[str]
    overruns: list[str]
    """The runs that went on past a limit."""
    courses: list[Course]
    last_race: Finish
    ablation: list[Step]
    study: optuna.Study
    """The trials as Optuna holds them, in memory. Those that lost their race are pruned."""

    @property
    def method(self) -> str:
        """The best method, where the choice was tuned, and else the one that was given."""
        return self.best.entrant.name

    @property
    def params(self) -> dict[str, Any]:
        """The best parameters, the fixed ones included, as `solve` and studies take them."""
        return self.best.entrant.params

    @property
    def warning(self) -> str:
        """The overruns in words; empty if there are none."""
        if not self.overruns:
            return ""
        label = self.best.entrant.label
        own = sum(overrun.startswith(f"{label} on ") for overrun in self.overruns)
        return (
            f"{len(self.overruns):,} of {self.runs:,} runs overran a limit, {own:,} of them with "
            "the best setting; nothing found past a limit counts."
        )

    def __repr__(self) -> str:
        return f"Tuned({self.params}: {self._finding()})"

    def _finding(self) -> str:
        return f"{self.verdict} {self.warning}".rstrip()

    def best_toml(self) -> str:
        method = self.best.entrant.name
        label = f"{method.rpartition(':')[2]}-tuned"
        limits = {name: limit for name, limit in self.best.entrant.limits if limit is not None}
        limits |= self.tuning.defaults.formulas
        budget = ", ".join(f"{name} = {limit}" for name, limit in limits.items())
        remarks = [f"Tuned at {budget or 'no limit'}.", *wrap(self._finding(), 98)]
        program = self.best.entrant.program
        head = program.describe() if program else {"name": method}
        if self.verdict.defaults_won:
            remarks.append("This block holds the defaults.")
        if program:
            remarks.append(
                "The command's paths are relative to the file that this block stands in."
            )
        elif isinstance(self.best.entrant.code, Defined):
            remarks.append("In a study, the function itself stands in place of its name.")
        elif self.best.entrant.code:
            remarks.append("The method's path is relative to the file that this block stands in.")
        known = self.tuning.space.parameters
        fields = known.parts.get(known.split(self.best.point)[0] or "", known).fields
        params = {  # TOML has no None. A parameter that takes any text cannot be given it.
            name: _worded(value)
            for name, value in self.params.items()
            if value is not None or program or meaning("none", fields[name].annotation) is None
        }
        return "".join(
            [
                *(f"# {remark}\n" for remark in remarks),
                f"[[methods]]\n{tomli_w.dumps({**head, 'label': label})}",
                f"\n[methods.params]\n{tomli_w.dumps(params)}",
            ]
        )

    def parameter_table(self) -> Table:
        space, tuned = self.tuning.space, self.tuning.space.completed(self.best.point)
        rows: list[list[Cell]] = [
            [
                name,
                _brief(space.defaults[name]),
                _brief(tuned[name]) if name in tuned else "",
                self.importances.get(name),
            ]
            for name in (dimension.name for dimension in space.dimensions)
            if name in tuned or not space.parameters.parts
        ]
        title = f"{self.best.entrant.name} after {len(self.trials):,} trials and {self.runs:,} runs"
        note = "A parameter without a tuned value does not count in the best setting."
        columns = ["parameter", "default", "tuned", "importance"]
        return Table("parameters", title, columns, rows, note * (len(tuned) < len(rows)), 2)

    def test_table(self) -> Table:
        verdict, test = self.verdict, self.verdict.test
        better = sum(change < 0 for change in verdict.changes)
        worse = sum(change > 0 for change in verdict.changes)
        default, tuned = verdict.mean_objectives or (None, None)
        figures: dict[str, Cell] = {
            f"mean {verdict.measure}, default": default,
            f"mean {verdict.measure}, tuned": tuned,
            "tuned is better": better,
            "equal": test.count - better - worse,
            "tuned is worse": worse,
            "mean change, %": verdict.percent(test.mean),
            "95% interval from, %": verdict.interval[0],
            "95% interval to, %": verdict.interval[1],
            "rank-biserial effect": 0.0 - test.effect if verdict.maximise else test.effect,
            "Wilcoxon p": test.p_value,
        }
        title = f"Tuned against default on {test.count:,} {verdict.blocks}"
        rows: list[list[Cell]] = [*map(list, figures.items())]
        return Table("test", title, ["figure", "value"], rows, self.warning, 4, shows_tiny=True)

    def trial_table(self) -> Table:
        names = [dimension.name for dimension in self.tuning.space.dimensions]
        percent = self.verdict.percent
        rows: list[list[Cell]] = [
            [
                number,
                entrant.label,
                percent(score),
                runs,
                *(_cell(point[name]) if name in point else None for name in names),
                course.origin,
            ]
            for (number, entrant, point, score, runs), course in zip(
                self.trials, self.courses, strict=True
            )
        ]
        columns = ["trial", "label", "change, %", "runs", *names, "proposed by"]
        if self.overruns:
            counts = Counter(overrun.partition(" on ")[0] for overrun in self.overruns)
            columns = [*columns, "runs that overran"]
            rows = [[*row, counts[str(row[1])]] for row in rows]
        title = "The trials on the training instances"
        return Table("trials", title, columns, rows, digits=4, shows_tiny=True)

    def race_table(self) -> Table:
        numbers = {trial.entrant.label: trial.number for trial in reversed(self.trials)}
        rows: list[list[Cell]] = []
        for racer in self.last_race.racers:
            mean, error = Estimate.of(racer.lags)
            figures = len(racer.lags), self.verdict.percent(mean), 100 * error
            won = racer.entrant == self.best.entrant
            rows.append([numbers[racer.entrant.label], *figures, "yes" if won else "no"])
        columns = ["trial", "runs", "change, %", "standard error", "chosen"]
        title = "The last race against the defaults, on new seeds"
        return Table("last-race", title, columns, rows, shows_tiny=True)

    def ablation_table(self) -> Table:
        defaults, percent = self.tuning.space.defaults, self.verdict.percent
        rows: list[list[Cell]] = [
            [
                " and ".join(changes),
                " and ".join(_brief(defaults[name]) for name in changes),
                " and ".join(map(_brief, changes.values())),
                *(percent(own.mean), 100 * own.error, percent(total.mean)),
            ]
            for changes, own, total in self.ablation
        ]
        columns = ["parameter", "from", "to", "change, %", "standard error", "in all, %"]
        title = f"From the defaults to the tuned setting, on {len(self.last_race.cases):,} cases"
        note = "What a step earns may depend on the steps before it."
        return Table("ablation", title, columns, rows, note, shows_tiny=True)

    def save(self) -> None:
        write_atomically(self.folder / "best.toml", self.best_toml().encode())
        for table in self.parameter_table(), self.test_table(), self.trial_table():
            table.save(self.folder / "tables")


def _worded(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_worded, value))
    return "none" if value is None else as_data(value)


def _cell(value: Any) -> Cell:
    return value if type(value) in (int, float, str) else json.dumps(_worded(value)).strip('"')


def _brief(value: Any) -> str:
    plain = isinstance(value, float | str | bool | int | list | None)
    return f"{value:.4g}" if isinstance(value, float) else str(_cell(value) if plain else value)
