"""The commands for a paint shop's own data: `estimate`, `sample` and `simulate`."""

from pathlib import Path
from typing import Annotated, Any

import tomli_w
import typer

from experiments.inputs.load import load
from experiments.inputs.start import read_solution
from experiments.outputs.table import Cell, Table
from experiments.store.writing import to_json, write_atomically
from problems.interface import InputError
from problems.paint_shop.chance.rates import rate_at
from problems.paint_shop.chance.replay import paint_shop_of, plan_for
from reworklab import plant
from reworklab.cli.options import (
    AsJson,
    Columns,
    DoneFile,
    InstanceFile,
    Now,
    Out,
    Overrides,
    Seed,
    SolutionFile,
    fields_from,
    headings_from,
)
from reworklab.cli.output import console

SHOWN_POSITIONS, SHOWN_ROWS = 8, 40
RATES_HELP = "Defect probabilities, as `estimate` writes them."
_LEGEND = """\
# The probability of a defect by position in a batch; the last holds for all later positions.
# rates_first and rates_after replace rates at the line's start and after the named product.
"""


def estimate(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="An inspection log, CSV or xlsx.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the probabilities: .toml or .json.")
    ] = None,
    as_json: AsJson = False,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="Such as cp1250.")] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="Of a workbook.")] = None,
    columns: Columns = None,
) -> None:
    """Estimate a paint shop's defect probabilities from a log."""
    if out and out.suffix.lower() not in (".toml", ".json"):
        raise InputError(f"{out}: should end in .toml or .json")
    rates = plant.estimate(log, encoding, sheet, headings_from(columns))
    if as_json:
        print(to_json(rates))
    else:
        _overview(rates["products"], out).show(console())
    if out:
        text = _LEGEND + tomli_w.dumps(rates) if out.suffix.lower() == ".toml" else to_json(rates)
        out.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(out, text.encode())


def sample(
    file: InstanceFile,
    rates: Annotated[Path, typer.Option(metavar="FILE", help=RATES_HELP)],
    out: Out,
    count: Annotated[int, typer.Option(metavar="N", min=1, max=100_000, help="Instances.")] = 1,
    seed: Seed = 0,
    overrides: Overrides = None,
    columns: Columns = None,
) -> None:
    """Write paint-shop instances whose defects are drawn at random."""
    problem = load(file, "paint-shop", fields_from(overrides, columns))
    for number, drawn in enumerate(plant.samples(problem, rates, range(seed, seed + count)), seed):
        text = to_json(drawn)
        out.mkdir(parents=True, exist_ok=True)
        write_atomically(out / f"{file.stem}-{number}.json", f"{text}\n".encode())
    first = out / f"{file.stem}-{seed}.json"
    print(f"Wrote {first}" + f" and {count - 1:,} more" * (count > 1))


def simulate(
    file: InstanceFile,
    solution: SolutionFile,
    rates: Annotated[Path | None, typer.Option(metavar="FILE", help=RATES_HELP)] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="Replays.")] = plant.DEFAULT_RUNS,
    seed: Seed = 0,
    as_json: AsJson = False,
    overrides: Overrides = None,
    done: DoneFile = None,
    now: Now = None,
    columns: Columns = None,
) -> None:
    """Replay a paint-shop plan under random defects."""
    problem = load(file, "paint-shop", fields_from(overrides, columns, done=done, now=now))
    instance = paint_shop_of(problem, str(file))
    plan = plan_for(instance, read_solution(solution, problem), str(solution))
    simulation = plant.simulate(problem, plan, rates, runs, seed)
    if as_json:
        print(to_json(simulation.to_dict()))
        return
    for table in simulation.tables():
        table.show(console())


def _overview(products: list[dict[str, Any]], out: Path | None) -> Table:
    shown = range(min(SHOWN_POSITIONS, max(len(product["rates"]) for product in products)))
    rows: list[list[Cell]] = []
    for product in products:
        first = [("(the start)", product["rates_first"])] if "rates_first" in product else []
        for after, curve in [("(any)", product["rates"]), *first, *product["rates_after"].items()]:
            rows.append([product["name"], after, *(100 * rate_at(curve, n + 1) for n in shown)])
    what = "positions"
    if len(rows) > SHOWN_ROWS:
        rows = [row for row in rows if row[1] == "(any)"][:SHOWN_ROWS]
        what = f"{len(products):,} products, predecessors and positions"
    note = f"All {what} are in {out}." if out else f"--out FILE saves all {what}."
    columns = ["product", "after", *(str(n + 1) for n in shown)]
    return Table("rates", "Probability of a defect by position, %", columns, rows, note, 1)
