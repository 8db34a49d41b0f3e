"""What a study found and how it was analysed, in plain words."""

from collections.abc import Iterator, Sequence
from math import factorial, log

import pandas as pd

from experiments.analysis import Ranking, Scores
from experiments.analysis.statistics import instances_needed, repeats_needed
from experiments.outputs.words import percent
from problems.interface.rounding import DRIFT

NAMES_LISTED = 4
REPEATS_SHOW = (
    "A test over the repeats shows whether the luck of the seeds can explain a difference on one "
    "instance. It does not show how the methods compare on other instances."
)


def verdict(
    scores: Scores, summary: pd.DataFrame, pairs: pd.DataFrame, repeats: pd.DataFrame | None = None
) -> Iterator[str]:
    """The finding on the compared instances, of which there is at least one."""
    instances, first = count(len(scores.gap), "instance"), scores.methods[0]
    if len(scores.methods) == 1:
        yield f"Only {first} has run, so there is no other method to compare it with."
    elif scores.wins.all(axis=None):
        yield f"The methods tie on every instance compared ({len(scores.gap):,})."
    else:
        yield from _comparison(scores, summary, pairs)
    if repeats is not None:
        yield from _over_repeats(repeats, scores.level())
        yield REPEATS_SHOW
    if bounds := int(scores.references["bound"].notna().sum()):
        where = (
            instances if bounds == len(scores.gap) else f"the {count(bounds, 'instance')} with one"
        )
        gap = percent(summary["bound_gap"].iloc[0])
        bound = _by_sense(scores, "lower bound", "upper bound", "bound")
        yield f"The mean gap of {first} to the {bound} is {gap}, over {where}."


def caveats(scores: Scores, outcomes: pd.DataFrame) -> Iterator[str]:
    """What a reader must know before trusting the verdict. `outcomes` counts missing runs too."""
    totals = outcomes.sum()
    if totals["missing"]:
        planned = totals["runs"] + totals["missing"]
        yield (
            f"The study is unfinished: it lacks {totals['missing']:,} of {count(planned, 'run')}. "
            "The command that began it resumes it."
        )
    if totals["runs"] and (absent := list(outcomes.index[outcomes["runs"] == 0])):
        yield f"There are no runs yet of {listing(absent)}."
    overran = "overran a limit; nothing found past a limit counts"
    mishaps = {"failed": "failed", "unknown": "found no solution", "overran": overran}
    for status, what in mishaps.items():
        if totals[status]:
            whose = listing(list(outcomes.index[outcomes[status] > 0]))
            yield f"{count(totals[status], 'run')} of {whose} {what}."
    if scores.incomplete:
        yield f"Left out: {count(scores.incomplete, 'instance')} that not every method has run on."
    if scores.unsolvable:
        proofs = f"; {count(totals['infeasible'], 'run')} proved an instance infeasible"
        left_out = f"Left out: {count(scores.unsolvable, 'instance')} with no solution from any run"
        yield f"{left_out}{proofs if totals['infeasible'] else ''}."


def friedman(ranking: Ranking, instances: int, alpha: float) -> str:
    methods = len(ranking.mean_ranks)
    outcome = "differ" if ranking.p_value < alpha else "do not differ significantly"
    needed = 2 + int(-log(alpha) / log(factorial(methods)))
    return (
        f"By Friedman's test over {count(instances, 'instance')}, the methods' ranks {outcome}: "
        f"chi-squared is {ranking.statistic:,.1f} with {count(methods - 1, 'degree')} of freedom, "
        f"{_p(ranking.p_value)}."
    ) + f" It could not have rejected with fewer than {needed} instances." * (instances < needed)


def measure_name(scores: Scores) -> str:
    return "RPD" if scores.is_rpd else "gap to the best found"


