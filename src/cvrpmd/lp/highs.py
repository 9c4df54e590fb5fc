"""A growing linear programme on HiGHS, in floating point."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance
from cvrpmd.lp.clock import Clock

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.integer[Any]]

TOLERANCE = 1e-7
"""What counts as zero in a float flow, or in a float cost after :func:`cost_unit`."""

_LONGEST = 2.0**28  # in cost units: more than any tour can collect in prices
_OPTIONS: dict[str, float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-8,
}


def cost_unit(instance: Instance) -> float:
    """The power of two that brings the way to the remotest client to about 2¹² for HiGHS."""
    remotest = max(map(instance.depot_distance, instance.clients), default=0)
    return 2.0 ** (remotest.bit_length() - 12)


def float_costs(costs: ArrayLike, unit: float) -> Floats:
    """Costs for HiGHS. Those far too high to matter are cut down, lest it take them as infinite."""
    return np.minimum(np.ascontiguousarray(costs, np.float64) / unit, _LONGEST)


class Sparse(NamedTuple):
    """Rows or columns: line i has its ``indices`` and ``values`` from ``starts[i]`` on."""

    starts: Indices
    indices: Indices
    values: Floats

    @classmethod
    def of(cls, lines: Sequence[Mapping[int, float]]) -> "Sparse":
        """From one mapping for each line."""
        starts = np.fromiter(accumulate(map(len, lines), initial=0), np.int32)
        values = np.fromiter(chain.from_iterable(line.values() for line in lines), np.float64)
        return cls(starts[:-1], np.fromiter(chain.from_iterable(lines), np.int32), values)

    @classmethod
    def of_dense(cls, lines: NDArray[Any]) -> "Sparse":
        """From a matrix with a row for each line."""
        count, width = lines.shape
        places = np.flatnonzero(lines != 0)
        starts = places.searchsorted(np.arange(count) * width)
        return cls(starts, places % width, lines.ravel()[places].astype(np.float64))

    @classmethod
    def empty(cls, count: int) -> "Sparse":
        """Lines with no entries."""
        return cls(np.zeros(count, np.int32), np.zeros(0, np.int32), np.zeros(0))


class Line(NamedTuple):
    """A row or a column in whole numbers of any size. HiGHS gets it divided by ``unit``."""

    entries: Mapping[int, int]
    unit: int
    right: int = 0

    def floats(self) -> dict[int, float]:
        """The entries that HiGHS gets."""
        return {index: entry / self.unit for index, entry in self.entries.items()}


class Program:
    """Minimise over variables from 0 upwards, subject to rows that are ``=`` or ``≥``.

    Each solve starts from the last basis. With ``watched``, HiGHS also looks at the clock
    as it pivots, which would slow down small solves.
    """

    def __init__(self, clock: Clock, *, watched: bool = False, **options: float) -> None:
        self._clock = clock
        self._solution: tuple[Floats, Floats] | None = None
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in (_OPTIONS | options).items():
            _checked(self.highs.setOptionValue(name, value))
        if watched:
            self.highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(clock.expired()))

    def add_columns(
        self, costs: ArrayLike, entries: Sparse | None = None, upper: ArrayLike = np.inf
    ) -> None:
        """Append variables."""
        count = np.size(costs)
        entries = entries or Sparse.empty(count)
        bounds = np.zeros(count), np.full(count, upper, np.float64)
        self._changed(self.highs.addCols(count, costs, *bounds, len(entries.values), *entries))

    def add_rows(self, entries: Sparse, right: ArrayLike = 0, *, equal: bool = False) -> None:
        """Append rows that are at least ``right``, or equal to it."""
        lower = np.full(len(entries.starts), right, np.float64)
        upper = lower if equal else np.full(len(lower), np.inf)
        self._changed(self.highs.addRows(len(lower), lower, upper, len(entries.values), *entries))

    def set_costs(self, columns: Indices, costs: Floats) -> None:
        """Change part of the objective."""
        self._changed(self.highs.changeColsCost(len(columns), columns, costs))

    def delete_columns(self, columns: Indices) -> None:
        """Remove variables, given in ascending order. Later ones move up."""
        self._changed(self.highs.deleteCols(len(columns), columns))

    def set_basis(self, basic: NDArray[np.bool_]) -> None:
        """Start from the marked variables and, after them, slacks. HiGHS makes a basis of them."""
        kinds = highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic
        status, width = [kinds[flag] for flag in basic.tolist()], self.highs.getNumCol()
        basis: Any = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = status[:width], status[width:], True
        self._changed(self.highs.setBasis(basis))

    def pivot_within(self, falls: Floats, rises: Floats, row_falls: Floats) -> None:
        """Move to an optimal basis for a step that keeps within these distances to the bounds."""
        highs = self.highs
        columns, rows = (np.arange(len(each), dtype=np.int32) for each in (falls, row_falls))
        *_, lower, upper, _ = highs.getCols(len(columns), columns)
        *_, row_lower, row_upper, _ = highs.getRows(len(rows), rows)

        def bound(lower: Floats, upper: Floats, row_lower: Floats, row_upper: Floats) -> None:
            self._changed(highs.changeColsBounds(len(columns), columns, lower, upper))
            for row in zip(rows.tolist(), row_lower.tolist(), row_upper.tolist(), strict=True):
                _checked(highs.changeRowBounds(*row))

        bound(-falls, rises, -row_falls, np.where(row_lower < row_upper, np.inf, -row_falls))
        try:
            self.solve()
        finally:
            bound(lower, upper, row_lower, row_upper)

    def basis(self) -> tuple[Indices, Indices]:
        """The basic variables, and the rows whose slack is basic."""
        status, basic = self.highs.getBasicVariables()
        _checked(status)
        return basic[basic >= 0], -1 - basic[basic < 0]

    def solve(self) -> tuple[Floats, Floats]:
        """The optimal values of the variables, and the duals of the rows."""
        self._solution = self._solution or self._run()
        return self._solution

    def _changed(self, status: object) -> None:
        self._solution = None
        _checked(status)

    def _run(self) -> tuple[Floats, Floats]:
        for _ in range(2):
            self._clock.check()
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                solution = self.highs.getSolution()
                return np.array(solution.col_value), np.array(solution.row_dual)
            # Try once more: from scratch, and with whatever scheduler this thread already has.
            self.highs.clearSolver()
            self.highs.setOptionValue("threads", 0)
        self._clock.check()
        raise UndecidedError(f"HiGHS ended a feasible, bounded LP with {status.name}")


def _checked(status: object) -> None:
    if status == highspy.HighsStatus.kError:
        raise UndecidedError("HiGHS refused a change to its model")
