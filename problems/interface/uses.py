"""The one reader of functions: what a function uses besides its arguments.

The digests of kernels, the copies that are compiled or run as Python, and the packing of a script's
code for the workers all follow it from function to function.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dis import EXTENDED_ARG, opmap
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

_NAMING = "LOAD_GLOBAL", "STORE_GLOBAL", "DELETE_GLOBAL", "LOAD_NAME", "LOAD_FROM_DICT_OR_GLOBALS"
_SHIFTS = {opmap[name]: int(name == "LOAD_GLOBAL") for name in _NAMING if name in opmap}
"""The operations on a global, each with the bits of its argument that are no part of the index."""


class Uses(NamedTuple):
    globals: dict[str, Any]
    cells: list[Any]
    """The values that it has from enclosing functions."""
    defaults: tuple[Any, Any]
    names: list[str]
    """Of all globals and attributes in its code."""


def uses_of(function: FunctionType) -> Uses:
    code, known, cells = function.__code__, function.__globals__, []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It is empty.
            cells.append(cell.cell_contents)
    return Uses(
        {name: known[name] for name in global_names(code) if name in known},
        cells,
        (function.__defaults__, function.__kwdefaults__),
        list(dict.fromkeys(name for each in with_inner(code) for name in each.co_names)),
    )


def copy_function(
    function: FunctionType, wrap: Callable[[FunctionType], T], convert: Callable[[Any], Any]
) -> T:
    """A copy in which all that the function uses is converted, also within modules and tuples.

    `wrap` gets the copy before that, so that it can note it for functions that call each other.
    """
    uses, modules = uses_of(function), dict[ModuleType, ModuleType]()

    def converted(value: Any) -> Any:
        if isinstance(value, ModuleType) and not is_library(value):
            if value not in modules:
                modules[value] = ModuleType(value.__name__)
                for name, each in attributes(value, uses.names).items():
                    setattr(modules[value], name, converted(each))
            return modules[value]
        if isinstance(value, tuple):
            return tuple.__new__(type(value), map(converted, value))
        return convert(value)

    cells = tuple(CellType() for _ in function.__closure__ or ())
    # Numba imports the copy's module when it loads the machine code, in any process.
    known = {"__name__": __name__, "__builtins__": function.__globals__["__builtins__"]}
    copy = FunctionType(function.__code__, known, None, function.__defaults__, cells)
    copy.__kwdefaults__ = function.__kwdefaults__
    wrapped = wrap(copy)
    for cell, original in zip(cells, function.__closure__ or (), strict=True):
        with suppress(ValueError):
            cell.cell_contents = converted(original.cell_contents)
    known |= {name: converted(value) for name, value in uses.globals.items()}
    return wrapped


def annotations_of(thing: Any) -> dict[str, Any]:
    """From Python 3.14 on they are evaluated late. One that names something undefined is a text."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format, get_annotations

        try:
            return get_annotations(thing)
        except Exception:
            return get_annotations(thing, format=Format.STRING)
    return dict(thing.__annotations__)


_LIBRARIES = {"numpy", "numba", "scipy", "pydantic", *sys.stdlib_module_names}


def is_library(thing: Any) -> bool:
    """Whether a module, class or function belongs to a library that kernels take as it is."""
    name = thing.__name__ if isinstance(thing, ModuleType) else str(thing.__module__)
    file = getattr(sys.modules.get(name), "__file__", None)
    installed = file is None or file.startswith((sys.prefix, sys.base_prefix))
    return name.partition(".")[0] in _LIBRARIES and (installed or "-packages" in str(file))


def attributes(module: ModuleType, names: list[str]) -> dict[str, Any]:
    return {name: vars(module)[name] for name in names if name in vars(module)}


def global_names(code: CodeType) -> Iterator[str]:
    """`dis.get_instructions` would add a tenth of a second to every start."""
    for each in with_inner(code):
        argument = 0
        for operation, low in zip(each.co_code[::2], each.co_code[1::2], strict=True):
            if operation in _SHIFTS:
                yield each.co_names[(argument | low) >> _SHIFTS[operation]]
            argument = (argument | low) << 8 if operation == EXTENDED_ARG else 0


def with_inner(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)
