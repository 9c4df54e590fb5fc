"""The pricing LP of one block, with z(v) = 1, over chosen clients and growing arcs and cuts."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cvrpmd.instance import Node
from cvrpmd.lp.clock import Clock
from cvrpmd.lp.cuts import Amount, violated_cuts
from cvrpmd.lp.highs import TOLERANCE, Floats, Indices, Line, Program, Sparse
from cvrpmd.lp.loads import Loads
from cvrpmd.records import Arc

Subtour: TypeAlias = tuple[frozenset[Node], Node]
Mask: TypeAlias = NDArray[np.bool_]

_NEIGHBOURS = 6  # arcs of a client at the start
_PARTNERS = 2  # its cuts of two clients at the start
_MEMBERS = 3  # cuts for each violated set
# Devex weights and no perturbation: most solves are a few pivots from the last basis.
_OPTIONS: dict[str, Any] = {
    "simplex_dual_edge_weight_strategy": 1,
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Multipliers(NamedTuple):
    """Duals of a block's rows. ``leaving`` and ``entering`` follow ``heads``."""

    heads: Indices
    leaving: NDArray[Any]
    entering: NDArray[Any]
    capacity: Any
    cuts: list[Subtour]
    weights: NDArray[Any]


@lru_cache(maxsize=2**14)  # blocks share these, which saves much memory
def _pair_cuts(client: Node, other: Node) -> tuple[Subtour, Subtour]:
    pair = frozenset((client, other))
    return (pair, client), (pair, other)


