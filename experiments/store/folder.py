"""A folder of runs, which one process at a time adds to."""

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from experiments.files.documents import PathLike
from experiments.store import parts
from experiments.store.known import known_attrs
from experiments.store.lock import claim
from experiments.store.manifest import Kind, Manifest, note_engine, read_manifest
from experiments.store.rows import RECORDS, SENSE, Row
from problems.interface import InputError, RunError, unknown

if TYPE_CHECKING:
    import pandas as pd

FLUSH_SECONDS = 2.0
FLUSH_ROWS = 5_000

_ORDER = ["instance", "method", "repeat"]


class Store:
    """Gathers rows, and writes them as a new part every few seconds."""

    def __init__(self, folder: Path, kind: Kind) -> None:
        self._folder, self._kind = folder, kind
        self._expecting = False
        self._rows: list[Row] = []
        self._flushed = monotonic()
        self._number = parts.after_last(folder)
        self._adopt(parts.common_schema(*self._sound_schemas()))

    def expect_runs(self) -> None:
        """Call this before making runs that will be added."""
        if not self._expecting:
            note_engine(self._folder, self._kind)
            self._expecting = True

    def add(self, rows: Sequence[Row]) -> None:
        self._rows += rows
        if len(self._rows) >= FLUSH_ROWS or monotonic() - self._flushed >= FLUSH_SECONDS:
            self.flush()

    def flush(self) -> None:
        if not self._rows:
            return
        table = parts.tabulate(self._rows)
        if (schema := parts.common_schema(self._schema, table.schema)) != self._schema:
            self._adopt(schema)
        parts.write(parts.path_of(self._folder, self._number), parts.conform(table, schema))
        # In this order, a flush that Ctrl-C cuts short can be repeated without doubling a row.
        self._rows = []
        self._number += 1
        self._flushed = monotonic()

    def scan(self, *columns: str) -> Iterator[tuple[Any, ...]]:
        return parts.scan(self._folder, columns)

    def maximised(self) -> set[str]:
        """The instances whose objective is maximised."""
        if SENSE["maximise"] not in self._schema.names:
            return set()
        return {instance for instance, flag in self.scan("instance", SENSE["maximise"]) if flag}

    def drop_failed(self) -> None:
        for part in parts.find(self._folder):
            keep = [status != "failed" for status in parts.read(part, ["status"])[0].to_pylist()]
            if not any(keep):
                part.unlink()
            elif not all(keep):
                parts.write(part, parts.read(part).filter(keep))

    def _sound_schemas(self) -> Iterator[pa.Schema]:
        """Read every part whole, and set the damaged ones aside."""
        for part in parts.find(self._folder):
            try:
                yield parts.read(part).schema
            except parts.DamagedError:
                names = (f"{part.name}.{number}" if number else part.name for number in count())
                places = (self._folder / "damaged" / name for name in names)
                aside = next(place for place in places if not place.exists())
                aside.parent.mkdir(exist_ok=True)
                part.rename(aside)
                print(f"{part}: is damaged; moved to {aside}, and run again", file=sys.stderr)

    def _adopt(self, schema: pa.Schema) -> None:
        """Give every part `schema`, as readers take the first part's columns for those of all."""
        for part in parts.find(self._folder):
            if parts.schema_of(part) != schema:
                parts.write(part, parts.conform(parts.read(part), schema))
        self._schema = schema


@contextmanager
def open_store(folder: Path, manifest: Manifest) -> Iterator[Store]:
    """Claim `folder` for `manifest`. However the block ends, the rows added in it are written."""
    manifest.require_own(folder)
    folder.mkdir(parents=True, exist_ok=True)
    with claim(folder), _resumable(folder):
        manifest.record(folder)
        (folder / "runs").mkdir(exist_ok=True)
        store = Store(folder, manifest.kind)
        try:
            yield store
        finally:
            store.flush()


@contextmanager
def _resumable(folder: Path) -> Iterator[None]:
    """Take SIGTERM for Ctrl-C, and say on any stop how to go on."""
    ours = threading.current_thread() is threading.main_thread()
    if ours := ours and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except (KeyboardInterrupt, RunError, OSError) as stop:
        stop.add_note(f"Finished runs are kept in {folder}; the same command resumes.")
        raise
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def stored_columns(out: PathLike) -> list[str]:
    return list(_columns(parts.common_schema(*map(parts.schema_of, parts.find(Path(out))))))


def _columns(schema: pa.Schema) -> dict[str, str]:
    """The columns of a results frame, each with its name in the parts."""
    shown = {stored: name for name, stored in RECORDS.items() if name not in schema.names}
    if SENSE["maximise"] in schema.names:
        shown |= {stored: name for name, stored in SENSE.items()}
        shown |= {name: f"instance_{name}" for name in SENSE}
    return {shown.get(name, name): name for name in schema.names}


def load_results(
    out: PathLike, columns: Sequence[str] | None = None, packed: bool = False
) -> "pd.DataFrame":
    """A study's runs, sorted by instance, method and repeat.

    `columns` picks some of the columns, and `frame.attrs["factors"]` names the design's factors.
    `packed` traces stay in Arrow's lists, and need no array for each run.
    """
    factors = read_manifest(Path(out))["factors"]
    files = parts.find(Path(out))
    schema = parts.common_schema(*map(parts.schema_of, files))
    stored = _columns(schema)
    names = list(stored if columns is None else columns)
    for name in names:
        if name not in stored:
            raise InputError(f"{out}: {unknown('column', name, stored)}")
    wanted = [stored[name] for name in names]
    needed = pa.schema(schema.field(name) for name in dict.fromkeys(_ORDER + wanted))
    release_arrow_memory()
    tables = [parts.conform(parts.read(part, needed.names), needed) for part in files]
    table = pa.concat_tables(tables or [needed.empty_table()])
    del tables  # Sorting copies the data, and the unsorted copy should not linger.
    table = table.sort_by([(name, "ascending") for name in _ORDER])
    release_arrow_memory()
    frame: pd.DataFrame = (
        table.select(wanted)
        .rename_columns(names)
        .to_pandas(types_mapper=_as_arrow if packed else None, use_threads=False)
    )
    shown = {name: column for column, name in stored.items()}
    frame.attrs["factors"] = [shown.get(name, name) for name in factors]
    frame.attrs.update(known_attrs(Path(out)))
    if SENSE["maximise"] in shown:
        frame.attrs["maximise"] = True  # The analysis then misses the column if it is left out.
        if "maximise" in names:  # A run that failed may not have known.
            maximised = table.filter(table[SENSE["maximise"]])["instance"].unique().to_pylist()
            frame["maximise"] = table["instance"].to_pandas().isin(maximised)
    del table
    release_arrow_memory()
    return frame


def release_arrow_memory() -> None:
    """Return freed memory to the system, which the allocator would keep."""
    pa.default_memory_pool().release_unused()


def _as_arrow(kind: pa.DataType) -> Any:
    import pandas as pd

    return pd.ArrowDtype(kind) if pa.types.is_list(kind) else None
