"""Best known values and published results, from tables or dicts, by the study's own names."""

import os
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from math import isfinite
from numbers import Real
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from experiments.inputs.known.listing import Listing, read_listing, text_of
from experiments.inputs.known.names import Names
from problems.interface import InputError, Record, warn

NAMES_SHOWN = 10

_BEST = (
    "bestknown(value|solution)?|bk[sv]?",
    "best(?!.*(lb|lower|bound|time)).*",
    "opt|optim.*",
    "value|objective|obj|cost|makespan",
)
_UPPER, _LOWER = (f"(best(known)?)?({each}(bound)?|{each[0]}b)" for each in ("upper", "lower"))
_VALUE = "value|objective|obj|result", "best|cost|makespan"
_GROUP = "group|class|set|family|category"
_METHOD = "method|algorithm|solver|heuristic"
_SECONDS = "seconds|secs?|time|timeins|times|runtime|cpu|cputime|cpuseconds"


Level = Annotated[float, Field(gt=0, le=0.5)]


class Published(NamedTuple):
    instance: str
    method: str
    value: float
    seconds: float | None = None


class Known(Record):
    """What a study states for its report. It decides no run."""

    best: dict[str, float] | None = None
    """None if no table is given."""
    groups: dict[str, str] = {}  # noqa: RUF012 (pydantic copies it)
    published: tuple[Published, ...] = ()
    lower: dict[str, float] | None = None
    """If the table has two bounds: the lower ones, and `best` has the upper ones."""
    decimals: dict[str, int] = {}  # noqa: RUF012
    """Those that a text printed of each value."""
    control: str | None = None
    alpha: Level = 0.05

    @classmethod
    def of(cls, runs: Any) -> Self:
        """That of a results frame."""
        return cls.model_validate_json(runs.attrs.get("known", "{}"))

    def best_of(self, instance: str, maximised: bool) -> tuple[float, float] | None:
        """The best known value, and how far from it the true one may lie before rounding."""
        values = self.lower if maximised and self.lower is not None else self.best or {}
        if instance not in values:
            return None
        decimals = self.decimals.get(instance)
        return values[instance], self._error if decimals is None else 0.5 * 10.0**-decimals

    @cached_property
    def _error(self) -> float:
        return printed_error((self.best or {}).values())


def printed_error(values: Iterable[float]) -> float:
    """Half a unit of the last decimal that any of the numbers has. Whole ones count as exact."""
    decimals = [-int(Decimal(repr(each)).as_tuple().exponent) for each in values if each % 1]
    return 0.5 * 10.0 ** -max(decimals) if decimals else 0.0


def read_known(
    best_known: Any, published: Any, instances: Iterable[str], base: Path, source: str
) -> Known:
    """Each is None, a dict, or a file relative to `base`."""
    if best_known is None and published is None:
        return Known()
    names = Names(instances := list(instances))
    table: dict[str, Any] = {}
    best, results = None, []
    if isinstance(best_known, str | os.PathLike):
        listing = read_listing(base / best_known, names)
        table = _best(listing) if listing else {}
        best = table.pop("best", {})
    elif best_known is not None:
        best = dict(_by_instance(best_known, names, f"{source}: best_known"))
    if best is not None and (missing := [name for name in instances if name not in best]):
        warn(f"{source}: best_known has no value for {some(missing)}")
    if isinstance(published, str | os.PathLike):
        listing = read_listing(base / published, names)
        results = list(_published(listing)) if listing else []
    elif published is not None:
        for method, given in _items(published, f"{source}: published", "methods"):
            values = _by_instance(given, names, f"{source}: published[{method!r}]")
            results += [Published(name, str(method), value) for name, value in values]
    if published is not None and not results:
        warn(f"{source}: published has no result for any instance, such as {some(instances[:3])}")
    return Known(best=best, published=tuple(results), **table)


def some(names: list[str], shown: int = NAMES_SHOWN) -> str:
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more


