"""Printing for people. No text is read as markup."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import Console

from experiments.outputs.plans.front import front_table
from experiments.outputs.plans.judged import Judged, OwnView
from experiments.outputs.plans.listings import checklist_table, plan_tables
from experiments.outputs.words import percent, shorten
from experiments.solve import Result

MOST_LINES = 40
LONGEST_LINE = 500


def console() -> Console:
    return Console(markup=False, emoji=False, highlight=False)


def print_result(result: Result, judged: Judged, full: bool) -> None:
    details = dict(result.details)
    checklist = None if isinstance(judged.view, OwnView) else details.pop("conditions", None)
    headline = {
        "status": result.status,
        judged.view.objective if result.front is None else "hypervolume": result.objective,
        "lower bound": result.lower_bound,
        "upper bound": result.upper_bound,
        "gap": None if result.gap is None else percent(result.gap),
        "evaluations": f"{result.evaluations:,} in {result.seconds:.3f} s",
        "message": result.message,
    }
    if result.front:
        print(*_outline(headline | {"reference": details["reference"]}, "", True), "", sep="\n")
        front_table(result.front, details["objectives"], full).show(console())
        if not judged.front:
            found = dict(judged.evaluation.details)
            values = zip(details["objectives"], found.pop("objectives", ()), strict=False)
            _print_plan(dict(values), found, judged, full)
        return
    _print_plan(headline, details, judged, full)
    if checklist:
        checklist_table(judged.view, checklist).show(console())


def print_evaluation(judged: Judged, full: bool) -> None:
    evaluation = judged.evaluation
    headline = {
        "feasible": evaluation.feasible,
        judged.view.objective: evaluation.objective,
        "reason": evaluation.reason,
    }
    _print_plan(headline, evaluation.details, judged, full)


def _print_plan(
    headline: dict[str, Any], details: dict[str, Any], judged: Judged, full: bool
) -> None:
    view, plan, evaluation, *_ = judged
    print(*_outline(headline, "", True), "", sep="\n")
    facts = view.facts(plan) if evaluation.feasible else {}
    facts |= {str(k).replace("_", " "): v for k, v in details.items() if k not in view.listed}
    if lines := list(_outline(facts, "", full)):
        print(*lines, "", sep="\n")
    for table in plan_tables(judged, full) if evaluation.feasible else ():
        table.show(console())


def _outline(facts: Mapping[str, Any], indent: str, full: bool) -> Iterator[str]:
    """Nested data, less what is empty."""
    shown = {str(key): _plain(value) for key, value in facts.items()}
    shown = {key: value for key, value in shown.items() if value not in (None, {}, [])}
    width = max(map(len, shown), default=0)
    for key, value in shown.items():
        if isinstance(value, Mapping):
            yield f"{indent}{key}"
            yield from _excerpt(list(_outline(value, f"{indent}  ", full)), full)
        elif isinstance(value, list) and isinstance(value[0], Mapping):
            yield f"{indent}{key}"
            yield from _excerpt([f"{indent}  {_inline(item)}" for item in value], full)
        else:
            text = _inline(value)
            if len(text) > LONGEST_LINE and not full:
                text = f"{shorten(text, LONGEST_LINE)} (--full prints everything)"
            yield f"{indent}{key:{width}}  {text}"


def _excerpt(lines: list[str], full: bool) -> list[str]:
    if full or len(lines) <= MOST_LINES:
        return lines
    more = f"  ... and {len(lines) - MOST_LINES:,} more lines (--full prints everything)"
    return [*lines[:MOST_LINES], more]


def _plain(value: Any) -> Any:
    """A user's solution may hold numpy's arrays and numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def _inline(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{key}: {_inline(part)}" for key, part in value.items())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:z.10g}" if isinstance(value, float) else str(value)
