"""The pricing LP of one block, with z(v) = 1, over clients, arcs and cuts that come and go.

Here a client is its *place* in ``heads``. Place 0 is special: arcs out of it leave the depot, and
arcs into it reach the farthest client. A cut (S, u) is held in the sparser form
x(arcs within S) ≤ z(S − u), which says the same as the printed one, given the in-degrees.
"""

from collections.abc import Mapping
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np
from frozendict import frozendict
from numpy.typing import NDArray

from cvrpmd.duals import BlockDuals, Cut
from cvrpmd.instance import Instance, Node
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.highs import Line, Program, Sparse
from cvrpmd.lp.kernels import Kernels
from cvrpmd.lp.kernels.arrays import Flags, FlagTable, Floats, FloatTable, Ints, IntTable
from cvrpmd.lp.loads import Loads
from cvrpmd.records import Arc

_NEIGHBOURS = 6  # to and from which a client has arcs when it joins
_PARTNERS = 1  # and its cuts of two clients


class Setting(NamedTuple):
    """What all blocks share. ``lengths`` are the distances as floats, in ``unit``s."""

    instance: Instance
    loads: Loads
    lengths: FloatTable
    unit: float
    clock: Clock
    kernels: Kernels


class Multipliers(NamedTuple):
    """Float or integer duals of a block's in-degrees, by place, and of the cuts that have any."""

    depot: Node
    heads: Ints
    entering: NDArray[Any]
    inside: FlagTable
    members: Ints
    weights: NDArray[Any]

    def certificate(self, denominator: int) -> BlockDuals:
        """Integer duals as those of the printed rows."""
        cuts, places = np.nonzero(self.inside)
        printed = self.entering.copy()
        np.subtract.at(printed, places, self.weights[cuts])
        entering = frozendict(zip(self.heads.tolist(), printed.tolist(), strict=True))
        sets = (frozenset(self.heads[inside].tolist()) for inside in self.inside)
        every = map(Cut, sets, self.heads[self.members].tolist(), self.weights.tolist())
        needed = tuple(cut for cut in every if cut.weight)
        return BlockDuals(self.depot, self.heads.item(0), denominator, entering, needed)


