"""A front for people: as a table, as a plot, and a solution that is picked from it."""

from itertools import combinations
from typing import Any

from experiments.outputs.table import Cell, Table
from experiments.outputs.words import decimals, label
from problems.interface import InputError

MOST_ROWS = 25
Front = list[dict[str, Any]]


def picked(front: Front, number: int | None) -> Any:
    if number is None or not 1 <= number <= len(front):
        raise InputError(f"--pick: should be a number from 1 to {len(front):,}, a row of the front")
    return front[number - 1]["solution"]


def front_table(front: Front, names: list[str], full: bool) -> Table:
    """With two objectives, each row says what a unit of the second costs in the first."""
    points = [each["objectives"] for each in front]
    shown = list(range(len(points)))
    if not full and len(points) > MOST_ROWS:
        shown = [n * (len(points) - 1) // (MOST_ROWS - 1) for n in range(MOST_ROWS)]
    rows: list[list[Cell]] = [[n + 1, *points[n]] for n in shown]
    note = "--pick NUMBER shows, draws or saves one of them."
    if len(names) == 2:
        for row, before, after in zip(rows[1:], shown, shown[1:], strict=False):
            first, second = (abs(a - b) for a, b in zip(points[before], points[after], strict=True))
            row.append(first / second if second else None)
        rows[0].append(None)
        note = f"The price is what each unit gained in {names[1]} costs in {names[0]}. {note}"
    note += " --full prints all." * (len(rows) < len(points))
    columns = ["number", *names, *["price"] * (len(names) == 2)]
    digits = [decimals(column) for column in zip(*rows, strict=True)]
    title = f"The front ({len(points):,}): no solution found is better in every objective"
    return Table(
        "front", title, columns, rows, note, [*digits[: len(names) + 1], 2][: len(columns)]
    )


def draw_front(front: Front, names: list[str], kind: str) -> bytes:
    """A panel for each pair among the first three objectives. A few points get their numbers."""
    from experiments.outputs.plotting import COLOURS, figure, render

    pairs = list(combinations(range(min(3, len(names))), 2))
    with figure(max(5.5, 3.2 * len(pairs)), 3.6) as drawn:
        for axes, pair in zip(drawn.subplots(1, len(pairs), squeeze=False)[0], pairs, strict=True):
            ys, xs = ([each["objectives"][n] for each in front] for n in pair)
            axes.plot(xs, ys, "o", color=COLOURS[0], markersize=5 if len(xs) <= MOST_ROWS else 2)
            for number, place in enumerate(
                zip(xs, ys, strict=True) if len(xs) <= MOST_ROWS else (), 1
            ):
                axes.annotate(str(number), place, (5, 5), textcoords="offset points")
            axes.set(xlabel=label(names[pair[1]]), ylabel=label(names[pair[0]]))
            axes.xaxis.get_major_locator().set_params(integer=not any(x % 1 for x in xs))
            axes.grid(alpha=0.3)
        return render(drawn, kind)
