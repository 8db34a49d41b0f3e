"""A study's folder: Parquet parts under runs/, which one process at a time adds to."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from experiments.files import PathLike, write_atomically
from experiments.manifest import Kind, read_manifest, record
from experiments.tasks import Row
from problems.errors import InputError, RunError, unknown

if TYPE_CHECKING:
    import pandas as pd

FLUSH_SECONDS = 2.0
FLUSH_ROWS = 20_000

_ORDER = ["instance", "method", "repeat"]
_RUN_SCHEMA = pa.schema(
    {
        "problem": pa.string(),
        "instance": pa.string(),
        "method": pa.string(),
        "repeat": pa.int64(),
        "seed": pa.int64(),
        "status": pa.string(),
        "objective": pa.float64(),
        "lower_bound": pa.float64(),
        "evaluations": pa.int64(),
        "seconds": pa.float64(),
        "solution": pa.string(),
        "message": pa.string(),
        "trace_evaluations": pa.list_(pa.field("element", pa.int64())),
        "trace_seconds": pa.list_(pa.field("element", pa.float64())),
        "trace_objective": pa.list_(pa.field("element", pa.float64())),
    }
)


class Store:
    """Gathers rows, and writes them as a new part every few seconds."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._rows: list[Row] = []
        self._flushed = monotonic()
        parts = _parts(folder)
        self._number = 1 + max((int(part.stem.removeprefix("part-")) for part in parts), default=0)
        self._adopt(_common_schema(parts))

    def add(self, rows: Sequence[Row]) -> None:
        self._rows += rows
        if len(self._rows) >= FLUSH_ROWS or monotonic() - self._flushed >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        if not self._rows:
            return
        table = _tabulate(self._rows)
        schema = pa.unify_schemas([self._schema, table.schema], promote_options="permissive")
        if schema != self._schema:
            self._adopt(schema)
        _write(self._folder / "runs" / f"part-{self._number:06}.parquet", _conform(table, schema))
        # In this order, a flush that Ctrl-C cuts short can be repeated without doubling a row.
        self._rows = []
        self._number += 1
        self._flushed = monotonic()

    def scan(self, *columns: str) -> Iterator[tuple[Any, ...]]:
        """These columns of each written row, with one part in memory at a time."""
        for part in _parts(self._folder):
            yield from zip(*_read(part, columns).to_pydict().values(), strict=True)

    def _adopt(self, schema: pa.Schema) -> None:
        """Give every part `schema`, as readers take the first part's columns for those of all."""
        for part in _parts(self._folder):
            if _schema_of(part) != schema:
                _write(part, _conform(_read(part), schema))
        self._schema = schema


@contextmanager
def open_store(
    folder: Path, kind: Kind, settings: dict[str, Any], factors: list[str]
) -> Iterator[Store]:
    """Claim `folder` for these settings. However the block ends, its rows are written."""
    _require_own(folder, kind)
    folder.mkdir(parents=True, exist_ok=True)
    try:
        claim = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder}: another process is running a {kind.name} here") from None
    with claim:
        record(folder, kind, settings, factors)
        (folder / "runs").mkdir(exist_ok=True)
        store = Store(folder)
        try:
            yield store
        except (KeyboardInterrupt, RunError, OSError) as stop:
            stop.add_note(f"Finished runs are kept in {folder}; the same command resumes.")
            raise
        finally:
            store.flush()


def load_results(out: PathLike, columns: Sequence[str] | None = None) -> "pd.DataFrame":
    """A study's runs, sorted by instance, method and repeat.

    `columns` picks some of the columns, and `frame.attrs["factors"]` names the design's factors.
    """
    factors = read_manifest(Path(out))["factors"]
    parts = _parts(Path(out))
    schema = _common_schema(parts)
    wanted = list(schema.names if columns is None else columns)
    for name in wanted:
        if name not in schema.names:
            raise InputError(f"{out}: {unknown('column', name, schema.names)}")
    needed = pa.schema(schema.field(name) for name in dict.fromkeys(_ORDER + wanted))
    tables = [_conform(_read(part, needed.names), needed) for part in parts]
    table = pa.concat_tables(tables or [needed.empty_table()])
    del tables  # Sorting copies the data, and the unsorted copy should not linger.
    table = table.sort_by([(name, "ascending") for name in _ORDER])
    frame: pd.DataFrame = table.select(wanted).to_pandas()
    frame.attrs["factors"] = factors
    return frame


def _require_own(folder: Path, kind: Kind) -> None:
    if (folder / kind.manifest).exists():
        read_manifest(folder, kind)
    elif folder.is_file():
        raise InputError(f"{folder}: is a file, not a folder")
    elif any(folder.glob("[!.]*")):
        raise InputError(f"{folder}: is not empty and holds no {kind.name}; choose a new folder")


def _parts(folder: Path) -> list[Path]:
    return sorted(part for part in folder.glob("runs/part-*.parquet") if part.stem[5:].isdecimal())


def _tabulate(rows: Sequence[Row]) -> pa.Table:
    fields = dict(zip(Row._fields, zip(*rows, strict=True), strict=True))
    columns = {field.name: pa.array(fields[field.name], field.type) for field in _RUN_SCHEMA}
    facts = pa.array(fields["facts"])
    for field, values in zip(facts.type, facts.flatten(), strict=True):
        columns.setdefault(field.name, values)
    return pa.table(columns)


def _common_schema(parts: Sequence[Path]) -> pa.Schema:
    return pa.unify_schemas([_RUN_SCHEMA, *map(_schema_of, parts)], promote_options="permissive")


def _conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    present = set(table.column_names)
    columns = [table[name] if name in present else pa.nulls(len(table)) for name in schema.names]
    return pa.table(columns, schema=schema)


@contextmanager
def _opened(part: Path) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(part) as file:
            yield file
    except pa.ArrowInvalid:
        raise InputError(f"{part}: is damaged; delete it, and run the study again") from None


def _schema_of(part: Path) -> pa.Schema:
    with _opened(part) as file:
        return file.schema_arrow


def _read(part: Path, columns: Sequence[str] | None = None) -> pa.Table:
    with _opened(part) as file:
        return file.read(columns)


def _write(part: Path, table: pa.Table) -> None:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd")
    write_atomically(part, sink.getvalue().to_pybytes())
