"""Records: what Python and the kernels share, as named and typed fields in one block of memory.

One tube is a serial chain, so the vector units work across tubes. A lane is a row of a sweep, a point
of a profile or an axial cell of a store, and each law is a short loop over the lanes in use. A record's
lanes lie at fixed offsets, which lets the compiler prove that they do not overlap.
"""

import collections.abc
import ctypes
import inspect
import math
from typing import Annotated, Any, ClassVar, NamedTuple, Self, TypeAlias, TypeVar, get_origin

import numpy as np

from marcher.arrays import Floats, Integers

LANES = 48  # fits the first-level cache, and is no power of two, whose strides would collide in it
_CACHE_LINE = 8  # in the words of 8 bytes that a record is made of


class InLanes(NamedTuple):
    """Marks a field with a value for each lane."""

    dtype: type


class Linked(NamedTuple):
    """Marks an array of any size. A record holds only its address and its shape."""

    dtype: Any
    dimensions: int


class Referred(NamedTuple):
    """A field that holds the address of another record."""

    record: Any


WRITTEN, REFERRED = "written", "referred"
Held = TypeVar("Held")
Out = Annotated[Held, WRITTEN]  # an argument that the kernel writes to; it only reads the others
Ref = Annotated[Held, REFERRED]
Reals: TypeAlias = Annotated[Floats, InLanes(np.float64)]
Codes: TypeAlias = Annotated[Integers, InLanes(np.int64)]
Vector: TypeAlias = Annotated[Floats, Linked(np.float64, 1)]
Matrix: TypeAlias = Annotated[Floats, Linked(np.float64, 2)]


class Routine(NamedTuple):
    """A field that holds the address of an entry point, which is so compiled only if a case needs it."""

    arguments: tuple[Any, ...]
    returned: Any


def kind_of(hint: Any) -> Any:
    """What an annotation stands for: one of the marks above, a kind of record, or a plain type. Any is any record."""
    if get_origin(hint) is Annotated:
        if REFERRED in hint.__metadata__:
            return Referred(kind_of(hint.__origin__))
        return next((mark for mark in hint.__metadata__ if mark != WRITTEN), None) or kind_of(hint.__origin__)
    if get_origin(hint) is collections.abc.Callable:
        *arguments, returned = map(kind_of, hint.__args__)
        return Routine(tuple(arguments), returned)
    return type(None) if hint is None else Record if hint is Any else hint


def is_record(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, Record)


def is_tuple(kind: Any) -> bool:
    """A field may be a NamedTuple of floats. A kernel that reads it keeps it in registers."""
    return isinstance(kind, type) and issubclass(kind, tuple)


def _words(kind: Any) -> int:
    if is_record(kind):
        return int(kind.size)
    if is_tuple(kind):
        return len(kind._fields)
    return LANES if isinstance(kind, InLanes) else 1 + kind.dimensions if isinstance(kind, Linked) else 1


class _Closed(type):
    """Gives each record no attributes but its fields, so that a misspelt one is an error."""

    def __new__(cls, name: str, bases: tuple[type, ...], names: dict[str, Any]) -> Any:
        return super().__new__(cls, name, bases, {"__slots__": ()} | names)


