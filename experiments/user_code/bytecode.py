"""What a function does, whatever its lines, its cell and the imports that were compiled with it."""

import dis
from bisect import bisect_left
from collections.abc import Iterator
from importlib.util import resolve_name
from types import CodeType
from typing import Any

from problems.interface.uses import with_inner

_LAYOUT = {"NOP", "PUSH_NULL", "EXTENDED_ARG"}


def steps(code: CodeType) -> list[Any]:
    kept = [each for each in dis.get_instructions(code) if each.opname not in _LAYOUT]
    offsets = [each.offset for each in kept]
    found: list[Any] = [code.co_varnames, code.co_flags]
    found += code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount
    for each in kept:
        value = each.argval
        if each.opcode in dis.hasconst:
            value = code.co_consts[each.arg or 0]
        elif each.opcode in dis.hasjrel:
            value = bisect_left(offsets, value)
        elif each.opname == "FORMAT_VALUE":
            value = each.arg
        found += each.opname.replace("LOAD_METHOD", "LOAD_ATTR"), value
    for handler in getattr(dis.Bytecode(code), "exception_entries", ()):
        found += (bisect_left(offsets, at) for at in (handler.start, handler.end, handler.target))
    return found


def imports(code: CodeType, package: str | None) -> Iterator[str]:
    """Full names. Some are not modules, but things within them."""
    for inner in with_inner(code):
        kept = [each for each in dis.get_instructions(inner) if each.opname not in _LAYOUT]
        for level, names, each in zip(kept, kept[1:], kept[2:], strict=False):
            if each.opname == "IMPORT_NAME" and (package or not level.argval):
                module = resolve_name("." * level.argval + each.argval, package)
                yield from (module, *(f"{module}.{name}" for name in names.argval or ()))
