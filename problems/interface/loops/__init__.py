"""The inner loops that searches share.

A loop is a function of a walk. It calls `steps.going(walk)` and the like: the methods of `Walk`
where it runs as Python, and kernels of the same names where it is compiled.
"""

from collections.abc import Callable
from dis import get_instructions
from types import CodeType, FunctionType
from typing import Any

steps: Any = None


def names_in(code: CodeType, *, attributes: bool = False) -> list[str]:
    """The globals that the code looks up, or else the attributes."""
    loads = ("LOAD_ATTR", "LOAD_METHOD") if attributes else ("LOAD_GLOBAL",)
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    own = (each.argval for each in get_instructions(code) if each.opname in loads)
    names = *own, *(name for each in inner for name in names_in(each, attributes=attributes))
    return list(dict.fromkeys(names))


def rebound(function: Any, replace: Callable[[str, Any], Any]) -> FunctionType:
    """A copy of the function, in which each global that it uses has gone through `replace`."""
    code, known = function.__code__, function.__globals__
    used = {name: replace(name, known[name]) for name in names_in(code) if name in known}
    return FunctionType(code, known | used, None, function.__defaults__, function.__closure__)
