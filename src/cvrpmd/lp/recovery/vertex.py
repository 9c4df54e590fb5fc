"""From a basis that is optimal in floating point to one that is optimal in rationals."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd.errors import UndecidedError
from cvrpmd.lp.highs import Floats, Indices, Line, Program
from cvrpmd.lp.recovery.equations import solve_equations

Integers: TypeAlias = NDArray[Any]
"""Python integers in an array, which cannot overflow."""

_REFINEMENTS = 12
_CLIP = 2**16
_NONE: Mapping[int, Line] = {}


class Vertex(NamedTuple):
    """An optimal solution and optimal duals, each as numerators over one denominator."""

    values: Integers
    denominator: int
    duals: Integers
    dual_denominator: int


def exact_optimum(
    program: Program,
    costs: Sequence[int],
    *,
    rows: Mapping[int, Line] = _NONE,
    columns: Mapping[int, Line] = _NONE,
    unit: float | None = None,
) -> Vertex:
    """Solve ``program`` exactly for ``costs``, which its float costs are roughly a multiple of.

    HiGHS's basis is solved in rationals. Where a reduced cost then has the wrong sign, HiGHS
    goes on with the reduced costs as its objective, magnified until it sees the fault. Where a
    value is out of bounds, it goes on likewise with the distances to the bounds.

    The programme's numbers must be small integers, except in the ``rows`` or the ``columns`` that
    are given here by their index. Costs, values and duals refer to these whole lines.
    If ``unit`` says what multiple the costs are, the float duals are first tried as fractions.

    Raises:
        UndecidedError: No basis was found that is exactly feasible and optimal.
    """
    model = _Model(program, rows, columns)
    exact_costs = np.array(costs, dtype=object)
    floats, float_duals = program.solve()
    for attempt in range(_REFINEMENTS):
        basic, slack = program.basis()
        at_upper = model.at_upper(floats, basic)
        hint = float_duals * unit if unit and not attempt else None
        duals, dual_denominator, reduced = model.duals(basic, slack, exact_costs, hint)
        signed = np.where(at_upper, -reduced, reduced)
        fault = -min(signed.min(), duals[model.inequality].min(initial=0))
        if fault == 0:
            values, denominator, is_feasible = model.values(basic, slack, at_upper, floats)
            if is_feasible:
                if attempt:
                    program.set_costs(model.every_column, model.float_costs)
                return Vertex(values, denominator, duals, dual_denominator)
            program.pivot_within(*model.magnified_room(values, denominator))
            floats, float_duals = program.solve()
            continue
        slack_costs = np.where(model.inequality, duals * model.row_units, 0)
        fault = max((-signed // model.column_units).max(), -slack_costs.min(initial=0), 1)
        objective = _magnified(reduced, fault * model.column_units)
        objective += model.float_column_sums(_magnified(slack_costs, fault))
        program.set_costs(model.every_column, objective)
        floats, float_duals = program.solve()
    raise UndecidedError("HiGHS found no basis that is feasible and optimal in exact arithmetic")


def exact_values(program: Program, rows: Mapping[int, Line]) -> Integers:
    """The last solution times a common denominator. ``rows`` are as in :func:`exact_optimum`."""
    floats, _ = program.solve()
    model = _Model(program, rows, _NONE)
    basic, slack = program.basis()
    values, _, is_feasible = model.values(basic, slack, model.at_upper(floats, basic), floats)
    if not is_feasible:
        raise UndecidedError("HiGHS's basis is not feasible in exact arithmetic")
    return values


def small_denominator(values: Floats, error: float = 1e-11) -> int | None:
    """The least number, if a small one will do, whose multiples of all values are all but whole.

    Each value may be off by ``error``. The less that is, the larger the number may be.

    >>> small_denominator(np.array([0.5, 1 / 3, 2.0])), small_denominator(np.array([2**0.5]))
    (6, None)
    """
    denominator, largest, values = 1, int((10 * error) ** -0.5), values[values != 0]
    while True:
        scaled = values * denominator
        rough = scaled[np.abs(scaled - np.rint(scaled)) > error * denominator]
        if not len(rough):
            return denominator
        factor = Fraction(rough[0]).limit_denominator(largest // denominator).denominator
        if factor == 1:
            return None
        denominator *= factor


def _plain_fractions(values: Floats) -> tuple[Integers, int] | None:
    """The numerators and the small denominator that the floats seem to stand for."""
    error = 1e-14 * max(np.abs(values).max(), 1000)
    if error > 1e-3 or not (denominator := small_denominator(values, error)):
        return None
    return np.rint(values * denominator).astype(np.int64).astype(object), denominator


def _magnified(numbers: Integers, unit: int | Integers) -> Floats:
    clipped = np.maximum(np.minimum(numbers, unit * _CLIP), -unit * _CLIP)
    return np.array(clipped / unit, np.float64)


class _Model:
    """An integer copy of a programme, as a list of its entries."""

    def __init__(
        self, program: Program, rows: Mapping[int, Line], columns: Mapping[int, Line]
    ) -> None:
        highs = program.highs
        width, height = highs.getNumCol(), highs.getNumRow()
        self.every_column = np.arange(width, dtype=np.int32)
        self.float_costs: Floats
        self.upper: Floats
        _, _, self.float_costs, _, self.upper, _ = highs.getCols(width, self.every_column)
        _, _, lower, upper, _ = highs.getRows(height, np.arange(height, dtype=np.int32))
        self.inequality: NDArray[np.bool_] = lower < upper
        self.right: Integers = lower.astype(np.int64).astype(object)
        self.right[list(rows)] = [line.right for line in rows.values()]
        self.row_units, self.column_units = _units(rows, height), _units(columns, width)

        _, starts, in_row, entries = highs.getColsEntries(width, self.every_column)
        in_column = np.repeat(self.every_column, np.diff(starts, append=len(entries)))
        self._floats = in_row, in_column, entries
        replaced = _marked(rows, height)[in_row] | _marked(columns, width)[in_column]
        given = [(row, *entry) for row, line in rows.items() for entry in line.entries.items()]
        given += [(row, at, a) for at, line in columns.items() for row, a in line.entries.items()]
        exact = np.array([entry for entry in given if entry[2]], dtype=object).reshape(-1, 3)
        self.rows = np.append(in_row[~replaced], exact[:, 0].astype(np.intp))
        self.columns = np.append(in_column[~replaced], exact[:, 1].astype(np.intp))
        self.entries: Integers = np.append(entries[~replaced].astype(np.int64), exact[:, 2])

    def at_upper(self, floats: Floats, basic: Indices) -> NDArray[np.bool_]:
        """Which variables are out of the basis at their upper bound."""
        high = floats > self.upper / 2
        high[basic] = False
        return high

    def column_sums(self, weights: Integers) -> Integers:
        """The rows, added up with these weights."""
        used = (weights != 0)[self.rows]
        sums = np.zeros(len(self.upper), dtype=object)
        np.add.at(sums, self.columns[used], self.entries[used] * weights[self.rows[used]])
        return sums

    def float_column_sums(self, weights: Floats) -> Floats:
        """The rows as HiGHS holds them, added up with these weights."""
        rows, columns, entries = self._floats
        return np.bincount(columns, entries * weights[rows], len(self.upper)).astype(np.float64)

    def row_sums(self, weights: Integers) -> Integers:
        """The columns, added up with these weights."""
        used = (weights != 0)[self.columns]
        sums = np.zeros(len(self.right), dtype=object)
        np.add.at(sums, self.rows[used], self.entries[used] * weights[self.columns[used]])
        return sums

    def duals(
        self, basic: Indices, slack: Indices, costs: Integers, hint: Floats | None
    ) -> tuple[Integers, int, Integers]:
        """The duals that leave the basic columns no reduced cost, and all reduced costs."""
        if hint is not None and (guess := _plain_fractions(hint * self._per_row_unit())):
            duals, denominator = guess
            reduced = costs * denominator - self.column_sums(duals)
            if not (any(reduced[basic]) or any(duals[slack])):
                return duals, denominator, reduced
        equations: dict[int, dict[int, int]] = {column: {} for column in basic.tolist()}
        for row, column, entry in self._core(basic, slack):
            equations[column][row] = entry
        duals, denominator = _solved(equations, costs, len(self.right))
        return duals, denominator, costs * denominator - self.column_sums(duals)

    def values(
        self, basic: Indices, slack: Indices, at_upper: NDArray[np.bool_], hint: Floats
    ) -> tuple[Integers, int, bool]:
        """The basic solution, and whether it meets every row and bound."""
        fixed = np.where(at_upper, self.upper, 0).astype(np.int64).astype(object)
        if guess := _plain_fractions(hint):
            values, denominator = guess
            excess = self.row_sums(values) - self.right * denominator
            moved = values - fixed * denominator
            is_basic = not (any(np.delete(moved, basic)) or any(np.delete(excess, slack)))
            if is_basic and self._is_feasible(values, denominator, excess):
                return values, denominator, True
        equations: dict[int, dict[int, int]] = {}
        for row, column, entry in self._core(basic, slack):
            equations.setdefault(row, {})[column] = entry
        values, denominator = _solved(equations, self.right - self.row_sums(fixed), len(fixed))
        values += fixed * denominator
        excess = self.row_sums(values) - self.right * denominator
        return values, denominator, self._is_feasible(values, denominator, excess)

    def magnified_room(self, values: Integers, denominator: int) -> tuple[Floats, Floats, Floats]:
        """How far each variable may fall and rise and each row fall, if the worst breach is 1."""
        bounded = np.isfinite(self.upper)
        falls = values * self.column_units
        rises = (
            np.where(bounded, self.upper, 0).astype(np.int64).astype(object) * denominator - falls
        )
        excess = self.row_sums(values) - self.right * denominator
        wrong = np.where(self.inequality, -excess, abs(excess))
        # Rows have units of their own, so all is first put over the largest.
        fine = self.row_units.max()
        breach = max(-falls.min() * fine, -rises[bounded].min(initial=0) * fine, 1)
        breach = max(breach, (wrong * fine // self.row_units).max())
        return (
            _magnified(falls * fine, breach),
            np.where(bounded, _magnified(rises * fine, breach), np.inf),
            _magnified(excess * fine, breach * self.row_units),
        )

    def _is_feasible(self, values: Integers, denominator: int, excess: Integers) -> bool:
        bounded = np.isfinite(self.upper)
        room = self.upper[bounded].astype(np.int64).astype(object) * denominator - values[bounded]
        least = min(values.min(), excess.min(), room.min(initial=0))
        return least >= 0 and not any(excess[~self.inequality])

    def _per_row_unit(self) -> Floats:
        return np.array(1 / self.row_units, np.float64)

    def _core(self, basic: Indices, slack: Indices) -> "zip[tuple[int, int, int]]":
        """The entries in basic columns and tight rows."""
        chosen, tight = np.zeros(len(self.upper), np.bool_), np.ones(len(self.right), np.bool_)
        chosen[basic], tight[slack] = True, False
        keep = chosen[self.columns] & tight[self.rows]
        parts = self.rows[keep].tolist(), self.columns[keep].tolist(), self.entries[keep].tolist()
        return zip(*parts, strict=True)


def _units(lines: Mapping[int, Line], size: int) -> Integers:
    units = np.ones(size, dtype=object)
    units[list(lines)] = [line.unit for line in lines.values()]
    return units


def _marked(lines: Mapping[int, Line], size: int) -> NDArray[np.bool_]:
    marked = np.zeros(size, np.bool_)
    marked[list(lines)] = True
    return marked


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
