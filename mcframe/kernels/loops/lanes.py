"""A numba type that holds one number from each of WIDTH series, as an LLVM vector.

Kernels written with it read like code for one series, and every operation is a vector
instruction on any processor, with no reliance on the optimiser. Lanes never mix, so a
series' result does not depend on its neighbours.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from mcframe.kernels.loops.compiler import step
from mcframe.panel import Floats

WIDTH, CACHE_LINE = 16, 64
VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)

# For annotations: a vector, and an array of vectors. Both exist in compiled code only.
Lanes = Any
LaneArray = Any


class LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES = LanesType()


@register_model(LanesType)
class LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, VECTOR)


def _define_arithmetic(function: Any, instruction: str) -> None:
    @type_callable(function)
    def infer(context: Any) -> Any:
        return lambda left, right: LANES if left == right == LANES else None

    @lower_builtin(function, LANES, LANES)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # "contract" allows fused multiply-adds, and nothing that would reorder a sum.
        return getattr(builder, instruction)(*arguments, flags=("contract",))


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_arithmetic(getattr(operator, _name), _instruction)
    _define_arithmetic(getattr(operator, "i" + _name), _instruction)


@intrinsic
def broadcast(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        index = ir.IntType(32)
        first = builder.insert_element(ir.Constant(VECTOR, None), arguments[0], index(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(index, WIDTH), None))

    return LANES(types.float64), generate


@intrinsic
def if_below(typing: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if left < right else otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return LANES(LANES, LANES, LANES, LANES), generate


@intrinsic
def square_root(typing: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(VECTOR, [VECTOR]), f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return LANES(LANES), generate


def _view(context: Any, builder: Any, source: Any, view_type: Any, shape: Any, strides: Any) -> Any:
    view = context.make_array(view_type)(context, builder)
    data = builder.bitcast(source.data, view.data.type)
    context.populate_array(
        view, data=data, shape=shape, strides=strides, itemsize=8 * WIDTH, meminfo=source.meminfo
    )
    context.nrt.incref(builder, view_type, view._getvalue())
    return view._getvalue()


@intrinsic
def as_lanes(typing: Any, array: Any) -> Any:
    """View a C-ordered array whose last axis has length WIDTH as an array of vectors."""
    view_type = types.Array(LANES, array.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        shape, strides = (
            cgutils.unpack_tuple(builder, t)[:-1] for t in (source.shape, source.strides)
        )
        return _view(context, builder, source, view_type, shape, strides)

    return (view_type(array), generate) if array.layout == "C" else None


@intrinsic
def flat(typing: Any, array: Any) -> Any:
    """View a C-ordered array of vectors as one row of them."""
    view_type = array.copy(ndim=1)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        return _view(context, builder, source, view_type, [source.nitems], [source.itemsize])

    return (view_type(array), generate) if array.layout == "C" else None


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, array_type, array, arguments[1:3])
    return builder.bitcast(pointer, VECTOR.as_pointer())


@intrinsic
def load(typing: Any, array: Any, row: Any, start: Any) -> Any:
    """WIDTH numbers of one row of a C-ordered array, from column `start`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return LANES(array, types.intp, types.intp), generate


@intrinsic
def prefetch(typing: Any, array: Any, row: Any, start: Any) -> Any:
    """Ask for what `_store` will write. Rows lie too far apart for the processor to foresee it. An
    address past the array's end is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, byte = ir.IntType(32), ir.IntType(8).as_pointer()
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        address = builder.bitcast(_address(context, builder, signature, arguments), byte)
        for offset in range(0, 8 * WIDTH, CACHE_LINE):
            # As if to read, into the second cache, as data.
            builder.call(
                function, [builder.gep(address, [word(offset)]), word(0), word(2), word(1)]
            )
        return context.get_dummy_value()

    return types.none(array, types.intp, types.intp), generate


@intrinsic
def _store(typing: Any, array: Any, row: Any, start: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[3], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(array, types.intp, types.intp, LANES), generate


@step
def padded_to_width(array: Floats, start: int) -> tuple[Floats, int]:
    """An array and a column from which WIDTH columns can be loaded: at the end of `array`, a
    copy in which its last column is repeated."""
    rows, columns = array.shape
    if start + WIDTH <= columns:
        return array, start
    padded = np.empty((rows, WIDTH))
    for row in range(rows):
        for lane in range(WIDTH):
            padded[row, lane] = array[row, min(start + lane, columns - 1)]
    return padded, 0


@step
def read(array: Floats, start: int, into: LaneArray) -> None:
    source, column = padded_to_width(array, start)
    for row in range(len(array)):
        into[row] = load(source, row, column)


@step
def write(values: LaneArray, array: Floats, start: int) -> None:
    """The reverse of `read`; lanes past the last column are dropped."""
    rows, columns = array.shape
    if start + WIDTH <= columns:
        for row in range(rows):
            _store(array, row, start, values[row])
            prefetch(array, row, start + 2 * WIDTH)
        return
    padded = np.empty((1, WIDTH))
    for row in range(rows):
        _store(padded, 0, 0, values[row])
        for lane in range(columns - start):
            array[row, start + lane] = padded[0, lane]


@step
def aligned_buffer(count: int) -> Floats:
    """Room for this many vectors, from the start of a cache line. numba's own arrays can start in
    the middle of one, and every wide load then takes two."""
    room = np.empty(count * WIDTH + CACHE_LINE // 8)
    start = -np.intp(room.ctypes.data) % CACHE_LINE // 8
    return room[start : start + count * WIDTH]


@step
def vector(length: int) -> LaneArray:
    values = as_lanes(aligned_buffer(length).reshape(length, WIDTH))
    for n in range(length):
        values[n] = broadcast(0.0)
    return values


@step
def matrix(rows: int, columns: int) -> LaneArray:
    values = as_lanes(aligned_buffer(rows * columns).reshape(rows, columns, WIDTH))
    for row in range(rows):
        for column in range(columns):
            values[row, column] = broadcast(0.0)
    return values
