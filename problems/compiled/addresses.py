"""Calling a large kernel by its address. Numba would compile it again into every caller."""

from typing import Any

import numba
from numba import types
from numba.core import cgutils, imputils
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox


class Address(int):
    """Of a kernel's machine code for arguments like these. Kernels call it as the kernel itself."""

    type: "AddressType"

    def __new__(cls, kernel: Any, *arguments: Any) -> "Address":
        kernel.compile(kinds := tuple(map(numba.typeof, arguments)))
        compiled = kernel.overloads[kinds]
        made = super().__new__(
            cls, compiled.library.get_pointer_to_function(compiled.fndesc.mangled_name)
        )
        made.type = AddressType(compiled.signature.return_type, *kinds)
        return made

    def __call__(self, *arguments: Any) -> Any:
        raise NotImplementedError("only kernels can call an address")


class AddressType(types.Callable):  # type: ignore[misc]
    def __init__(self, *kinds: Any) -> None:
        self.types = kinds
        """Of the result, and of each argument."""
        super().__init__(f"Address{kinds}")

    @property
    def key(self) -> Any:
        return self.types

    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        return numba.core.typing.signature(*self.types, recvr=self)

    def get_call_signatures(self) -> Any:
        return (), True

    def get_impl_key(self, signature: Any) -> Any:
        return AddressType


def _call(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    result, *kinds = call.args[0].types
    pointer = context.call_conv.get_function_type(result, kinds).as_pointer()
    function = builder.bitcast(arguments[0], pointer)
    status, value = context.call_conv.call_function(builder, function, result, kinds, arguments[1:])
    with cgutils.if_unlikely(builder, status.is_error):
        context.call_conv.return_status_propagate(builder, status)
    return value


typeof_impl.register(Address)(lambda address, _: address.type)
register_model(AddressType)(models.OpaqueModel)
unbox(AddressType)(lambda _, address, c: NativeValue(c.pyapi.long_as_voidptr(address)))
imputils.lower_builtin(AddressType, types.VarArg(types.Any))(_call)