class Record(metaclass=_Closed):
    """A subclass's annotations are its fields. They start at zero, and arrays start empty."""

    fields: ClassVar[dict[str, tuple[int, Any]]] = {}  # the offset and the kind of each
    size: ClassVar[int] = 0
    _arrays: ClassVar[list[tuple[str, int]]]  # the linked ones, with their dimensions
    __slots__ = ("_block", "_held", "_start", "_whole_numbers", "address")
    address: int
    _block: Floats  # which it shares with its parts; it lies in that from `_start` on
    _whole_numbers: memoryview  # the same words
    _start: int
    _held: dict[str, Any]  # its parts that Python has seen, and what it links to, which is so kept alive

    def __init_subclass__(cls) -> None:
        cls.fields, offset = {}, 0
        for name, hint in inspect.get_annotations(cls).items():
            kind = kind_of(hint)
            if isinstance(kind, InLanes) or is_record(kind):  # no vector is to straddle two cache lines
                offset += -offset % _CACHE_LINE
            cls.fields[name], offset = (offset, kind), offset + _words(kind)
        cls.size = offset
        cls._arrays = [(name, kind.dimensions) for name, (_, kind) in cls.fields.items() if isinstance(kind, Linked)]
        for name, (offset, kind) in cls.fields.items():
            setattr(cls, name, _field(name, offset, kind))

    def __init__(self, **values: Any) -> None:
        self._block = block = _zeros(self.size + _CACHE_LINE)
        address = _address(block)
        self._start = start = -address // 8 % _CACHE_LINE
        self.address, self._whole_numbers, self._held = address + 8 * start, block.data.cast("B").cast("q"), {}
        for name, value in values.items():
            setattr(self, name, value)

    @property
    def memory(self) -> Floats:
        return self._block[self._start : self._start + self.size]

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. Linked arrays are shared with it."""
        return type(self)(**{name: getattr(self, name) for name in self.fields} | changes)

    def fill(self, rows: int, length: int) -> None:
        """Give each array that it still lacks the usual size."""
        for dimensions, shape in ((1, (length,)), (2, (rows, length))):
            names = [name for name, own in self._arrays if own == dimensions and name not in self._held]
            size = math.prod(shape)
            block = aligned_zeros(len(names), size + -size % _CACHE_LINE) if names else np.zeros((0, size))
            address, stride = _address(block), block.strides[0]
            for index, (name, array) in enumerate(zip(names, block[:, :size].reshape(len(names), *shape), strict=True)):
                self._link(name, array, address + index * stride)

    def _link(self, name: str, array: Any, address: int) -> None:
        words, first, shape = self._whole_numbers, self._start + self.fields[name][0], array.shape
        self._held[name] = array
        words[first], words[first + 1], words[first + len(shape)] = address, shape[0], shape[-1]

    def values(self) -> tuple[Floats, dict[str, Any]]:
        """A copy of all that it holds, for `restore`. It must hold no other record."""
        return self.memory.copy(), {name: getattr(self, name).copy() for name, _ in self._arrays}

    def restore(self, values: tuple[Floats, dict[str, Any]]) -> None:
        self.memory[:], arrays = values
        for name, array in arrays.items():
            own = getattr(self, name)
            own[...] = array
            setattr(self, name, own)  # since the memory held the address of another


def _address(array: Any) -> int:
    if not array.size:
        return 0
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # three times as quick as NumPy's
    except TypeError:  # it may not be written
        return int(array.ctypes.data)


def _zeros(size: int) -> Floats:
    """NumPy's would let go of the GIL, and threads that set up their runs would hand it to and fro."""
    return np.frombuffer(bytearray(8 * size))


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts on a cache line. Any vector that straddles two takes twice as long to load."""
    spare = _zeros((size := math.prod(shape)) + _CACHE_LINE)
    return spare[-_address(spare) // 8 % _CACHE_LINE :][:size].reshape(shape)


def _field(name: str, offset: int, kind: Any) -> property:
    """How Python reads and writes a field."""
    end = offset + _words(kind)
    layout = (np.dtype(kind.dtype), kind.dimensions, True) if isinstance(kind, Linked) else None

    def set_float(record: Record, value: float) -> None:
        record._block[record._start + offset] = value

    def set_whole(record: Record, value: int) -> None:
        record._whole_numbers[record._start + offset] = int(value)

    def set_words(record: Record, values: Any) -> None:
        record.memory[offset:end] = values

    def get_part(record: Record) -> Any:
        if (part := record._held.get(name)) is None:
            record._held[name] = part = kind.__new__(kind)
            part._block, part._whole_numbers, part._held = record._block, record._whole_numbers, {}
            part._start, part.address = record._start + offset, record.address + 8 * offset
        return part

    def set_part(record: Record, value: Record) -> None:
        for field in kind.fields:
            setattr(get_part(record), field, getattr(value, field))

    def get_lanes(record: Record) -> Any:
        return record.memory[offset:end].view(kind.dtype)

    def set_lanes(record: Record, values: Any) -> None:
        get_lanes(record)[:] = values

    def link(record: Record, array: Any) -> None:
        if array is not None:
            assert (array.dtype, array.ndim, array.flags.c_contiguous) == layout
            record._link(name, array, _address(array))

    def refer(record: Record, other: Any) -> None:
        if other is not None:
            record._whole_numbers[record._start + offset], record._held[name] = other.address, other

    if kind is float:  # as NumPy's, which a kernel that is not compiled may divide by zero
        return property(lambda record: record._block[record._start + offset], set_float)
    if kind in (int, bool):
        return property(lambda record: kind(record._whole_numbers[record._start + offset]), set_whole)
    if is_tuple(kind):
        return property(lambda record: kind._make(record.memory[offset:end]), set_words)
    if is_record(kind):
        return property(get_part, set_part)
    if isinstance(kind, InLanes):
        return property(get_lanes, set_lanes)
    if isinstance(kind, Linked):
        empty = np.zeros((0,) * kind.dimensions, kind.dtype)
        return property(lambda record: record._held.get(name, empty), link)
    return property(lambda record: record._held.get(name), refer)


def table_of(row: type) -> Any:
    """The NumPy type of a table whose rows have the annotations of `row`, as attributes."""
    return np.dtype((np.record, list(row.__annotations__.items())), align=True)


def field_at(record: Record, index: int) -> Floats:
    """The lanes of a record that has nothing else, by their place in it: to copy them all in a loop."""
    return record.memory[index * LANES : (index + 1) * LANES]
