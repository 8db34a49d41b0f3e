"""Objects that kernels take as they are, with their attributes and their methods.

A kernel sees such an object through one pointer, so passing it on costs nothing. The methods of
named tuples are made known to numba here too.
"""

import ctypes
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from inspect import get_annotations, getattr_static
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, cast, get_origin

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, errors, imputils, typing
from numba.core.typing import templates
from numba.extending import NativeValue, is_jitted, models, register_model, unbox

from problems.compiled.digests import content_of, python_function, type_digest
from problems.compiled.functions import Manner, as_kernel
from problems.compiled.kernels import widen
from problems.interface.method import signature_of
from problems.interface.problem import is_ours
from problems.interface.uses import is_library

_NUMBERS = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
_POINTER = ir.IntType(8).as_pointer()


class _SharingNumbers(type(ctypes.Structure)):  # type: ignore[misc]
    def __init__(cls, *arguments: Any) -> None:
        super().__init__(*arguments)
        declared = {
            k: v for base in reversed(cls.__mro__) for k, v in get_annotations(base).items()
        }
        inherited = getattr(cls, "numbers", {})
        cls.numbers = {name: kind for name, kind in declared.items() if kind in (int, float, bool)}
        cls.fixed = [name for name, kind in declared.items() if get_origin(kind) is Annotated]
        cls.others = [
            name
            for name, kind in declared.items()
            if name not in cls.numbers and get_origin(kind) not in (ClassVar, Annotated)
        ]
        cls._fields_ = [(k, _NUMBERS[v]) for k, v in cls.numbers.items() if k not in inherited]


if TYPE_CHECKING:
    _Memory = object
else:
    _Memory = _SharingNumbers("_Memory", (ctypes.Structure,), {})


class Struct(_Memory):
    """Kernels see the attributes that its class annotates, and compile the methods that they call.

    Numbers are shared with Python, and either side may change them. Other attributes must stay
    the same objects while a kernel runs. One that is a function is compiled in.
    """

    __hash__ = object.__hash__
    allocates = False
    """Its methods create arrays."""
    variant = cast(Hashable, None)
    """Instances of one class and variant have attributes of the same types."""


class StructType(types.Type):  # type: ignore[misc]
    """`kind` gives the methods. `fields` holds each attribute's type, or what is compiled in."""

    known: ClassVar[dict[str, "StructType"]] = {}

    def __init__(self, kind: type, fields: Mapping[str, Any], allocates: bool) -> None:
        self.kind, self.manner = kind, Manner(allocates)
        self.numbers = getattr(kind, "numbers", {}) if issubclass(kind, Struct) else {}
        self.fields = {k: v for k, v in fields.items() if isinstance(v, types.Type)}
        self.fixed = {k: v for k, v in fields.items() if k not in self.fields}
        stored = {name: type_digest(field) for name, field in self.fields.items()}
        content = content_of((kind, repr(self.numbers), stored, self.fixed, allocates))
        super().__init__(name := f"{kind.__name__}#{content.digest}")
        self.known.setdefault(name, self)  # Numba keeps the first of equal types, and drops this.

    def member(self, name: str) -> Any:
        return self.fixed[name] if name in self.fixed else getattr_static(self.kind, name, None)

    def __reduce__(self) -> tuple[Any, ...]:
        """Whoever loads machine code for this type has just made it."""
        return _known, (self.name,)


def _known(name: str) -> StructType:
    return StructType.known[name]


_types: dict[Hashable, StructType] = {}


def type_of(value: Any) -> Any:
    """Numba's type of a value, as an attribute or an argument. A function stands for itself."""
    if not isinstance(value, Struct):
        return value if python_function(value) else numba.typeof(value)
    kind: Any = type(value)
    fixed = {name: getattr(value, name) for name in kind.fixed}
    if (key := (kind, value.variant, *fixed.values())) not in _types:
        fields = {name: type_of(getattr(value, name)) for name in kind.others}
        _types[key] = StructType(kind, fields | fixed, value.allocates)
    return _types[key]


