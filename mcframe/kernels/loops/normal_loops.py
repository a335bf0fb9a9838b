"""The normal variates that follow from a state of PCG64 (O'Neill 2014), by the ziggurat of
Marsaglia and Tsang (2000) with NumPy's layers. Words are handled as signed integers."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

# Private to numba. If these tables go or change, dgp/random/normals.py lets NumPy draw instead.
from numba.np.random import _constants as layers

from mcframe.kernels.loops.compiler import kernel, step
from mcframe.panel import Floats, Ints

MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
# Indexed by a word's lowest nine bits, the layer and the sign. A branch on the sign is mispredicted
# half the time, and is most of NumPy's cost.
SIGNED_WIDTHS = np.concatenate([layers.wi_double, -layers.wi_double])
EDGES, HEIGHTS = layers.ki_double.astype(np.int64), layers.fi_double
TAIL_START, TAIL_RATE = layers.ziggurat_nor_r, layers.ziggurat_nor_inv_r

# The high and the low word of a 128-bit number.
Wide = tuple[int, int]


@intrinsic
def _advance(typing: Any, state: Any, increment: Any) -> Any:
    """The next state, and its word: its halves, exclusive-ored and rotated by its top six bits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)

        def joined(pair: Any) -> Any:
            high, low = (builder.zext(builder.extract_value(pair, n), wide) for n in range(2))
            return builder.or_(builder.shl(high, wide(64)), low)

        new = builder.add(builder.mul(joined(arguments[0]), wide(MULTIPLIER)), joined(arguments[1]))
        high, low = builder.trunc(builder.lshr(new, wide(64)), word), builder.trunc(new, word)
        rotate = builder.module.declare_intrinsic(
            "llvm.fshr", [word], ir.FunctionType(word, [word] * 3)
        )
        mixed = builder.xor(high, low)
        output = builder.call(rotate, [mixed, mixed, builder.lshr(high, word(58))])
        halves = context.make_tuple(builder, state, [high, low])
        return context.make_tuple(builder, signature.return_type, [halves, output])

    return types.Tuple([state, types.int64])(state, increment), generate


@step
def _uniform(state: Wide, increment: Wide) -> tuple[Wide, float]:
    state, word = _advance(state, increment)
    return state, ((word >> 11) & (2**53 - 1)) / 2.0**53


@step
def _tail(state: Wide, increment: Wide) -> tuple[Wide, float]:
    while True:
        state, first = _uniform(state, increment)
        state, second = _uniform(state, increment)
        beyond = -TAIL_RATE * math.log1p(-first)
        if -2 * math.log1p(-second) > beyond * beyond:
            return state, TAIL_START + beyond


@kernel
def normals(words: Ints, out: Floats) -> None:
    """`words` are the generator's state and then its increment."""
    state, increment = (words[0], words[1]), (words[2], words[3])
    made = 0
    while made < len(out):
        state, word = _advance(state, increment)
        layer, place = word & 255, (word >> 9) & (2**52 - 1)
        x = place * SIGNED_WIDTHS[word & 511]
        accepted = place < EDGES[layer]
        if not accepted and layer:
            state, height = _uniform(state, increment)
            rise = HEIGHTS[layer - 1] - HEIGHTS[layer]
            accepted = rise * height + HEIGHTS[layer] < math.exp(-0.5 * x * x)
        elif not accepted:
            state, size = _tail(state, increment)
            x = -size if place & 256 else size
            accepted = True
        # With no branch: a rejected draw is overwritten by the next.
        out[np.uintp(made)] = x
        made += accepted
