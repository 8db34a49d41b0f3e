"""Saving a plan as a timeline or a plot, and refusing early what could not be saved."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from experiments.files.documents import Document, read_document
from experiments.inputs.benchmarks import split_pick
from experiments.inputs.start import is_paint_shop
from experiments.outputs import spreadsheets
from experiments.outputs.plans.front import draw_front
from experiments.outputs.plans.judged import NO_TIMELINE, Judged, evaluates
from experiments.store.writing import write_atomically
from problems.interface import InputError, Problem
from problems.interface.stand_in import has_several


class Output(NamedTuple):
    """A kind of file that a plan can be saved as."""

    name: str
    suffixes: tuple[str, ...]
    render: Callable[[Judged, str], bytes]

    def check(self, path: Path, problem: Problem[Any], inputs: Iterable[Path]) -> None:
        if self is WORKBOOK and not is_paint_shop(problem):
            raise InputError(f"{path}: only a paint shop has a workbook; save the timeline instead")
        try:
            can = evaluates(problem) or (self is PLOT and has_several(problem))
            cause = self._obstacle(path, inputs) if can else NO_TIMELINE
        except OSError as error:
            cause = f"cannot be written: {error.strerror}"
        if cause:
            raise InputError(f"{path}: {cause}")

    def save(self, path: Path, judged: Judged) -> None:
        try:
            content = self.render(judged, path.suffix.lower())
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        except InputError as error:
            raise InputError(f"{path}: not written: {error}") from None
        except OSError as error:
            raise InputError(f"{path}: not written: {error.strerror}") from None

    def _obstacle(self, path: Path, inputs: Iterable[Path]) -> str | None:
        if path.suffix.lower() not in self.suffixes:
            *others, last = self.suffixes
            return f"the name of a {self.name} should end in {', '.join(others)} or {last}"
        with suppress(FileNotFoundError):  # `exists` would hide other faults, such as a long name.
            path.stat()
            if any(_same_file(path, source) for source in inputs):
                return f"is an input, which the {self.name} would replace"
            if not (path.is_file() and os.access(path, os.W_OK)):
                return "is a folder, not a file" if path.is_dir() else "cannot be written"
        tempfile.TemporaryFile(dir=next(filter(Path.exists, path.absolute().parents))).close()
        return None


def sources(instance: Document, overrides: Mapping[str, Any]) -> Iterator[Path]:
    """An instance's file, and whatever in its fields may be the path of a table."""
    file = None if isinstance(instance, Mapping) else split_pick(Path(instance))[0]
    fields = instance if isinstance(instance, Mapping) else {}
    if file:
        yield file
        with suppress(InputError):  # A table names no further files.
            fields = read_document(file) if file.is_file() else {}
    for text in (*_texts(fields), *_texts(overrides)):
        yield from (Path(text), file.parent / text) if file else (Path(text),)


def _texts(fields: Mapping[str, Any]) -> Iterator[str]:
    for value in fields.values():
        if isinstance(value, Mapping):
            yield from _texts(value)
        elif isinstance(value, str | os.PathLike):
            yield os.fspath(value)


def _same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def _timeline(judged: Judged, suffix: str) -> bytes:
    _require_one_plan(judged)
    columns = [judged.view.row, "activity", "start", "end", "duration"]
    rows = []
    for start, end, activity, row in judged.timeline():
        times = (judged.view.show_time(_without_noise(t), with_date=True) for t in (start, end))
        rows.append([row, activity, *times, _without_noise(end - start)])
    if suffix == ".xlsx":
        return spreadsheets.to_xlsx("timeline", columns, rows)
    return spreadsheets.to_csv(columns, rows).encode()


def _workbook(judged: Judged, suffix: str) -> bytes:
    from problems.paint_shop.view import PlanView

    _require_one_plan(judged)
    assert isinstance(judged.view, PlanView)
    title, columns, rows = judged.view.batch_list(judged.plan, judged.orders)
    rows = [[_without_noise(c) if isinstance(c, float) else c for c in row] for row in rows]
    if suffix == ".xlsx":
        return spreadsheets.to_form(title, columns, rows, text_columns=("Done", "Defective"))
    return spreadsheets.to_csv(columns, rows).encode()


def _require_one_plan(judged: Judged) -> None:
    if judged.front:
        raise InputError("a front has many plans; choose one with --pick")
    if not judged.evaluation.feasible:
        raise InputError(f"the solution is infeasible: {judged.evaluation.reason}")


def _without_noise(time: float) -> float:
    return float(f"{time:z.12g}")


def _plot(judged: Judged, suffix: str) -> bytes:
    from experiments.outputs.plans.chart import draw

    if judged.front:
        return draw_front(*judged.front, suffix[1:])
    return draw(judged, suffix[1:])


TIMELINE = Output("timeline", (".csv", ".xlsx"), _timeline)
WORKBOOK = Output("workbook", (".xlsx", ".csv"), _workbook)
PLOT = Output("plot", (".png", ".pdf", ".svg"), _plot)