def rules(scores: Scores) -> dict[str, str]:
    references = scores.costs
    at_zero = int(((references["best"] <= 0) & (references["worst"] >= 0)).sum())
    best = _by_sense(scores, "least", "greatest", "least, or if it is maximised the greatest,")
    bound = _by_sense(scores, "greatest lower", "least upper", "tightest")
    unbounded = int(references["bound"].isna().sum())
    alpha = scores.level()
    rpd = (
        " That is the relative percentage deviation from the best known value, or from the best "
        "found where none is given. It leaves out runs without a solution, so the tests give the "
        "greatest weight to a win by fewer such runs."
    )
    family = "the tests against the control" if scores.known.control else "all pairs"
    return {
        "Measure": f"Tables and tests compare the {measure_name(scores)}." + rpd * scores.is_rpd,
        "Gap": "How much worse the objective is than a reference, as a share of the larger in "
        f"size, at most 100%. The best found is the {best} objective of any run on the instance, "
        f"and the bound the {bound} bound.",
        "Ranks": "On each instance, by the share of runs without a solution and then by the mean "
        "objective. Wilcoxon's test weighs a win by the difference in the measure.",
        "Repeats": "Averaged first, so that each instance counts once.",
        "No solution": "A run that fails or finds nothing has a gap of 100%, the greatest there "
        "is. A failed run has no time, and is left out of the mean seconds.",
        "Missing runs": "An instance is compared once every method has a run on it, with the "
        f"repeats that there are. Instances left out: {scores.incomplete:,}.",
        "Infeasible instances": "An instance on which no run has a solution tells no method from "
        f"another. Instances left out: {scores.unsolvable:,}.",
        "Zero objectives": "Where an instance's objectives touch or cross zero, the gap to the "
        f"best found is a share of their range. Such instances: {at_zero:,}.",
        "No bound": f"The gap to the bound leaves out the instances without one: {unbounded:,}.",
        "Ties": "Whole objectives tie if equal, others if within rounding. "
        "Tied methods share their ranks and each count a "
        "win. Friedman's test corrects for ties, and Wilcoxon's leaves them out.",
        "Tests": f"They need two methods and two instances. They are two-sided at the level "
        f"{alpha:g}, with Holm's correction over {family}. P-values are exact, given the ties, "
        "unless there are too many cases to count. Intervals are Student's, over the instances, at "
        f"{100 * (1 - alpha):g}%, and are not corrected.",
        "Factors": "The design's factors that vary, or else the instances' features and problem. "
        "A number with many values is cut into ranges; inf is the largest level.",
    }


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listing(names: Sequence[str]) -> str:
    if len(names) > NAMES_LISTED:
        names = [*names[: NAMES_LISTED - 1], f"{len(names) - NAMES_LISTED + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _by_sense(scores: Scores, minimised: str, maximised: str, mixed: str) -> str:
    if (scores.signs > 0).all():
        return minimised
    return maximised if (scores.signs < 0).all() else mixed


def _comparison(scores: Scores, summary: pd.DataFrame, pairs: pd.DataFrame) -> Iterator[str]:
    (first, second), tested = summary.index[:2], pairs["first"].iloc[0]
    rivals = pairs[pairs["first"] == tested]
    winners = pairs["first"].where(pairs["effect"] > 0, pairs["second"])[pairs["significant"]]
    is_clear = (winners == first).sum() == len(summary) - 1
    leaders = list(summary.index[summary["rank"] == summary["rank"].min()])
    over = f"Over {count(len(scores.gap), 'instance')}"
    if is_clear:
        others = second if len(summary) == 2 else "every other method"
        yield f"{over}, {first} does best, and is significantly better than {others}."
    elif len(leaders) > 1:
        yield f"{over}, {listing(leaders)} share the first rank."
    else:
        yield f"{over}, {first} ranks first, but is not shown to be the best."
    means, wins, measure = scores.measure.mean(), summary["wins"], measure_name(scores)
    if means[[first, second]].notna().all():
        yield (
            f"{first} is best or tied for best on {wins[first]:,} of them, with a mean {measure} "
            f"of {percent(means[first])}. For {second} the figures are {wins[second]:,} and "
            f"{percent(means[second])}."
        )
    if not is_clear:
        yield from _tests(tested, rivals, int((~pairs["significant"]).sum()), scores.level())
    if means.min() < means[first] - abs(means[first]) * DRIFT:
        yield f"The least mean {measure} is that of {means.idxmin()}: {percent(means.min())}."


def _tests(first: str, rivals: pd.DataFrame, undecided: int, alpha: float) -> Iterator[str]:
    """Holm's correction multiplies the next p-value by the number of `undecided` tests."""
    needed = instances_needed(undecided, alpha)
    powerless = ~rivals["significant"] & (rivals["wins"] + rivals["losses"] < needed)
    for relation, chosen in _relations(rivals).items():
        if (chosen := chosen & ~powerless).any():
            yield f"{first} {relation} {listing(list(rivals['second'][chosen]))}."
    if powerless.any():
        under = f"under Holm's correction for {undecided} tests, " * (undecided > 1)
        fewer = instances_needed(len(rivals), alpha)
        yield (
            f"The test of {first} against {listing(list(rivals['second'][powerless]))} could not "
            f"have rejected: {under}it takes at least {needed} instances on which the two differ."
        ) + f" With a control, {fewer} would do." * (fewer < needed)


def _over_repeats(tests: pd.DataFrame, alpha: float) -> Iterator[str]:
    first, instances = tests["first"].iloc[0], tests["instance"].nunique()
    needed = repeats_needed(int((~tests["significant"]).sum()), alpha)
    if not tests["significant"].any() and tests[["first_runs", "second_runs"]].max().max() < needed:
        yield f"No test over the repeats could have rejected: it takes at least {needed} repeats."
        return
    for relation, chosen in _relations(rivals := tests[tests["first"] == first]).items():
        times = rivals["second"][chosen].value_counts(sort=False)
        for number in sorted(set(times), reverse=True):
            others = listing(list(times.index[times == number]))
            where = "this instance" if instances == 1 else f"{number} of the {instances} instances"
            yield f"Over the repeats, {first} {relation} {others} on {where}."


def _relations(rivals: pd.DataFrame) -> "dict[str, pd.Series[bool]]":
    significant, ahead = rivals["significant"], rivals["effect"] > 0
    return {
        "is significantly better than": significant & ahead,
        "does not differ significantly from": ~significant,
        "is significantly worse than": significant & ~ahead,
    }


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"