def form_of(value: Any) -> Any:
    """It is equal only for values of one type in numba, which takes long to tell that itself."""
    if (kind := type(value)) in _NUMBERS:
        return kind
    if kind is np.ndarray:
        return value.dtype, value.ndim, value.flags.c_contiguous, value.flags.writeable
    if isinstance(value, tuple):
        return kind if is_ours(kind) else content_of(kind).digest, *map(form_of, value)
    if callable(value):
        return content_of(value).digest
    return (kind, value.dtype) if kind is np.void else kind


def call(method: Callable[..., Any], *arguments: Any) -> Any:
    """Run a method of a `Struct` compiled, from Python."""
    kernel = as_kernel(method, Manner(), for_python=True)
    return kernel.compile(tuple(map(type_of, arguments)))(*arguments)


# Typing.


@templates.infer_getattr
class _StructAttributes(templates.AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        if name in owner.numbers:
            return numba.typeof(owner.numbers[name]())
        member = owner.member(name)
        if name in owner.fields or type(member) in (bool, int):
            return owner.fields[name] if name in owner.fields else numba.typeof(member)
        return _function_type(owner, name, member, owner.manner)


@templates.infer_getattr
class _TupleMethods(templates.AttributeTemplate):  # type: ignore[misc]
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        member = getattr_static(owner.instance_class, name, None)
        return None if isinstance(member, staticmethod) else _function_type(owner, name, member)


def _function_type(owner: Any, name: str, member: Any, manner: Manner = Manner()) -> Any:  # noqa: B008
    if (function := python_function(member)) is None or is_library(function):
        return None
    is_static = isinstance(member, staticmethod) or is_jitted(member)
    if is_static or name in getattr(owner, "fixed", ()):
        return types.Dispatcher(as_kernel(member, manner))
    in_python = "in_python" in vars(function)
    return _method_type(owner, name, function, None if in_python else as_kernel(function, manner))


@cache
def _method_type(owner: Any, name: str, function: Any, kernel: Any) -> Any:
    """Without a kernel, the method is called in Python, and what it raises ends the kernel."""
    declared = signature_of(function)
    declared = declared.replace(parameters=list(declared.parameters.values())[1:])

    class Method(templates.AbstractTemplate):  # type: ignore[misc]
        key = owner, name, kernel

        def generic(self, args: Any, named: Any) -> Any:
            try:
                given = declared.bind(*args, **named).arguments
            except TypeError as error:
                raise errors.TypingError(f"{name}: {error}") from None
            kinds = [_argument_type(each, given) for each in declared.parameters.values()]
            result = types.none
            if kernel:
                kernel.compile((owner, *kinds))
                result = kernel.overloads[owner, *kinds].signature.return_type
            return typing.signature(result, *kinds, recvr=owner).replace(pysig=declared)

    def lower(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        if len(arguments) < len(call.args):  # Numba leaves out a tuple that has no fields.
            arguments = context.get_constant_undef(owner), *arguments
        if kernel:
            compiled = kernel.overloads[call.args]
            context.add_linking_libs([compiled.library])
            return context.call_internal(builder, compiled.fndesc, compiled.signature, arguments)
        python = context.get_python_api(builder)
        itself = builder.load(_slot(context, builder, owner, arguments[0], 0))
        result = python.call_method(itself, name)
        with builder.if_then(cgutils.is_null(builder, result), likely=False):
            context.call_conv.return_exc(builder)
        python.decref(result)
        return context.get_dummy_value()

    imputils.lower_builtin(Method.key, types.VarArg(types.Any))(lower)
    return types.BoundFunction(Method, owner)


def _argument_type(parameter: Any, given: Mapping[str, Any]) -> Any:
    name = parameter.name
    kind = widen(given[name] if name in given else numba.typeof(parameter.default))
    is_number = isinstance(getattr(kind, "type", kind), types.Integer | types.Float)
    if is_number and parameter.annotation is float:
        return types.float64
    is_whole = isinstance(getattr(kind, "type", kind), types.Integer)
    return types.int64 if is_whole and parameter.annotation is int else kind


# Machine code. The pointer leads to the Python object, the address of its numbers, and the rest.

register_model(StructType)(models.OpaqueModel)


def _layout(context: Any, owner: StructType) -> Any:
    fields = map(context.get_value_type, owner.fields.values())
    return ir.LiteralStructType([_POINTER, _POINTER, *fields])


def _slot(context: Any, builder: Any, owner: StructType, value: Any, index: int) -> Any:
    struct = builder.bitcast(value, _layout(context, owner).as_pointer())
    return cgutils.gep_inbounds(builder, struct, 0, index)


def _load_constant(context: Any, builder: Any, pointer: Any, held: Any, kind: Any = None) -> Any:
    """The optimiser may move such a load out of a loop. An array has no count of references."""
    if not isinstance(held, ir.Aggregate):
        value = builder.load(pointer)
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value
    value = ir.Constant(held, None)
    for index, part in enumerate(held.elements):
        if index or not isinstance(kind, types.Array):
            inner = kind[index] if isinstance(kind, types.BaseTuple) else None
            place = cgutils.gep_inbounds(builder, pointer, 0, index)
            loaded = _load_constant(context, builder, place, part, inner)
            value = builder.insert_value(value, loaded, index)
    return value


def _number(context: Any, builder: Any, owner: StructType, value: Any, name: str) -> Any:
    numbers = _load_constant(context, builder, _slot(context, builder, owner, value, 1), _POINTER)
    return cgutils.gep_inbounds(builder, numbers, getattr(owner.kind, name).offset)


@imputils.lower_getattr_generic(StructType)  # type: ignore[untyped-decorator]
def _get(context: Any, builder: Any, owner: StructType, value: Any, name: str) -> Any:
    if name in owner.numbers:
        kind, place = (
            numba.typeof(owner.numbers[name]()),
            _number(context, builder, owner, value, name),
        )
        held = context.get_data_type(kind).as_pointer()
        return context.unpack_value(builder, kind, builder.bitcast(place, held))
    if name in owner.fields:
        kind = owner.fields[name]
        place = _slot(context, builder, owner, value, 2 + list(owner.fields).index(name))
        field = _load_constant(context, builder, place, context.get_value_type(kind), kind)
        return imputils.impl_ret_borrowed(context, builder, kind, field)
    if type(member := owner.member(name)) in (bool, int):
        return context.get_constant(numba.typeof(member), member)
    return context.get_dummy_value()


@imputils.lower_setattr_generic(StructType)  # type: ignore[untyped-decorator]
def _set(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    (owner, kind), (value, number) = call.args, arguments
    if name not in owner.numbers:
        raise errors.TypingError(f"the attribute {name!r} cannot be changed")
    place, held = _number(context, builder, owner, value, name), context.get_data_type(kind)
    context.pack_value(builder, kind, number, builder.bitcast(place, held.as_pointer()))


@unbox(StructType)  # type: ignore[untyped-decorator]
def _unbox(owner: StructType, itself: Any, c: Any) -> Any:
    """The object keeps its attributes alive during the call."""
    context, builder = c.context, c.builder
    python = context.subtarget(enable_nrt=False).get_python_api(builder)
    value = builder.bitcast(cgutils.alloca_once(builder, _layout(context, owner)), _POINTER)
    builder.store(itself, _slot(context, builder, owner, value, 0))
    if owner.numbers:
        python.get_buffer(itself, buffer := python.alloca_buffer())
        numbers = builder.load(builder.bitcast(buffer, _POINTER.as_pointer()))  # Its first field.
        builder.store(numbers, _slot(context, builder, owner, value, 1))
        python.release_buffer(buffer)
    failed, texts = cgutils.false_bit, []
    for index, (name, kind) in enumerate(owner.fields.items(), 2):
        attribute = python.object_getattr_string(itself, name)
        native = python.to_native_value(kind, attribute)
        builder.store(native.value, _slot(context, builder, owner, value, index))
        python.decref(attribute)
        if native.cleanup:
            native.cleanup()
        failed = builder.or_(failed, native.is_error)
        texts += [(kind, native.value)] * ("unicode" in str(kind))

    def release() -> None:
        for kind, text in texts:
            context.nrt.decref(builder, kind, text)

    return NativeValue(value, failed, release)
