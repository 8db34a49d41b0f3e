"""Reading users' TOML and JSON documents."""

import json
import os
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from experiments.files.decoding import decode, is_encoding
from experiments.files.typos import BACKSLASH, hint
from problems.interface import InputError
from problems.interface.fields import read_float

PathLike = str | os.PathLike[str]
Document = PathLike | Mapping[str, Any]
"""A TOML or JSON file, or its content."""

Screen = Callable[[str], None]
"""It sees a long text before that is parsed, and may refuse it."""

LONG_TEXT = 200_000
MAX_FILE_BYTES = 100_000_000
TEXT_TABLES, WORKBOOKS = (".csv", ".tsv", ".tab"), (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_NO_DOCUMENT = "is a table, but a TOML or JSON file is needed here"
_STATED_ENCODING = re.compile(rb"""(?m)(?:^\s?encoding *=|"encoding" *:) *["']([\w-]+)["']""")


def read_document(
    path: PathLike, encoding: object = None, screen: Screen | None = None
) -> dict[str, Any]:
    """The table of fields in a TOML or JSON file."""
    data = read_data(path, encoding, screen)
    if not isinstance(data, dict):
        raise InputError(f"{path}: should hold a table of fields, as in {{...}}")
    return data


def read_data(path: PathLike, encoding: object = None, screen: Screen | None = None) -> Any:
    path = Path(path)
    if path.suffix.lower() in WORKBOOKS:
        raise InputError(f"{path}: {_NO_DOCUMENT}")
    text = _read_text(path, encoding)
    if screen and len(text) > LONG_TEXT:
        screen(text)
    try:
        if _is_json(path, text):
            return json.loads(text, object_pairs_hook=_without_duplicates)
        return tomllib.loads(text, parse_float=read_float)
    except json.JSONDecodeError as error:
        place = f"at line {error.lineno}, column {error.colno}"
        raise InputError(
            f"{path}: broken JSON: {error.msg} ({place}){hint(text, error.lineno)}"
        ) from None
    except tomllib.TOMLDecodeError as error:
        if path.suffix.lower() in TEXT_TABLES:
            raise InputError(f"{path}: {_NO_DOCUMENT}") from None
        cause = str(error).replace(
            "at end of document", f"at line {len(text.splitlines())}, the end"
        )
        line = re.search(r"line (\d+)", cause)
        advice = hint(text, int(line[1]) if line else 1)
        raise InputError(f"{path}: broken TOML: {cause}{advice}") from None
    except RecursionError:
        raise InputError(f"{path}: is nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def read_bytes(path: Path) -> bytes:
    """A user's file, if it is within the limit."""
    if path.is_dir():
        raise InputError(f"{path}: is a folder, not a file")
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            content = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        if not str(path).isprintable():
            raise InputError(f"{str(path)!r}: no such file; {BACKSLASH}") from None
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if max(size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is too large; the limit is {MAX_FILE_BYTES // 10**6} MB")
    return content


def _read_text(path: Path, encoding: object) -> str:
    """A user's own problem may mean something else by `encoding`, so only a codec counts."""
    content = read_bytes(path)
    stated = _STATED_ENCODING.search(content) if b"encoding" in content else None
    names = (encoding, stated and stated[1].decode())
    text = decode(content, str(path), next((str(n) for n in names if is_encoding(n)), None))
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _is_json(path: Path, text: str) -> bool:
    suffix = path.suffix.lower()
    return suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))


def _without_duplicates(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        [(key, uses)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key!r} is used {uses} times in one table")
    return table
