"""The innermost loops, on arrays and in floats. No bound and no solution rests on them.

They are plain Python, and small instances run some of them as such. For larger ones
``compiler`` makes machine code of them all.
"""

from collections.abc import Callable
from typing import NamedTuple

from cvrpmd.lp.clock import OutOfTimeError
from cvrpmd.lp.kernels import block, local_search, projection, separation, simplex
from cvrpmd.lp.kernels.arrays import FlagTable, Floats, Ints, IntTable, Offsets


class Kernels(NamedTuple):
    """The functions that the solver calls. The last three are worth calling only if compiled."""

    standard_form: Callable[..., tuple[Offsets, Offsets, Floats, Floats, Floats, Floats]]
    charges_and_arcs: Callable[..., tuple[Floats, IntTable]]
    most_profit: Callable[..., float]
    violated_sets: Callable[..., tuple[FlagTable, Ints]]
    dual_simplex: Callable[..., tuple[bool, Floats, Floats]]
    best_mix: Callable[..., tuple[float, float]]
    project: Callable[..., None]

    @property
    def are_compiled(self) -> bool:
        """Whether they are machine code."""
        return self is not PLAIN


PLAIN = Kernels(
    block.standard_form,
    block.charges_and_arcs,
    block.most_profit,
    separation.violated_sets,
    simplex.dual_simplex,
    local_search.best_mix,
    projection.project,
)


def compiled_kernels(before_compiling: Callable[[], None]) -> Kernels:
    """Machine code, or ``PLAIN`` if Numba cannot be loaded, is switched off or fails.

    ``before_compiling`` is called for each function that is not in the cache on disk.
    """
    try:
        from cvrpmd.lp.kernels.compiler import compiled

        return Kernels._make(compiled(function, before_compiling) for function in PLAIN)
    except OutOfTimeError:
        raise
    except Exception:  # Numba's and LLVM's errors have no common base
        return PLAIN
