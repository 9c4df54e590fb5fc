"""The master LP: weights on columns, such that each client is covered exactly once.

It is degenerate, so it has many optimal prices, and most are far from right for the whole LP. A
*box* keeps them near good ones: for each client a column that covers it at a little more than its
good price, and one that uncovers it at a little less. The box grows until no solution needs it.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

import numpy as np

from cvrpmd.errors import UndecidedError
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.columns import Column
from cvrpmd.lp.heuristics.savings import savings_columns
from cvrpmd.lp.highs import TOLERANCE, Floats, Line, Program, Sparse, float_costs
from cvrpmd.lp.recovery.bounds import Prices
from cvrpmd.lp.recovery.vertex import exact_optimum, small_denominator

_PRIMAL_SIMPLEX = 4
_KEPT = 6  # columns for each client after a clear-out
_GRID = 2**32
_PLAIN = 1000  # the greatest z(v) of a column whose weight may pass for a plain fraction
_BOXES = [*4.0 ** np.arange(-4, 7), 2.0**24]  # half widths in cost units; the last confines nothing
_NOTHING = 1e-10  # as a weight


class Master:
    """The columns so far, and the best mixture of them.

    Attributes:
        columns: They hold a solution at all times.
        first_solution: Tours that serve each client once.
        value: The best mixture's cost, as a float in ``unit``s.
    """

    def __init__(self, instance: Instance, unit: float, clock: Clock) -> None:
        self._instance, self._unit = instance, unit
        self._row = {client: row for row, client in enumerate(instance.clients)}
        rows = range(len(self._row))
        self._program = Program(clock, watched=len(rows) > 150, simplex_strategy=_PRIMAL_SIMPLEX)
        self._program.add_rows(Sparse.empty(len(rows)), 1, equal=True)
        self._box = [Line({row: sign * _GRID}, _GRID) for sign in (1, -1) for row in rows]
        self._box_costs = np.full(len(self._box), _BOXES[-1])
        entries = Sparse.of([line.floats() for line in self._box])
        self._program.add_columns(self._box_costs, entries, upper=1)
        self.columns: list[Column] = []
        self._held: set[Column] = set()
        self._alone = {
            u: Column.of_tour(instance, instance.nearest_depot(u), [u]) for u in self._row
        }
        tours = self.first_solution = savings_columns(instance)
        self.add([*self._alone.values(), *tours])
        self._best = [(column, 1.0) for column in tours]
        self._exact: list[tuple[Column, Fraction]] | None = None
        self.value = self._cleared_at = sum(column.cost for column in tours) / unit

    def add(self, columns: Iterable[Column]) -> None:
        """Take more columns."""
        new = [column for column in columns if column not in self._held]
        costs = float_costs([column.cost / column.scale for column in new], self._unit)
        entries = [{self._row[u]: z for u, z in each.shares.items()} for each in new]
        self._program.add_columns(costs, Sparse.of(entries))
        self.columns += new
        self._held.update(new)

    def start_from(self, columns: Sequence[Column]) -> None:
        """Let the next solve set out from the first of these, as far as they make a basis."""
        rows, chosen = len(self._row), set(columns[: len(self._row)])
        basic = [column in chosen for column in self.columns]
        self._program.set_basis(np.array([False] * len(self._box) + basic + [False] * rows))

    def solve(self, near: Floats | None = None) -> Floats:
        """Optimise in floats. Returns optimal prices by node, as close to ``near`` as is easy."""
        for _ in self._boxes(near):
            values, duals = self._program.solve()
            if values[: len(self._box)].max() <= _NOTHING:
                break
        weights = values[len(self._box) :]
        self._best = [(self.columns[at], weights[at]) for at in np.flatnonzero(weights > _NOTHING)]
        self.value = self._program.highs.getObjectiveValue()
        # Only after progress, or the same columns could come and go for ever.
        if len(weights) > (_KEPT + 2) * len(duals) and self.value < self._cleared_at - TOLERANCE:
            self._clear_out()
        prices = np.zeros(len(self._instance.ids))
        prices[list(self._row)] = duals
        return prices

    def solve_exactly(self, near: Floats) -> Prices:
        """Optimise in rationals, likewise."""
        self.solve(near)
        lines = self._box + [
            Line({self._row[u]: z for u, z in column.visits.items()}, column.scale)
            for column in self.columns
        ]
        for _ in range(2):
            costs = [round(cost * self._unit * _GRID) for cost in self._box_costs.tolist()]
            costs += [column.cost for column in self.columns]
            vertex = exact_optimum(self._program, costs, columns=dict(enumerate(lines)))
            if not any(vertex.values[: len(self._box)]):
                break
            self._set_box(near, _BOXES[-1])  # floats hid that the box is needed
        else:
            raise UndecidedError("the master's exact solution is not made of its columns")
        weights = zip(self.columns, vertex.values[len(self._box) :].tolist(), strict=True)
        self._exact = [(column, Fraction(w, vertex.denominator)) for column, w in weights if w]
        prices = (Fraction(dual, vertex.dual_denominator) for dual in vertex.duals)
        return Prices(self._instance, dict(zip(self._row, prices, strict=True)))

    def mixture(self) -> list[tuple[Column, Fraction]]:
        """The best mixture, exactly feasible, at no more than linear expense.

        Unless it was solved exactly or its weights are plain fractions, they are rounded, and
        tours of one client make up what is missing.
        """
        if self._exact is not None:
            return self._exact
        grid, counts = self._whole_weights()
        parts = [(column, count) for (column, _), count in zip(self._best, counts, strict=True)]
        covered: Counter[Node] = Counter()
        for column, count in parts:
            covered.update({client: z * count for client, z in column.visits.items()})
        whole = max(grid, *covered.values())
        parts += [(column, whole - covered[client]) for client, column in self._alone.items()]
        return [(column, Fraction(count, whole)) for column, count in parts]

    def _whole_weights(self) -> tuple[int, list[int]]:
        """A denominator, and about how many times it the best mixture takes each column."""
        largest = max(column.scale for column, _ in self._best)
        shares = [Fraction(weight) / column.scale for column, weight in self._best]
        plain = largest <= _PLAIN and small_denominator(np.array(shares, np.float64))
        grid = plain or _GRID << largest.bit_length()
        return grid, [round(share * grid) for share in shares]

    def _boxes(self, centre: Floats | None) -> Iterator[None]:
        """Set wider and wider boxes, or only the widest if there is no centre."""
        for width in _BOXES[-1:] if centre is None else _BOXES:
            self._set_box(np.zeros(len(self._instance.ids)) if centre is None else centre, width)
            yield

    def _set_box(self, centre: Floats, width: float) -> None:
        by_row = centre[list(self._row)]
        self._box_costs = np.concatenate((width + by_row, width - by_row))
        self._program.set_costs(np.arange(len(self._box)), self._box_costs)

    def _clear_out(self) -> None:
        """Drop the columns of highest reduced cost, except for the tours of one client."""
        reduced = np.array(self._program.highs.getSolution().col_dual)[len(self._box) :]
        reduced[: len(self._alone)] = 0
        useless = reduced > max(TOLERANCE, np.sort(reduced)[_KEPT * len(self._alone)])
        self._program.delete_columns(len(self._box) + np.flatnonzero(useless))
        self.columns = [self.columns[at] for at in np.flatnonzero(~useless)]
        self._held, self._cleared_at = set(self.columns), self.value