class BlockLp:
    """Inside this class a client is its place in ``heads``. Place 0 is special: arcs out of it
    leave the depot, and arcs into it reach the farthest client.

    Columns: z of places from 1, then the arcs. Rows: out-degrees, in-degrees, capacity, then the
    cuts. A cut is held in the sparser form z(S) − z(u) − x(arcs inside S) ≥ 0, which says the
    same as the printed one, given the in-degrees.
    """

    def __init__(
        self, lengths: Floats, depot: Node, heads: Indices, loads: Loads, clock: Clock
    ) -> None:
        self.heads, self.tails = heads, np.concatenate(([depot], heads[1:]))
        self.place = {client: at for at, client in enumerate(heads.tolist())}
        size = self.size = len(heads)
        self._lengths = lengths
        self.arc_tails = self.arc_heads = np.zeros(0, np.intp)
        self.cuts: list[Subtour] = []
        self._prices: Floats = np.zeros(0)
        self._dropped_at = -np.inf
        self.inside: Mask = np.zeros((0, size), np.bool_)
        self.members = np.zeros(0, np.intp)

        self.program = Program(clock, **_OPTIONS)
        degrees = np.zeros(2 * size)
        degrees[[0, size]] = 2
        self.program.add_rows(Sparse.empty(2 * size), degrees, equal=True)
        taken = {at: -loads.demands[client] for at, client in enumerate(heads[1:].tolist())}
        load = Line(taken, loads.unit, -loads.room(heads[0]))
        self.load_row = {2 * size: load}
        self.program.add_rows(Sparse.empty(1), load.right / load.unit)
        others = np.arange(1, size)
        rows = np.column_stack((others, size + others, np.full(size - 1, 2 * size))).ravel()
        values = -np.ones(len(rows))
        values[2::3] = -loads.weights[heads[1:]]
        entries = Sparse(3 * (others - 1), rows, values)
        self.program.add_columns(np.zeros(size - 1), entries, upper=1)

    def lengths(self) -> Floats:
        """The length of every possible arc, by the places of its tail and its head."""
        lengths = self._lengths[self.tails[:, None], self.heads]
        np.fill_diagonal(lengths[1:, 1:], np.inf)
        return lengths

    def start(self, arcs: Iterable[Arc], cuts: Iterable[Subtour]) -> None:
        """Add the short arcs, and as much of the given arcs and cuts as lies on these clients."""
        wanted = np.zeros((self.size, self.size), np.bool_)
        near = self.lengths()[1:, 1:].argsort(axis=1, kind="stable") + 1
        others = np.arange(1, self.size)[:, None]
        wanted[others, near[:, : min(_NEIGHBOURS, self.size - 2)]] = True
        for tail, head in arcs:
            wanted[self.place.get(tail, 0), self.place.get(head, 0)] = True
        wanted |= wanted.T
        wanted[0, :] = wanted[:, 0] = True
        self.add_arcs(wanted)
        pairs = self.heads[near[:, : min(_PARTNERS, self.size - 2)]].tolist()
        clients = frozenset(self.heads[1:].tolist())
        kept = [
            (inside if inside <= clients else inside & clients, member)
            for inside, member in cuts
            if member in clients
        ]
        for client, partners in zip(self.heads[1:].tolist(), pairs, strict=True):
            kept += [cut for other in partners for cut in _pair_cuts(client, other)]
        self.add_cuts(cut for cut in kept if len(cut[0]) > 1)

    def set_prices(self, prices: Floats) -> None:
        """Reward each visit with the client's price."""
        if not np.array_equal(prices, self._prices):
            self._prices, self._dropped_at = prices, -np.inf
            self.program.set_costs(np.arange(self.size - 1), -prices[self.heads[1:]])

    def add_arcs(self, wanted: Mask) -> bool:
        """Add the arcs of a mask, which is used up. Says whether any was new."""
        wanted[self.arc_tails, self.arc_heads] = False
        tails, heads = np.nonzero(wanted)
        if not len(tails):
            return False
        entries = np.zeros((len(tails), 2 * self.size + 1 + len(self.cuts)), np.int8)
        arcs = np.arange(len(tails))
        entries[arcs, tails] = entries[arcs, self.size + heads] = 1
        entries[:, 2 * self.size + 1 :] -= (self.inside[:, tails] & self.inside[:, heads]).T
        costs = self._lengths[self.tails[tails], self.heads[heads]]
        self.program.add_columns(costs, Sparse.of_dense(entries))
        self.arc_tails = np.concatenate((self.arc_tails, tails))
        self.arc_heads = np.concatenate((self.arc_heads, heads))
        return True

    def add_cuts(self, cuts: Iterable[Subtour]) -> bool:
        """Add cuts. Says whether any was new."""
        known = set(self.cuts)
        new = [cut for cut in dict.fromkeys(cuts) if cut not in known]
        if not new:
            return False
        inside = np.zeros((len(new), self.size), np.bool_)
        rows = [row for row, (clients, _) in enumerate(new) for _ in clients]
        inside[rows, [self.place[client] for clients, _ in new for client in clients]] = True
        members = np.array([self.place[member] for _, member in new])
        arcs = inside[:, self.arc_tails] & inside[:, self.arc_heads]
        entries = np.concatenate((inside[:, 1:], -arcs.view(np.int8)), axis=1)
        entries[np.arange(len(new)), members - 1] = 0
        self.program.add_rows(Sparse.of_dense(entries))
        self.cuts += new
        self.inside = np.concatenate((self.inside, inside))
        self.members = np.concatenate((self.members, members))
        return True

    def drop_slack_cuts(self) -> None:
        """If there are many cuts, remove those that the last basis does not need.

        That happens only at a higher value than the last time, so cuts cannot cycle.
        """
        value = self.program.highs.getObjectiveValue()
        if len(self.cuts) < 3 * self.size + 30 or value <= self._dropped_at + TOLERANCE:
            return
        self._dropped_at = value
        first = 2 * self.size + 1
        _, slack = self.program.basis()
        slack = np.sort(slack[slack >= first])
        self.program.delete_rows(slack)
        kept = np.delete(np.arange(len(self.cuts)), slack - first)
        self.cuts = [self.cuts[at] for at in kept.tolist()]
        self.inside, self.members = self.inside[kept], self.members[kept]

    def flow(self, values: NDArray[Any], tolerance: Amount) -> dict[Arc, Amount]:
        """The solution's x, between the instance's nodes."""
        amounts = values[self.size - 1 :]
        used = np.flatnonzero(amounts > tolerance)
        tails, heads = self.tails[self.arc_tails[used]], self.heads[self.arc_heads[used]]
        arcs = zip(tails.tolist(), heads.tolist(), strict=True)
        return dict(zip(arcs, amounts[used].tolist(), strict=True))

    def violated(self, flow: Mapping[Arc, Amount], tolerance: Amount) -> list[Subtour]:
        """Cuts that a flow violates. Each set comes with a few members, as one is soon evaded."""
        visits: dict[Node, Amount] = {}
        for (_, head), amount in flow.items():
            visits[head] = visits.get(head, 0) + amount
        ends = int(self.tails[0]), int(self.heads[0])
        sets = [inside for inside, _ in violated_cuts(flow, visits, ends, tolerance)]
        if not sets:
            return []
        # An idle client changes nothing in a set, but outside it would offer a way round the cut.
        busy = np.array([ends[0], *visits])
        idle = np.array([client for client in self.place if client not in visits], np.intp)
        beside = defaultdict(list)
        nearest = busy[self._lengths[idle[:, None], busy].argmin(axis=1)]
        for client, host in zip(idle.tolist(), nearest.tolist(), strict=True):
            beside[host].append(client)
        found: list[Subtour] = []
        for inside in sets:
            members = sorted(inside, key=lambda client: (-visits[client], client))
            wider = inside.union(*(beside[client] for client in inside))
            found.append((inside, members[0]))
            found += [(wider, member) for member in members[:_MEMBERS]]
        return found

    def multipliers(self, duals: NDArray[Any]) -> Multipliers:
        """Float or integer duals of the rows, turned into those of the printed rows."""
        size = self.size
        used = np.flatnonzero(duals[2 * size + 1 :] > 0)
        weights = duals[2 * size + 1 + used]
        rows, places = np.nonzero(self.inside[used])
        entering = duals[size : 2 * size].copy()
        np.subtract.at(entering, places, weights[rows])
        cuts = [self.cuts[at] for at in used.tolist()]
        return Multipliers(self.heads, duals[:size], entering, duals[2 * size], cuts, weights)

    def reduced(self, duals: Floats) -> tuple[Floats, Floats]:
        """Each possible arc's reduced cost, and the charges g of docs/lp.md, in floats."""
        size = self.size
        leaving, entering = duals[:size], duals[size : 2 * size]
        used = np.flatnonzero(duals[2 * size + 1 :] > 0)
        weights, inside = duals[2 * size + 1 + used], self.inside[used]
        reduced = self.lengths() - entering - leaving[:, None]
        # No matrix product: its threads would fight ours, and its rounding may depend on them.
        places, rows = np.nonzero(inside.T)
        arc, heads = np.nonzero(inside[rows])
        shared = np.bincount(places[arc] * size + heads, weights[rows[arc]], size * size)
        reduced += shared.reshape(size, size)
        charges = leaving + reduced.min(axis=1) + entering - shared[:: size + 1]
        charges += np.bincount(self.members[used], weights, size)
        charges[0] *= 2
        return reduced, charges
