"""Teach Numba what a record is: a bare pointer, with its fields at fixed offsets.

Numba's own records build a whole array object at every `bulk.density[i]`, and leave LLVM to take it
apart again. A pointer ends as the same machine code in a fraction of the compile time.
"""

from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, signature
from numba.np.arrayobj import populate_array

from marcher.kernels.compiling.records import (
    LANES,
    InLanes,
    Linked,
    Record,
    Referred,
    Routine,
    field_at,
    is_record,
    is_tuple,
)

_PLAIN = {float: types.float64, int: types.int64, bool: types.boolean, type(None): types.none}


class RecordType(types.Type):  # type: ignore[misc]
    def __init__(self, record: type[Record]) -> None:
        self.record = record
        super().__init__(f"{record.__module__}.{record.__name__}")

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return Conversion.safe if other == RecordType(Record) else None


class RoutineType(types.Callable):  # type: ignore[misc]
    def __init__(self, routine: Routine) -> None:
        self.arguments, self.returned = tuple(map(numba_type, routine.arguments)), numba_type(routine.returned)
        super().__init__(f"routine{self.arguments} -> {self.returned}")

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        fits = len(arguments) == len(self.arguments) and None not in map(context.can_convert, arguments, self.arguments)
        return signature(self.returned, *self.arguments, recvr=self) if fits else None

    def get_call_signatures(self) -> Any:
        return [signature(self.returned, *self.arguments)], False

    def get_impl_key(self, _: Any) -> Any:
        return type(self)


def numba_type(kind: Any) -> Any:
    if isinstance(kind, InLanes):  # a pointer has no bounds to check, so that mode has arrays
        element = numba.from_dtype(np.dtype(kind.dtype))
        return types.Array(element, 1, "C") if numba.config.BOUNDSCHECK else types.CPointer(element)
    if isinstance(kind, Linked):
        return types.Array(numba.from_dtype(np.dtype(kind.dtype)), kind.dimensions, "C")
    if isinstance(kind, Referred):
        return RecordType(kind.record)
    if is_tuple(kind):
        return types.NamedUniTuple(types.float64, len(kind._fields), kind)
    return RoutineType(kind) if isinstance(kind, Routine) else RecordType(kind) if is_record(kind) else _PLAIN[kind]


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        return numba_type(owner.record.fields[name][1]) if name in owner.record.fields else None


def _word(builder: Any, base: Any, offset: Any, element: Any = cgutils.intp_t) -> Any:
    offset = cgutils.intp_t(offset) if isinstance(offset, int) else offset
    address = builder.gep(builder.bitcast(base, cgutils.intp_t.as_pointer()), [offset], inbounds=True)
    return builder.bitcast(address, element.as_pointer())


def _fixed(builder: Any, address: Any) -> Any:
    """A word that only Python writes."""
    word = builder.load(address)
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def _array(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    if isinstance(kind, types.CPointer):
        return builder.bitcast(data, context.get_value_type(kind))
    array = context.make_array(kind)(context, builder)
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for side in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], side))
    populate_array(array, builder.bitcast(data, array.data.type), shape, strides, strides[-1], None)
    return array._getvalue()


def _get(context: Any, builder: Any, owner: RecordType, base: Any, name: str) -> Any:
    offset, kind = owner.record.fields[name]
    found = numba_type(kind)
    if isinstance(kind, InLanes):
        return _array(context, builder, found, _word(builder, base, offset), [cgutils.intp_t(LANES)])
    if isinstance(kind, Linked):
        shape = [_fixed(builder, _word(builder, base, offset + 1 + axis)) for axis in range(kind.dimensions)]
        return _array(context, builder, found, _fixed(builder, _word(builder, base, offset, cgutils.voidptr_t)), shape)
    if is_record(kind):
        return builder.bitcast(_word(builder, base, offset), cgutils.voidptr_t)
    if isinstance(kind, Referred | Routine):
        return _fixed(builder, _word(builder, base, offset, cgutils.voidptr_t))
    stored = types.int64 if kind is bool else found
    value = builder.load(_word(builder, base, offset, context.get_value_type(stored)))
    return context.cast(builder, value, stored, found)


def _set(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    (owner, given), (base, value) = call.args, arguments
    offset, kind = owner.record.fields[name]
    stored = types.int64 if kind is bool else numba_type(kind)
    builder.store(
        context.cast(builder, value, given, stored), _word(builder, base, offset, context.get_value_type(stored))
    )


def _call(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    routine, convention = call.args[0], context.call_conv
    function = convention.get_function_type(routine.returned, routine.arguments)
    callee = builder.bitcast(arguments[0], function.as_pointer())
    status, returned = convention.call_function(builder, callee, routine.returned, routine.arguments, arguments[1:])
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return returned


def _unbox(_: RecordType, record: Any, unboxing: Any) -> Any:
    python = unboxing.pyapi
    address = python.object_getattr_string(record, "address")
    pointer = python.long_as_voidptr(address)
    python.decref(address)
    return extending.NativeValue(pointer)


def _field_at(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    lanes, index = cgutils.intp_t(LANES), context.cast(builder, arguments[1], call.args[1], types.intp)
    return _array(context, builder, call.return_type, _word(builder, arguments[0], builder.mul(index, lanes)), [lanes])


extending.type_callable(field_at)(lambda _: lambda record, index: numba_type(InLanes(float)))
extending.lower_builtin(field_at, RecordType, types.Integer)(_field_at)
for opaque in (RecordType, RoutineType):
    extending.register_model(opaque)(extending.models.OpaqueModel)
extending.typeof_impl.register(Record)(lambda record, _: RecordType(type(record)))
extending.unbox(RecordType)(_unbox)
extending.lower_cast(RecordType, RecordType)(lambda context, builder, given, wanted, pointer: pointer)
extending.infer_getattr(_Fields)
extending.lower_getattr_generic(RecordType)(_get)
imputils.lower_setattr_generic(RecordType)(_set)
extending.lower_builtin(RoutineType, RoutineType, types.VarArg(types.Any))(_call)