class BlockLp:
    """The LP, and the basis at which it was last solved. Its arrays are replaced, never changed.

    Values are z by place and then x by arc. Duals are those of the out-degrees and the in-degrees
    by place, then of the capacity, then of the cuts.

    Attributes:
        arcs: Each as the places of its tail and its head.
        inside: For each cut, which places its set holds.
        members: For each cut, its u.
        slope: The price μ of a unit of load: the last dual of the capacity, or at first a guess.
        least_slope: What unused capacity earns in floats. That keeps μ from falling lower, which
            keeps cheap clients out, and only weakens the bound.
    """

    def __init__(self, setting: Setting, depot: Node, farthest: Node) -> None:
        self._setting, self.depot = setting, depot
        self.heads: Ints = np.array([farthest])
        self.arcs: IntTable = np.array([[0, 0]])
        self.inside: FlagTable = np.zeros((0, 1), np.bool_)
        self.members: Ints = np.zeros(0, np.int64)
        self._room = setting.loads.room(farthest) / setting.loads.unit
        self.slope = self.least_slope = 0.0
        self._basis = _Basis.of_slacks(1, 1, 0)

    def add_clients(self, clients: Ints) -> None:
        """Add new clients, with arcs to and from their neighbours, and cuts with the nearest."""
        count, size = len(clients), len(self.heads) + len(clients)
        places = np.arange(len(self.heads), size)
        self.heads = np.concatenate((self.heads, clients))
        self.inside = np.hstack((self.inside, np.zeros((len(self.inside), count), np.bool_)))
        self._basis = self._basis.extended(places=count)

        lengths = self._setting.lengths[clients][:, self.heads]
        lengths[np.arange(count), places] = lengths[:, 0] = np.inf
        near = np.zeros((min(_NEIGHBOURS, size - 2), count), np.int64)
        for nearest in near:
            nearest[:] = lengths.argmin(axis=1)
            lengths[np.arange(count), nearest] = np.inf
        pairs = _distinct_pairs(places, np.vstack((near, np.zeros_like(places))), size)
        self.add_arcs(np.concatenate((pairs, pairs[:, ::-1])))
        pairs = _distinct_pairs(places, near[:_PARTNERS], size)
        inside = np.zeros((len(pairs), size), np.bool_)
        inside[np.arange(len(pairs))[:, None], pairs] = True
        self.add_cuts(np.concatenate((inside, inside)), pairs.T.ravel())

    def add_arcs(self, arcs: IntTable) -> None:
        """Add new arcs."""
        self.arcs = np.concatenate((self.arcs, arcs))
        self._basis = self._basis.extended(arcs=len(arcs))

    def add_cuts(self, inside: FlagTable, members: Ints) -> None:
        """Add cuts."""
        self.inside = np.concatenate((self.inside, inside))
        self.members = np.concatenate((self.members, members))
        self._basis = self._basis.extended(cuts=len(members))

    def borrow_cuts(self, other: Multipliers) -> None:
        """Add the cuts that a similar block needed, as far as they lie on these clients."""
        place_of = np.zeros(len(self._setting.lengths), np.int64)
        place_of[self.heads] = np.arange(len(self.heads))
        places = place_of[other.heads]
        inside = np.zeros((len(other.members), len(self.heads)), np.bool_)
        inside[:, places[places > 0]] = other.inside[:, places > 0]
        usable = (places[other.members] > 0) & (inside.sum(axis=1) > 2)
        self.add_cuts(inside[usable], places[other.members[usable]])

    def drop_loose_cuts(self) -> None:
        """Remove the cuts that the basis does not need."""
        self._keep_cuts(~self._basis.cuts)

    def keep_clients(self, wanted: Flags) -> None:
        """Remove the other places, with their arcs and the cuts whose members they are."""
        place, arcs = wanted.cumsum() - 1, wanted[self.arcs].all(axis=1)
        self._keep_cuts(wanted[self.members])
        self.heads, self.arcs = self.heads[wanted], place[self.arcs[arcs]]
        self.inside, self.members = self.inside.compress(wanted, axis=1), place[self.members]
        old = self._basis
        self._basis = old._replace(
            visits=old.visits[wanted],
            arcs=old.arcs[arcs],
            leaving=old.leaving[wanted],
            entering=old.entering[wanted],
        )

    def solve(self, prices: Floats) -> tuple[Floats, Floats]:
        """Optimal values and duals in floats, from the last basis."""
        values, duals = self._optimum(prices)
        self.slope = max(self.least_slope, duals.item(2 * len(self.heads)))
        return values, duals

    def _optimum(self, prices: Floats) -> tuple[Floats, Floats]:
        kernels = self._setting.kernels
        if kernels.are_compiled:
            basic = np.concatenate(self._basis)
            *matrix, costs, upper, right = self._standard_form(prices)
            costs[0] = -self.least_slope
            solved, values, duals = kernels.dual_simplex(*matrix, costs, upper, right, basic)
            if solved:
                self._basis = self._basis.read_from(basic)
                return values[: len(self.heads) + len(self.arcs)], duals
        program = self.program(prices)
        answer = program.solve()
        self.take_basis(program)
        return answer

    def charges_and_arcs(self, duals: Floats) -> tuple[Floats, IntTable]:
        """The charges g of docs/lp.md by place, and missing arcs: at least one, if there is one."""
        find, lengths = self._setting.kernels.charges_and_arcs, self._setting.lengths
        return find(lengths, self.depot, self.heads, self.inside, self.members, duals)

    def violated_cuts(self, values: Floats) -> tuple[FlagTable, Ints]:
        """Missing cuts, as sets and members: at least one, if there is one."""
        find, lengths = self._setting.kernels.violated_sets, self._setting.lengths
        return find(lengths, self.heads, self.arcs, values)

    def program(self, prices: Floats) -> Program:
        """The LP and its basis in HiGHS."""
        starts, rows, entries, costs, _, right = self._standard_form(prices)
        size, width = len(self.heads), len(self.heads) + len(self.arcs)
        entries[0] = 0  # HiGHS has its own slack for the capacity
        program = Program(self._setting.clock)
        program.add_rows(Sparse.empty(2 * size), -right[: 2 * size], equal=True)
        program.add_rows(Sparse.empty(len(right) - 2 * size), -right[2 * size :])
        columns = Sparse(starts[:width], rows[: starts[width]], -entries[: starts[width]])
        program.add_columns(costs[:width], columns, np.where(np.arange(width) < size, 1, np.inf))
        program.set_basis(np.concatenate(self._basis))
        return program

    def take_basis(self, program: Program) -> None:
        """Go on from the basis that a :meth:`program` has reached."""
        basic = np.zeros(sum(map(len, self._basis)), np.bool_)
        columns, rows = program.basis()
        basic[columns] = basic[len(self.heads) + len(self.arcs) + rows] = True
        self._basis = self._basis.read_from(basic)

    def exact_rows(self) -> Mapping[int, Line]:
        """The capacity row of :meth:`program`, which floats may not hold."""
        loads, (farthest, *others) = self._setting.loads, self.heads.tolist()
        taken = {place: -loads.demands[client] for place, client in enumerate(others, 1)}
        return {2 * len(self.heads): Line(taken, loads.unit, -loads.room(farthest))}

    def ends(self) -> tuple[Ints, Ints]:
        """The arcs' tails and heads, as the instance's nodes."""
        tails, heads = self.arcs.T
        return np.where(tails, self.heads[tails], self.depot), self.heads[heads]

    def flow(self, values: NDArray[Any]) -> dict[Arc, int]:
        """The x of a solution in whole numbers, between the instance's nodes."""
        amounts = values[len(self.heads) :]
        used = np.flatnonzero(amounts)
        arcs = zip(*(nodes[used].tolist() for nodes in self.ends()), strict=True)
        return dict(zip(arcs, amounts[used].tolist(), strict=True))

    def multipliers(self, duals: NDArray[Any]) -> Multipliers:
        """The duals that a certificate needs, with what they refer to."""
        size = len(self.heads)
        weights = duals[2 * size + 1 :]
        used = weights > 0
        cuts = self.inside[used], self.members[used], weights[used]
        return Multipliers(self.depot, self.heads, duals[size : 2 * size], *cuts)

    def _standard_form(self, prices: Floats) -> tuple[NDArray[Any], ...]:
        setting = self._setting
        numbers = setting.lengths, prices, setting.loads.weights, self._room, self.slope
        shape = self.depot, self.heads, self.arcs, self.inside, self.members
        return setting.kernels.standard_form(*numbers, *shape)

    def _keep_cuts(self, wanted: Flags) -> None:
        self.inside, self.members = self.inside[wanted], self.members[wanted]
        self._basis = self._basis._replace(cuts=self._basis.cuts[wanted])


