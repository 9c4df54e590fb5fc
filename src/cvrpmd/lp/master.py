"""The master LP: weights on columns, such that each client is covered exactly once."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from fractions import Fraction

import numpy as np

from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.columns import Column
from cvrpmd.lp.heuristics.savings import savings_columns
from cvrpmd.lp.highs import TOLERANCE, Floats, Line, Program, Sparse, float_costs
from cvrpmd.lp.recovery.bounds import Prices
from cvrpmd.lp.recovery.vertex import Vertex, exact_optimum, small_denominator

_PRIMAL_SIMPLEX = 4
_KEPT = 6  # columns for each client after a clear-out
_GRID = 2**32
_PLAIN = 1000  # the greatest z(v) of a column whose weight may pass for a plain fraction
_BOX = 0.01  # in cost units


class Master:
    """The columns so far, and the best mixture of them.

    Attributes:
        columns: They hold a solution at all times.
        value: That mixture's cost, as a float in ``unit``s.
    """

    def __init__(self, instance: Instance, unit: float, clock: Clock) -> None:
        self._instance, self._unit = instance, unit
        self._row = {client: row for row, client in enumerate(instance.clients)}
        self._program = Program(
            clock, watched=len(self._row) > 150, simplex_strategy=_PRIMAL_SIMPLEX
        )
        self._program.add_rows(Sparse.empty(len(self._row)), 1, equal=True)
        self.columns: list[Column] = []
        self._alone = {
            u: Column.of_tour(instance, instance.nearest_depot(u), [u]) for u in self._row
        }
        tours = savings_columns(instance)
        self.add([*self._alone.values(), *tours])
        self._best = [(column, 1.0) for column in tours]
        self._exact: list[tuple[Column, Fraction]] | None = None
        self.value = self._cleared_at = sum(column.cost for column in tours) / unit

    def add(self, columns: Iterable[Column]) -> int:
        """Offer more columns. Says how many there were."""
        new = list(columns)
        costs = float_costs([column.cost / column.scale for column in new], self._unit)
        entries = [{self._row[u]: z for u, z in each.shares.items()} for each in new]
        self._program.add_columns(costs, Sparse.of(entries))
        self.columns += new
        return len(new)

    def solve(self) -> Floats:
        """Optimise in floats. Returns the prices, by node."""
        weights, duals = self._program.solve()
        self._best = [(self.columns[at], weights[at]) for at in np.flatnonzero(weights > 1e-10)]
        self.value = self._program.highs.getObjectiveValue()
        # Only after progress, or the same columns could come and go for ever.
        if len(weights) > (_KEPT + 2) * len(duals) and self.value < self._cleared_at - TOLERANCE:
            self._clear_out()
        prices = np.zeros(len(self._instance.ids))
        prices[list(self._row)] = duals
        return prices

    def solve_exactly(self, near: Floats) -> Prices:
        """Optimise in rationals, with prices close to ``near`` if any of the optimal ones are.

        A degenerate master has many optimal prices, and most are far from right for the whole LP.
        """
        vertex = None
        if np.abs(self.solve() - near).max() > _BOX:
            with suppress(UndecidedError):
                vertex = self._boxed_optimum(near[list(self._row)])
        vertex = vertex or self._optimum()
        weights = zip(self.columns, vertex.values.tolist(), strict=False)
        self._exact = [(column, Fraction(w, vertex.denominator)) for column, w in weights if w]
        prices = (Fraction(dual, vertex.dual_denominator) for dual in vertex.duals)
        return Prices(self._instance, dict(zip(self._row, prices, strict=True)))

    def mixture(self) -> list[tuple[Column, Fraction]]:
        """The best mixture, exactly feasible, at no more than linear expense.

        Unless it was solved exactly or its weights are plain fractions, they are rounded down,
        and tours of one client make up what is missing.
        """
        if self._exact is not None:
            return self._exact
        grid, counts = self._whole_weights()
        covered: Counter[Node] = Counter()
        for (column, _), count in zip(self._best, counts, strict=True):
            covered.update({client: z * count for client, z in column.visits.items()})
        whole = max(grid, *covered.values())
        parts = [(column, count) for (column, _), count in zip(self._best, counts, strict=True)]
        parts += [(column, whole - covered[client]) for client, column in self._alone.items()]
        return [(column, Fraction(count, whole)) for column, count in parts]

    def _whole_weights(self) -> tuple[int, list[int]]:
        """A denominator, and about how many times it the best mixture takes each column."""
        largest = max(column.scale for column, _ in self._best)
        shares = [Fraction(weight) / column.scale for column, weight in self._best]
        plain = largest <= _PLAIN and small_denominator(np.array(shares, np.float64))
        grid = plain or _GRID << largest.bit_length()
        return grid, [round(share * grid) for share in shares]

    def _optimum(self, box: Sequence[tuple[Line, int]] = ()) -> Vertex:
        """The exact optimum, if the columns are followed by those of ``box``, with their costs."""
        lines = [
            Line({self._row[u]: z for u, z in column.visits.items()}, column.scale)
            for column in self.columns
        ]
        lines += [line for line, _ in box]
        costs = [column.cost for column in self.columns] + [cost for _, cost in box]
        return exact_optimum(self._program, costs, columns=dict(enumerate(lines)))

    def _boxed_optimum(self, centre: Floats) -> Vertex | None:
        """Bound the prices by slack and surplus columns. None if the solution uses any of them."""
        limits = np.concatenate((_BOX + centre, _BOX - centre))
        rows = range(len(centre))
        lines = [Line({row: sign * _GRID}, _GRID) for sign in (1, -1) for row in rows]
        costs = [round(limit * self._unit * _GRID) for limit in limits.tolist()]
        self._program.add_columns(limits, Sparse.of([line.floats() for line in lines]))
        try:
            vertex = self._optimum(list(zip(lines, costs, strict=True)))
        finally:
            self._program.delete_columns(len(self.columns) + np.arange(len(limits)))
        return None if any(vertex.values[len(self.columns) :]) else vertex

    def _clear_out(self) -> None:
        """Drop the columns of highest reduced cost, except for the tours of one client."""
        reduced = np.array(self._program.highs.getSolution().col_dual)
        reduced[: len(self._alone)] = 0
        useless = reduced > max(TOLERANCE, np.sort(reduced)[_KEPT * len(self._alone)])
        self._program.delete_columns(np.flatnonzero(useless))
        self.columns = [self.columns[at] for at in np.flatnonzero(~useless)]
        self._cleared_at = self.value
