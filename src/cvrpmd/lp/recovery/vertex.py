"""From a basis that is optimal in floating point to one that is optimal in rationals."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd.errors import UndecidedError
from cvrpmd.lp.highs import Floats, Indices, Program
from cvrpmd.lp.recovery.equations import solve_equations

Integers: TypeAlias = NDArray[Any]
"""Python integers in an array, which cannot overflow."""

_REFINEMENTS = 12
_CLIP = 2**16


class Vertex(NamedTuple):
    """An optimal solution and optimal duals, each as numerators over one denominator."""

    values: Integers
    denominator: int
    duals: Integers
    dual_denominator: int


def exact_optimum(
    program: Program, costs: Sequence[int], scales: Sequence[int] | None = None
) -> Vertex:
    """Solve ``program`` exactly for ``costs``, which its float costs are roughly a multiple of.

    HiGHS's basis is solved in rationals. Where a reduced cost then has the wrong sign, HiGHS
    goes on with the reduced costs as its objective, magnified until it sees the fault.

    The entries of the programme must be integers, once each column is multiplied by its entry of
    ``scales``. Costs and values then refer to the multiplied columns.

    Raises:
        UndecidedError: No basis was found that is exactly feasible and optimal.
    """
    model = _Model(program, scales)
    exact_costs = np.array(costs, dtype=object)
    floats, _ = program.solve()
    for attempt in range(_REFINEMENTS):
        basic, slack = program.basis()
        at_upper = model.at_upper(floats, basic)
        duals, dual_denominator = model.duals(basic, slack, exact_costs)
        reduced = exact_costs * dual_denominator - model.column_sums(duals)
        signed = np.where(at_upper, -reduced, reduced)
        fault = -min(signed.min(), duals[model.inequality].min(initial=0))
        if fault == 0:
            if attempt:
                program.set_costs(model.every_column, model.float_costs)
            return Vertex(*model.values(basic, slack, at_upper), duals, dual_denominator)
        fault = max((-signed // model.scales).max(), -duals[model.inequality].min(initial=0), 1)
        slack_costs = _magnified(np.where(model.inequality, duals, 0), fault)
        objective = _magnified(reduced, fault * model.scales) + model.column_sums(slack_costs)
        program.set_costs(model.every_column, objective.astype(np.float64))
        floats, _ = program.solve()
    raise UndecidedError("HiGHS found no basis that is optimal in exact arithmetic")


def exact_values(program: Program) -> Integers:
    """The last solution of a programme with integer entries, times a common denominator."""
    floats, _ = program.solve()
    model = _Model(program, None)
    basic, slack = program.basis()
    return model.values(basic, slack, model.at_upper(floats, basic))[0]


def small_denominator(values: Floats) -> int | None:
    """The least number up to 1000, if any, whose multiples of all values are all but whole.

    >>> small_denominator(np.array([0.5, 1 / 3, 2.0])), small_denominator(np.array([2**0.5]))
    (6, None)
    """
    denominator = 1
    while True:
        scaled = values * denominator
        rough = scaled[np.abs(scaled - np.rint(scaled)) > 1e-9 * denominator]
        if not len(rough):
            return denominator
        factor = Fraction(rough[0]).limit_denominator(1000 // denominator).denominator
        if factor == 1:
            return None
        denominator *= factor


def _magnified(numbers: Integers, unit: int | Integers) -> Integers:
    return np.maximum(np.minimum(numbers, unit * _CLIP), -unit * _CLIP) / unit


class _Model:
    """An integer copy of a programme, as a list of its entries."""

    def __init__(self, program: Program, scales: Sequence[int] | None) -> None:
        highs = program.highs
        width, height = highs.getNumCol(), highs.getNumRow()
        self.every_column = np.arange(width, dtype=np.int32)
        self.float_costs: Floats
        self.upper: Floats
        _, _, self.float_costs, _, self.upper, _ = highs.getCols(width, self.every_column)
        _, _, lower, upper, _ = highs.getRows(height, np.arange(height, dtype=np.int32))
        self.right: Integers = lower.astype(np.int64).astype(object)
        self.inequality: NDArray[np.bool_] = lower < upper
        _, self.starts, self.rows, entries = highs.getColsEntries(width, self.every_column)
        self.columns = np.repeat(self.every_column, np.diff(self.starts, append=len(entries)))
        factors = np.ones(width, np.int64) if scales is None else np.array(scales)
        self.scales: Integers = factors.astype(object)
        self.entries = np.rint(entries * factors[self.columns]).astype(np.int64).astype(object)

    def at_upper(self, floats: Floats, basic: Indices) -> NDArray[np.bool_]:
        """Which variables are out of the basis at their upper bound."""
        high = floats > self.upper / 2
        high[basic] = False
        return high

    def column_sums(self, weights: Integers) -> Integers:
        """The rows, added up with these weights. No column may be empty."""
        sums: Integers = np.add.reduceat(self.entries * weights[self.rows], self.starts)
        return sums

    def row_sums(self, weights: Integers) -> Integers:
        """The columns, added up with these weights."""
        used = (weights != 0)[self.columns]
        sums = np.zeros(len(self.right), dtype=object)
        np.add.at(sums, self.rows[used], self.entries[used] * weights[self.columns[used]])
        return sums

    def duals(self, basic: Indices, slack: Indices, costs: Integers) -> tuple[Integers, int]:
        """The duals that leave the basic columns no reduced cost."""
        equations: dict[int, dict[int, int]] = {column: {} for column in basic.tolist()}
        for row, column, entry in self._core(basic, slack):
            equations[column][row] = entry
        return _solved(equations, costs, len(self.right))

    def values(
        self, basic: Indices, slack: Indices, at_upper: NDArray[np.bool_]
    ) -> tuple[Integers, int]:
        """The basic solution, checked against every row and bound."""
        fixed = np.where(at_upper, self.upper, 0).astype(np.int64).astype(object)
        equations: dict[int, dict[int, int]] = {}
        for row, column, entry in self._core(basic, slack):
            equations.setdefault(row, {})[column] = entry
        values, denominator = _solved(equations, self.right - self.row_sums(fixed), len(fixed))
        values += fixed * denominator
        excess = self.row_sums(values) - self.right * denominator
        bounded = np.isfinite(self.upper)
        room = self.upper[bounded].astype(np.int64).astype(object) * denominator - values[bounded]
        if min(values.min(), excess.min(), room.min(initial=0)) < 0 or any(
            excess[~self.inequality]
        ):
            raise UndecidedError("HiGHS's basis is not feasible in exact arithmetic")
        return values, denominator

    def _core(self, basic: Indices, slack: Indices) -> "zip[tuple[int, int, int]]":
        """The entries in basic columns and tight rows."""
        chosen, tight = np.zeros(len(self.upper), np.bool_), np.ones(len(self.right), np.bool_)
        chosen[basic], tight[slack] = True, False
        keep = chosen[self.columns] & tight[self.rows]
        parts = self.rows[keep].tolist(), self.columns[keep].tolist(), self.entries[keep].tolist()
        return zip(*parts, strict=True)


def _solved(
    equations: dict[int, dict[int, int]], right: Integers, size: int
) -> tuple[Integers, int]:
    try:
        found, denominator = solve_equations(
            list(equations.values()), right[list(equations)].tolist()
        )
    except ZeroDivisionError:
        raise UndecidedError("HiGHS's basis is singular in exact arithmetic") from None
    numerators = np.zeros(size, dtype=object)
    numerators[list(found)] = list(found.values())
    return numerators, denominator
