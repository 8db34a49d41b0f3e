"""The study of Jaehn et al. (2014), with its tables and worked examples."""

from pathlib import Path
from typing import Any

from experiments.files.documents import read_document
from experiments.outputs.table import Table
from experiments.report.page import Chart
from experiments.reproduce.common import Options, Reproduction, finish, published
from experiments.reproduce.paint_shop_optima import compare, five_product_study
from experiments.studies.config import CONFIGS, Study, load_study
from problems.interface.forking import run_in_fork
from problems.paint_shop.drawing import UNBOUNDED_PATTERN

TITLE = "Paint shop: Jaehn, Kovalev, Kovalyov and Pesch (2014)"
_MISFIT = "The generator as printed cannot give the paper's totals, even with no defects."
NOTES = {
    "calibrated": [
        _MISFIT,
        "This calibrated design is fitted to them; `--design printed` runs the other.",
    ],
    "printed": [
        _MISFIT,
        "This design follows it as printed; `--design calibrated` is fitted to them.",
        "The text gives no way to draw the defects where U is unbounded.",
        f"We draw them over {UNBOUNDED_PATTERN} positions, and all later ones are good.",
    ],
}


def reproduce(folder: Path, options: Options) -> Reproduction:
    study, paper, optima = load_study(f"paint-shop/{options.design}"), published("paint-shop"), []
    finish(study, folder, options.jobs)
    if seconds := options.branch_and_bound:
        config, place = five_product_study(options), folder / f"branch-and-bound-{seconds:g}s"
        optima.append(compare(config, place, options.jobs, paper["branch_and_bound"]))
    pipeline = folder / "paper-pipeline" if options.paper_pipeline else None
    if pipeline:
        finish(load_study(pipeline_study(options.design)), pipeline, options.jobs)
    # What takes long to import comes late, so that neither the workers nor the other core wait.
    with run_in_fork(lambda: _beside_the_paper(study, folder, pipeline, paper)) as result:
        from experiments.report.study import study_report

        report, (totals, examples, chart) = study_report(folder), result()
    tables = [*totals, *optima, *examples]
    return Reproduction(TITLE, NOTES[options.design], tables, folder, report, [chart])


def pipeline_study(design: str) -> dict[str, Any]:
    """The design's instances, with each stage of the paper's pipeline under its method's name."""
    methods = [
        {"name": "paper-pipeline", "label": stage, "params": {"until": stage}}
        for stage in ("gt-edd", "hill-climbing", "tabu")
    ]
    return read_document(CONFIGS / "paint-shop" / f"{design}.toml") | {"methods": methods}


def _beside_the_paper(
    study: Study, folder: Path, pipeline: Path | None, paper: dict[str, Any]
) -> tuple[list[Table], list[Table], Chart]:
    from experiments.reproduce import paint_shop_examples as worked
    from experiments.reproduce.paint_shop_tables import by_instance, pipeline_tables, tabulate

    examples = list(map(worked.work_out, paper["examples"]))
    figures = [worked.conditions_table(examples), worked.reduction_table(paper["figure_2"])]
    instances = by_instance(study, folder)
    totals = tabulate(instances, paper)
    if pipeline:
        totals += pipeline_tables(instances, pipeline, paper)
    return totals, figures, worked.chart(examples)
