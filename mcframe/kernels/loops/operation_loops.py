"""The one loop that runs every recursion of every design."""

import numpy as np

from mcframe.kernels import operations as ops
from mcframe.kernels.loops.compiler import kernel, step
from mcframe.panel import Floats, Ints


@step
def _arithmetic(code: int, out: Floats, left: Floats, right: Floats) -> None:
    if code == ops.ADD:
        for n in range(len(out)):
            out[n] = left[n] + right[n]
    elif code == ops.SUBTRACT:
        for n in range(len(out)):
            out[n] = left[n] - right[n]
    elif code == ops.MULTIPLY:
        for n in range(len(out)):
            out[n] = left[n] * right[n]
    elif code == ops.DIVIDE:
        for n in range(len(out)):
            out[n] = left[n] / right[n]
    elif code == ops.POWER:
        for n in range(len(out)):
            out[n] = left[n] ** right[n]
    elif code == ops.MINIMUM:
        for n in range(len(out)):
            out[n] = left[n] if left[n] < right[n] or left[n] != left[n] else right[n]
    elif code == ops.MAXIMUM:
        for n in range(len(out)):
            out[n] = left[n] if left[n] > right[n] or left[n] != left[n] else right[n]
    else:
        for n in range(len(out)):
            out[n] = left[n] % right[n]


@step
def _compare(code: int, out: Floats, left: Floats, right: Floats) -> None:
    # The result where the left operand is below, equal to or above the right one.
    if_below = np.float64(code != ops.EQUAL)
    if_same = np.float64(code in (ops.AT_MOST, ops.EQUAL))
    if_above = np.float64(code == ops.UNEQUAL)
    for n in range(len(out)):
        a, b = left[n], right[n]
        if a < b:
            out[n] = if_below
        elif a > b:
            out[n] = if_above
        elif a == b:
            out[n] = if_same
        else:
            out[n] = np.nan


@step
def _function(code: int, out: Floats, left: Floats) -> None:
    if code == ops.COPY:
        for n in range(len(out)):
            out[n] = left[n]
    elif code == ops.SQRT:
        for n in range(len(out)):
            out[n] = np.sqrt(left[n])
    elif code == ops.EXP:
        for n in range(len(out)):
            out[n] = np.exp(left[n])
    elif code == ops.LOG:
        for n in range(len(out)):
            out[n] = np.log(left[n])
    elif code == ops.ABS:
        for n in range(len(out)):
            out[n] = abs(left[n])
    elif code == ops.FLOOR:
        for n in range(len(out)):
            out[n] = np.floor(left[n])
    elif code == ops.CEIL:
        for n in range(len(out)):
            out[n] = np.ceil(left[n])
    elif code == ops.SIN:
        for n in range(len(out)):
            out[n] = np.sin(left[n])
    else:
        for n in range(len(out)):
            out[n] = np.cos(left[n])


@step
def _mix(each: bool, out: Floats, left: Floats, right: Floats, units: int, width: int) -> None:
    for row in range(len(out) // units):
        outer, r = divmod(row, width)
        total = out[row * units : (row + 1) * units]
        for i in range(units):
            total[i] = 0.0
        for j in range(units):
            weight = left[(outer * units + j) * width + r]
            weights = right[(j * width + r if each else j) * units :]
            for i in range(units):
                total[i] += weight * weights[i]


@kernel
def run(memory: Floats, operations: Ints, positions: Ints, periods: int) -> None:
    for t in range(periods):
        for o in range(len(operations)):
            # The columns are the fields of `Operation`, in their order.
            code = operations[o, 0]
            start = operations[o, 2] + t * operations[o, 3]
            out = memory[start : start + operations[o, 1]]
            left = memory[operations[o, 4] + t * operations[o, 5] :]
            second = operations[o, 6] + t * operations[o, 7]
            inner = operations[o, 8]
            if code == ops.GATHER:
                places = positions[second:]
                for n in range(len(out)):
                    out[n] = left[np.uint64(places[n])]
                continue
            if code == ops.REDUCE:
                places = positions[second:]
                for n in range(len(out)):
                    out[n] = 0.0
                for n in range(inner):
                    out[np.uint64(places[n])] += left[n]
                continue
            right = memory[second:]
            if code == ops.ACCUMULATE:
                for n in range(len(out)):
                    out[n] += left[n] * right[n]
            elif code < ops.LESS:
                _arithmetic(code, out, left, right)
            elif code < ops.COPY:
                _compare(code, out, left, right)
            elif code < ops.ACCUMULATE:
                _function(code, out, left)
            else:
                _mix(code == ops.MIX_EACH, out, left, right, inner, operations[o, 9])
