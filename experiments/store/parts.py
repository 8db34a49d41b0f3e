"""The Parquet parts under a folder's runs/."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from experiments.store.rows import RECORDS, SENSE, Row
from experiments.store.writing import write_atomically
from problems.interface import InputError

RUN_SCHEMA = pa.schema(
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


class DamagedError(InputError):
    def __init__(self, part: Path) -> None:
        super().__init__(f"{part}: is damaged; run the study again, which recomputes it")


def find(folder: Path) -> list[Path]:
    return sorted(part for part in folder.glob("runs/part-*.parquet") if part.stem[5:].isdecimal())


def after_last(folder: Path) -> int:
    return 1 + max((int(part.stem[5:]) for part in find(folder)), default=0)


def path_of(folder: Path, number: int) -> Path:
    return folder / "runs" / f"part-{number:06}.parquet"


def scan(folder: Path, columns: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    """These columns of each row, with one part in memory at a time."""
    for part in find(folder):
        yield from zip(*read(part, columns).to_pydict().values(), strict=True)


def tabulate(rows: Sequence[Row]) -> pa.Table:
    fields = dict(zip(Row._fields, zip(*rows, strict=True), strict=True))
    columns = {field.name: pa.array(fields[field.name], field.type) for field in RUN_SCHEMA}
    if any(fields["maximise"]):
        columns[SENSE["maximise"]] = pa.array(fields["maximise"], pa.bool_())
        columns[SENSE["upper_bound"]] = pa.array(fields["upper_bound"], pa.float64())
    for name, stored in RECORDS.items():
        if name != "front" or any(fields[name]):
            columns[stored] = pa.array(
                fields[name], pa.bool_() if name == "compiled" else pa.string()
            )
    facts = pa.array(fields["facts"])
    return pa.table(columns | dict(zip(facts.type.names, facts.flatten(), strict=True)))


def common_schema(*schemas: pa.Schema) -> pa.Schema:
    return pa.unify_schemas([RUN_SCHEMA, *schemas], promote_options="permissive")


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    present = set(table.column_names)
    columns = [table[name] if name in present else pa.nulls(len(table)) for name in schema.names]
    return pa.table(columns, schema=schema)


def schema_of(part: Path) -> pa.Schema:
    with _opened(part) as file:
        return file.schema_arrow


def read(part: Path, columns: Sequence[str] | None = None) -> pa.Table:
    with _opened(part) as file:
        table = file.read(columns, use_threads=False)  # Each thread would keep its own heap.
        table.validate(full=True)
        if len(table) != file.metadata.num_rows:
            raise DamagedError(part)
        return table


def write(part: Path, table: pa.Table) -> None:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", use_dictionary=False, write_page_checksum=True)
    write_atomically(part, sink.getvalue().to_pybytes())


@contextmanager
def _opened(part: Path) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(part, page_checksum_verification=True) as file:
            if not set(RUN_SCHEMA.names) <= set(file.schema_arrow.names):
                raise DamagedError(part)
            yield file
    except (pa.ArrowException, UnicodeDecodeError, OSError) as error:
        if getattr(error, "errno", None) or isinstance(error, MemoryError):
            raise
        raise DamagedError(part) from None
