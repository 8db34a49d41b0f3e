"""A study as one page, with its tables and figures as files beside it."""

from pathlib import Path

from experiments.files import PathLike


def write_report(folder: PathLike) -> Path:
    """Write the report of the study in `folder`, and return the path of its page."""
    from experiments.report.study import study_report

    return study_report(Path(folder)).save(Path(folder))
