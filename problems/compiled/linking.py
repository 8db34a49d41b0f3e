"""Where numba's compiling is cut short."""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage


class ForLinking(Compiler):  # type: ignore[misc]
    """A kernel that only other kernels call is optimised as a part of them, and never by itself.

    Numba would optimise it, and make machine code of it, at each level of a chain of calls.
    """

    def __init__(self, typing: Any, target: Any, _library: Any, *rest: Any) -> None:
        library = _Library(target.codegen(), "inner kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)