def _best(listing: Listing) -> dict[str, Any]:
    """The fields of `Known` that the table gives."""
    group, texts = listing.headed(_GROUP), listing.others(numeric=False)
    upper, lower = listing.headed(_UPPER), listing.headed(_LOWER)
    if upper is None or lower is None or listing.headed(_BEST[0], "best") is not None:
        flags = listing.flags()
        flags = flags if set(listing.others(numeric=True)) - {*flags, group} else []
        upper, lower = _column(listing, _BEST, "best_known", taken=[group, *flags]), None
    if not listing.header.cells and len(texts) == 1:
        (group,) = texts
    best = _values(listing, upper)
    columns = [upper] if lower is None else [upper, lower]
    printed = ((k, listing.decimals(row, n)) for k, row in listing.rows for n in columns)
    groups = ((k, text_of(row.at(group))) for k, row in listing.rows if group is not None)
    return {
        "best": best,
        "lower": None if lower is None else _values(listing, lower),
        "decimals": dict(
            sorted((k, count) for k, count in printed if count is not None and count >= 0)
        ),
        "groups": {name: text for name, text in groups if text},
    }


def _values(listing: Listing, column: int) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, row in listing.rows:
        value = listing.number(row, column)
        if value is not None and found.setdefault(name, value) != value:
            cause = f"{name} has two values, {found[name]:.15g} and {value:.15g}"
            raise InputError(f"{listing.grid.source}: row {row.number}: {cause}")
    return found


def _published(listing: Listing) -> Iterator[Published]:
    """A row a result, or else a column a method."""
    method, seconds = listing.headed(_METHOD), listing.headed(_SECONDS)
    numbers, texts = listing.others(numeric=True), listing.others(numeric=False)
    if not listing.header.cells and len(texts) == 1 and len(numbers) in (1, 2):
        method, columns, seconds = texts[0], numbers[:1], [*numbers, None][1]
    elif method is not None:
        columns = [_column(listing, _VALUE, "value", taken=[method, seconds])]
    elif listing.header.cells and not texts and seconds is None and listing.headed(*_VALUE) is None:
        columns = numbers
    else:
        cause = "should have the columns instance, method, value and optionally seconds"
        raise InputError(f"{listing.grid.source}: {cause}")
    for name, row in listing.rows:
        for column in columns:
            label = text_of(listing.header.at(column) if method is None else row.at(method))
            if (value := listing.number(row, column)) is None:
                continue
            if not label:
                raise InputError(f"{listing.grid.source}: row {row.number}: names no method")
            yield Published(
                name, label, value, None if seconds is None else listing.number(row, seconds)
            )


def _column(listing: Listing, headings: Iterable[str], name: str, taken: list[int | None]) -> int:
    """By its heading, or else the only one of numbers."""
    numbers = [column for column in listing.others(numeric=True) if column not in taken]
    if (column := listing.headed(*headings, without=taken)) is not None:
        return column
    if len(numbers) != 1:
        cause = (
            f"has {len(numbers) or 'no'} columns of numbers; head the one that is meant {name!r}"
        )
        raise InputError(f"{listing.grid.source}: {cause}")
    return numbers[0]


def _items(table: Any, source: str, keys: str) -> Iterable[tuple[Any, Any]]:
    if not hasattr(table, "items"):
        raise InputError(f"{source}: should be a file or a table of {keys}, not {table!r:.40}")
    return table.items()  # type: ignore[no-any-return]


def _by_instance(table: Any, names: Names, source: str) -> Iterable[tuple[str, float]]:
    found = []
    for key, value in _items(table, source, "instances"):
        if isinstance(value, bool) or not (isinstance(value, Real) and isfinite(value)):
            raise InputError(f"{source}: {key}: should be a finite number, not {value!r:.40}")
        if match := names.match(str(key)):
            found.append((*match, float(value)))
    return {name: value for _, name, value in sorted(found, reverse=True)}.items()
