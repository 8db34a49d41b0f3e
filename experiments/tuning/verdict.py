"""The tuned setting against the defaults, on cases that the tuner never saw."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean
from typing import Self

from experiments.analysis.statistics import ALPHA, Paired, instances_needed, paired
from experiments.analysis.ties import net_mean
from experiments.tuning.config import Tuning
from experiments.tuning.run_cache import RunCache
from experiments.workers.runs import MethodConfig


@dataclass(frozen=True)
class Verdict:
    changes: list[float]
    """The tuned setting's score on each block: an instance, or a seed if there is one instance."""
    blocks: str
    test: Paired
    mean_objectives: tuple[float, float] | None
    """Of the defaults and the tuned setting, over the cases that both solve."""
    defaults_won: bool
    maximise: bool = False
    """Every case is maximised, so that a gain is a rise."""
    measure: str = "objective"
    failures: tuple[int, int, int] = 0, 0, 0
    """Of the test's runs: those of the tuned setting and of the defaults that failed, and all."""
    unsound: int = 0
    """Settings that seemed better, and were set aside as runs of theirs failed."""

    @classmethod
    def of(cls, tuning: Tuning, cache: RunCache, tuned: MethodConfig, unsound: int = 0) -> Self:
        cases = tuning.test
        cache.run_defaults(cases)
        cache.compare([tuned], cases)
        single = len({case.instance.name for case in cases}) == 1
        scores = defaultdict(list)
        for case in cases:
            scores[case.repeat if single else case.instance.name].append(cache.score(tuned, case))
        changes = list(map(net_mean, scores.values()))
        pairs = ((cache.objective(cache.defaults, c), cache.objective(tuned, c)) for c in cases)
        solved = [(old, new) for old, new in pairs if old is not None and new is not None]
        means = (
            (fmean(old for old, _ in solved), fmean(new for _, new in solved)) if solved else None
        )
        where = "one unseen instance" if tuning.unseen else "the training instance"
        blocks = f"new seeds on {where}" if single else "unseen instances"
        maximise = all(cache.sign(case) < 0 for case in cases)
        own, its = (sum(cache.has_failed(e, c) for c in cases) for e in (tuned, cache.defaults))
        further = cache.measure, (own, its, len(cases)), unsound
        won = tuned == cache.defaults
        return cls(changes, blocks, paired(changes), means, won, maximise, *further)

    def percent(self, score: float) -> float:
        """A score, of which lower is better, as the change in the objective."""
        return 0.0 - 100 * score if self.maximise else 100 * score

    @property
    def interval(self) -> list[float]:
        """Of the mean change in the objective, in percent."""
        return sorted(map(self.percent, (self.test.low, self.test.high)))

    @property
    def significant(self) -> bool:
        """The tuned setting is better, by the test and by the interval of the mean."""
        return self.test.p_value < ALPHA and self.test.effect < 0 and self.test.high < 0

    def __str__(self) -> str:
        own, its, runs = self.failures
        sentences = [self._comparison()]
        if own and not self.defaults_won:
            sentences.append(
                f"But {own} of its {runs} test runs failed, against {its} of the defaults'."
            )
        if self.unsound:
            which = "A setting" if self.unsound == 1 else f"Each of {self.unsound} settings"
            sentences.append(
                f"{which} that seemed better was set aside, as some of its runs failed."
            )
        return " ".join(sentences)

    def _comparison(self) -> str:
        if self.defaults_won and self.unsound:
            return "No sound trial beat the defaults clearly, so they stand."
        if self.defaults_won:
            return "No trial beat the defaults clearly, so they stand: no gain is shown."
        test = self.test
        figures = f"{self.percent(test.mean):+.3g}% on average"
        if test.count > 1:
            interval = " to ".join(f"{end:+.3g}%" for end in self.interval)
            figures += f" (95% interval {interval}; Wilcoxon p = {test.p_value:.2g})"
        what = self.measure + " to reach the target" * (self.measure != "objective")
        change = f"On {test.count:,} {self.blocks}, tuning changes the {what} by {figures}."
        return f"{change} {self._judgement()}"

    def _judgement(self) -> str:
        if self.significant:
            return "The tuned setting is significantly better than the defaults."
        if self.test.p_value < ALPHA and self.test.low > 0:
            return "The tuned setting is significantly worse: keep the defaults."
        if sum(map(bool, self.changes)) < (needed := instances_needed()):
            return f"The test could not show a gain: it needs {needed} on which the two differ."
        return "The gain is not significant."
