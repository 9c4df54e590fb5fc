"""Floyd–Warshall for thousands of nodes: on one triangle, with the processor's widest vectors.

The upper triangle is held as *strips* of columns, each one vector wide. Waypoints are taken a
block at a time. The block's own rows, the *panel*, are first closed among themselves. Then every
strip is shortened by way of the panel, in a loop that llvmlite compiles within a few hundredths of
a second. Numba would take longer to load than that loop takes to run.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

_Lengths: TypeAlias = NDArray[Any]
"""Unsigned integers of a width that holds the sum of any two."""

_BLOCK = 32  # waypoints in a panel
_VECTOR_BYTES = 256  # a strip's row: a few registers, and a whole number of blocks in every width
_CACHE_LINE = 64


def shortest_paths(
    matrix: NDArray[np.int64], progress: Callable[[float], None]
) -> NDArray[np.int64]:
    """The closure of a symmetric matrix. ``progress`` is told the share that is done."""
    size, strips = len(matrix), _strips(matrix)
    kind, width = strips[0].dtype, strips[0].shape[1]
    shorten = _Shortener.for_items_of(kind.itemsize)
    piece = _aligned((_BLOCK, width), kind)
    for first in range(0, size, _BLOCK):
        progress(first / size)
        panel = _closed_panel(strips, first)
        to_waypoints = np.ascontiguousarray(panel.T)
        for index, strip in enumerate(strips):
            piece[:] = panel[:, index * width : (index + 1) * width]
            shorten(strip, to_waypoints, piece)
    closed = np.empty_like(matrix, order="C")
    for start, strip in zip(range(0, size, width), strips, strict=True):
        part = strip[:size, : size - start]
        closed[: start + width, start : start + width] = part
        closed[start : start + width, : start + width] = part.T.copy()  # faster while narrow
    return closed


def _strips(matrix: NDArray[np.int64]) -> list[_Lengths]:
    """Each strip down to the diagonal. Nodes too far away to shorten anything fill up the last."""
    longest = int(matrix.max())
    kind = np.min_scalar_type(2 * longest)
    width = _VECTOR_BYTES // kind.itemsize
    strips = []
    for start in range(0, len(matrix), width):
        part = matrix[: start + width, start : start + width]
        strips.append(_aligned((start + width, width), kind))
        strips[-1].fill(longest)
        strips[-1][: part.shape[0], : part.shape[1]] = part
    return strips


def _aligned(shape: tuple[int, int], kind: np.dtype[Any]) -> _Lengths:
    """An array that starts on a cache line, as a vector across two lines is slow to load."""
    size = shape[0] * shape[1] * kind.itemsize
    room = np.empty(size + _CACHE_LINE, dtype=np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    return room[start : start + size].view(kind).reshape(shape)


def _closed_panel(strips: list[_Lengths], first: int) -> _Lengths:
    """A block's whole rows, shortened by way of the block's own nodes."""
    own, column = divmod(first, strips[0].shape[1])
    mirrored = strips[own][: first - column, column : column + _BLOCK].T
    parts = [mirrored, *(strip[first : first + _BLOCK] for strip in strips[own:])]
    panel = np.ascontiguousarray(np.hstack(parts))
    detour = np.empty_like(panel)
    for via in range(_BLOCK):
        np.add(panel[:, first + via, None], panel[via], out=detour)
        np.minimum(panel, detour, out=panel)
    return panel


class _Shortener:
    """``strip[row] = min(strip[row], to_waypoints[row, via] + piece[via])``, for all of both."""

    def __init__(self, item_bytes: int) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            cpu=llvm.get_host_cpu_name(), features=llvm.get_host_cpu_features().flatten(), jit=True
        )
        module = llvm.parse_assembly(str(_loop(item_bytes)))
        self._engine = llvm.create_mcjit_compiler(module, machine)  # it owns the machine code
        self._engine.finalize_object()
        signature = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_int64)
        self._function = signature(self._engine.get_function_address("shorten"))

    @staticmethod
    @cache
    def for_items_of(item_bytes: int) -> "_Shortener":
        llvm.check_jit_execution()  # an OSError where the system forbids new machine code
        return _Shortener(item_bytes)

    def __call__(self, strip: _Lengths, to_waypoints: _Lengths, piece: _Lengths) -> None:
        self._function(strip.ctypes.data, to_waypoints.ctypes.data, piece.ctypes.data, len(strip))


def _loop(item_bytes: int) -> Any:
    """The module that holds :class:`_Shortener`'s loop, with the waypoints unrolled."""
    lanes = _VECTOR_BYTES // item_bytes
    count, item = ir.IntType(64), ir.IntType(8 * item_bytes)
    vector, lane_0 = ir.VectorType(item, lanes), ir.VectorType(ir.IntType(32), lanes)(None)
    arguments = [vector.as_pointer(), item.as_pointer(), vector.as_pointer(), count]
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), arguments), "shorten")
    strip, to_waypoints, piece, rows = function.args
    entry, body, end = (function.append_basic_block() for _ in range(3))
    ir.IRBuilder(entry).branch(body)
    ir.IRBuilder(end).ret_void()

    code = ir.IRBuilder(body)
    row = code.phi(count)
    place = code.gep(strip, [row])
    first_legs = code.gep(to_waypoints, [code.mul(row, count(_BLOCK))])
    best = code.load(place, align=_CACHE_LINE)
    for via in map(count, range(_BLOCK)):
        there = code.insert_element(vector(None), code.load(code.gep(first_legs, [via])), count(0))
        onward = code.load(code.gep(piece, [via]), align=_CACHE_LINE)
        detour = code.add(code.shuffle_vector(there, there, lane_0), onward)
        best = code.select(code.icmp_unsigned("<", detour, best), detour, best)
    code.store(best, place, align=_CACHE_LINE)
    following = code.add(row, count(1))
    row.add_incoming(count(0), entry)
    row.add_incoming(following, body)
    code.cbranch(code.icmp_unsigned("<", following, rows), body, end)
    return module