class _Basis(NamedTuple):
    """Which variables are basic, and then which rows have a basic slack."""

    visits: Flags
    arcs: Flags
    leaving: Flags
    entering: Flags
    capacity: Flags
    cuts: Flags

    @classmethod
    def of_slacks(cls, places: int, arcs: int, cuts: int) -> "_Basis":
        no, yes = np.zeros(max(places, arcs), np.bool_), np.ones(max(places, cuts, 1), np.bool_)
        return cls(no[:places], no[:arcs], yes[:places], yes[:places], yes[:1], yes[:cuts])

    def extended(self, places: int = 0, arcs: int = 0, cuts: int = 0) -> "_Basis":
        more = self.of_slacks(places, arcs, cuts)._replace(capacity=self.capacity[:0])
        parts = zip(self, more, strict=True)
        return _Basis(*(np.concatenate((old, new)) if len(new) else old for old, new in parts))

    def read_from(self, flags: Flags) -> "_Basis":
        ends = accumulate(map(len, self), initial=0)
        return _Basis(*(flags[start:end] for start, end in pairwise(ends)))


def _distinct_pairs(places: Ints, partners: IntTable, size: int) -> IntTable:
    """Each place with its entry in each row of ``partners``. No pair comes twice."""
    codes = np.unique(np.maximum(places, partners) * size + np.minimum(places, partners))
    return np.column_stack(np.divmod(codes, size))
