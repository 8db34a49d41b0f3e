"""The study of Jaehn et al. (2014), with its tables and worked examples."""

from pathlib import Path
from typing import Any

from experiments.outputs.table import Table
from experiments.report.page import Chart
from experiments.reproduce.common import Options, Reproduction, finish, published
from experiments.reproduce.paint_shop_optima import compare, five_product_study
from experiments.studies.config import Study, load_study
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
    # What takes long to import comes late, so that neither the workers nor the other core wait.
    with run_in_fork(lambda: _beside_the_paper(study, folder, paper)) as result:
        from experiments.report.study import study_report

        report, (totals, examples, chart) = study_report(folder), result()
    tables = [*totals, *optima, *examples]
    return Reproduction(TITLE, NOTES[options.design], tables, folder, report, [chart])


def _beside_the_paper(
    study: Study, folder: Path, paper: dict[str, Any]
) -> tuple[list[Table], list[Table], Chart]:
    from experiments.reproduce import paint_shop_examples as worked
    from experiments.reproduce.paint_shop_tables import by_instance, tabulate

    examples = list(map(worked.work_out, paper["examples"]))
    figures = [worked.conditions_table(examples), worked.reduction_table(paper["figure_2"])]
    return tabulate(by_instance(study, folder), paper), figures, worked.chart(examples)
