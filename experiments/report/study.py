"""The report of a study: which sections it has, given what its runs allow."""

from collections.abc import Iterator, Mapping
from math import prod
from pathlib import Path
from typing import Any

import pandas as pd

from experiments import analysis
from experiments.analysis import Scores
from experiments.analysis.statistics import repeats_needed
from experiments.files.documents import read_document
from experiments.report import deviation, figures, fronts, means, results, selection, tables, words
from experiments.report.earlier_paper import earlier_paper
from experiments.report.page import Report, Section
from experiments.report.paper import DATA, PAGE, RECORD, read_paper
from experiments.report.provenance import provenance_section
from experiments.store.folder import load_results, release_arrow_memory, stored_columns
from experiments.store.manifest import STUDY, TUNING, read_manifest
from problems.interface import InputError
from problems.interface.forking import run_in_fork

FILES = (
    *(
        "methods",
        "pairs",
        "repeats",
        "by-factor",
        "main-effects",
        "interactions",
        "runs",
        "failures",
    ),
    *("critical-difference", "convergence", "ecdf", "performance-profiles"),
    *(name for part in (deviation, fronts, means, results, selection) for name in part.FILES),
)
"""The names of all the tables and figures that a study's report may have."""
UNUSED = "solution", "seed", "replicate"
FEW_INSTANCES = 10
"""Up to this many, the tests over the instances are weak, and the repeats are tested too."""


def write_report(folder: Path) -> tuple[list[str], Path]:
    """The finding and the page. A tuning, or a paper of an earlier release, keeps its page."""
    page, is_study = folder / "report.html", (folder / STUDY.file).is_file()
    if (folder / TUNING.file).is_file():
        if not page.is_file():
            raise InputError(
                f"{folder}: holds a tuning, whose report `reworklab tune` writes at its end"
            )
        return [], page
    has_data, has_record = (folder / DATA).is_file(), (folder / RECORD).is_file()
    if not (has_data or (folder / PAGE).is_file()):
        report = study_report(folder)
    elif page.is_file() and not (has_data or is_study):
        return [], page
    else:
        paper = read_paper(folder) if has_data else earlier_paper(folder)
        record = read_document(folder / RECORD) if has_record else None
        report = paper.before(study_report(folder)) if is_study else paper.alone(record)
    return report.finding, report.save(folder)


def study_report(folder: Path) -> Report:
    manifest = read_manifest(folder)
    columns = [name for name in stored_columns(folder) if name not in UNUSED]
    runs = load_results(folder, columns, packed=True)
    scores, outcomes = analysis.score(runs), _outcomes(runs, manifest["config"])
    if len(scores.gap):
        release_arrow_memory()
        with (
            run_in_fork(
                lambda: [*_factors(scores), *selection.selection_section(scores)]
            ) as factors,
            run_in_fork(lambda: _curves(scores)) as curves,
        ):
            summary, pairs = analysis.summary(scores), analysis.pairwise(scores)
            repeats = analysis.pairwise_repeats(scores) if _rests_on_repeats(scores) else None
            finding = list(words.verdict(scores, summary, pairs, repeats))
            sections = [
                *_comparisons(scores, summary, pairs, repeats),
                *fronts.fronts_section(scores),
                curves(),
                *factors(),
            ]
    else:
        finding, sections = ["There is no instance on which to compare the methods."], []
    sentences, section = deviation.deviation_section(runs)
    finding += sentences
    sections[1:1] = [*(results.results_section(scores) if len(scores.gap) else ()), *section]
    warnings, effort = means.means_section(runs, manifest["config"]["methods"])
    sections += [
        *effort,
        _runs(runs, outcomes),
        Section("How the runs were scored", facts=words.rules(scores)),
        provenance_section(manifest["provenance"], manifest),
    ]
    finding += [*warnings, *words.caveats(scores, outcomes)]
    return Report(f"Study: {folder.resolve().name}", finding, sections, FILES)


def _rests_on_repeats(scores: Scores) -> bool:
    instances, methods = scores.gap.shape
    if instances > FEW_INSTANCES or methods < 2:
        return False
    return bool(scores.runs.groupby(["instance", "method"]).size().max() >= repeats_needed())


def _comparisons(
    scores: Scores, summary: pd.DataFrame, pairs: pd.DataFrame, repeats: pd.DataFrame | None
) -> Iterator[Section]:
    yield Section("Methods", tables=[tables.methods(scores, summary)])
    if min(scores.gap.shape) > 1:
        ranking = analysis.ranking(scores)
        verdict = words.friedman(ranking, len(scores.gap), scores.level())
        diagram = figures.critical_difference(ranking)
        yield Section("Significance", [verdict], [tables.pairs(scores, pairs)], [diagram])
    if repeats is not None:
        yield Section("Tests over the repeats", [words.REPEATS_SHOW], [tables.repeats(repeats)])


def _curves(scores: Scores) -> Section:
    release_arrow_memory()
    drawings = figures.convergence, figures.ecdf, figures.profiles
    return Section("Quality against effort", pictures=[draw(scores) for draw in drawings])


def _factors(scores: Scores) -> list[Section]:
    if not len(scores.factors.columns):
        return []
    response = "gap to the bound" if scores.bounded else "gap to the best found"
    levels, shares = analysis.by_factor(scores), analysis.interactions(scores)
    listed = [
        tables.by_factor(levels),
        tables.main_effects(analysis.main_effects(scores), response),
    ]
    drawn = [figures.main_effects(scores, levels, response)]
    if len(shares := shares[shares["explained"] > 0]):
        first, second, method, _ = shares.iloc[0]
        listed.append(tables.interactions(shares, response))
        drawn.append(figures.interaction(scores, first, second, method, response))
    return [Section("Factors", tables=listed, pictures=drawn)]


def _runs(runs: pd.DataFrame, outcomes: pd.DataFrame) -> Section:
    failed = runs[runs["status"] == "failed"]
    causes = [tables.failures(failed)] if len(failed) else []
    return Section("Runs", tables=[tables.runs(outcomes), *causes])


def _outcomes(runs: pd.DataFrame, config: Mapping[str, Any]) -> pd.DataFrame:
    """Of every method of the study, with the runs that it has yet to make."""
    counts = analysis.outcomes(runs).reindex(list(config["methods"]), fill_value=0).astype(int)
    return counts.assign(missing=_instances(config) * config["repeats"] - counts["runs"])


def _instances(config: Mapping[str, Any]) -> int:
    if "instances" in config:
        return len(config["instances"])
    return prod(len(v) if isinstance(v, list) else v for v in config["design"].values())
