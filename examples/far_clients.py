"""Covering far clients twice: the ratio 3.7847 against the LP. Ours, and not peer reviewed.

The clients that make the radial bound large lie near the far end of their tours. A sampled path
can reach them cheaply by going on past v, back along the tour's other half. Only the preflow
changes, and with it Lemmas 3 and 4. docs/beyond-the-paper.md has the proof. From this folder:

    cvrpmd falsify --constants tight --gamma 0.32 --claims far_clients \\
        --stage preflow=far_clients:preflow

With ``far_clients:careless_preflow`` in its place, the search finds a counterexample.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from cvrpmd import TIGHT, Constants, Instance, Run
from cvrpmd.claims import Checks, at_most, claim, connectivity_from, costs_at_most, equal, exp_minus
from cvrpmd.records import Arc, Block, LpSolution, Preflow
from cvrpmd.stages import shortcut_flow

CONSTANTS = TIGHT.but(gamma="0.32")
RETURNS = Fraction("0.64")  # π, how often the proof's random block takes a way back

Flow = Mapping[Arc, Fraction]


class WayBack(NamedTuple):
    """The clients H within some depth h of the far end, and X + 2h, which reaching them costs."""

    far: frozenset[int]
    cost: Fraction


def misses(constants: Constants) -> tuple[Fraction, Fraction]:
    """Rationals just below e^(−γ) and e^(−2γ), the chances of staying uncovered."""
    return exp_minus(constants.gamma)[0], exp_minus(2 * constants.gamma)[0]


def saving(constants: Constants) -> Fraction:
    """g, what a far visit saves for each unit of radial share."""
    once, twice = misses(constants)
    return (1 / constants.beta - 1) * (once - twice)


def cost_of(instance: Instance, flow: Flow) -> Fraction:
    return sum((instance.cost(*arc) * amount for arc, amount in flow.items()), Fraction(0))


def share_of(instance: Instance, block: Block, clients: Collection[int]) -> Fraction:
    return sum((block.visits[u] * instance.radial_share([u]) for u in clients), Fraction(0))


def way_back(instance: Instance, constants: Constants, block: Block) -> WayBack:
    """The depth that gains most, or no far clients at all if none gains."""
    reach = {client: instance.cost(block.depot, client) for client in block.visits}
    rho, weight = reach[block.farthest], block.visits[block.farthest]
    excess = cost_of(instance, block.flow) - 2 * rho * weight
    options = [WayBack(frozenset(), Fraction(0))]
    for nearest in sorted(set(reach.values())):
        far = frozenset(client for client in reach if reach[client] >= nearest)
        options.append(WayBack(far, excess + 2 * (rho - nearest) * weight))

    def gain(way: WayBack) -> Fraction:
        saved = saving(constants) * share_of(instance, block, way.far)
        return saved - 4 * constants.gamma * way.cost

    return max(options, key=gain)


# The stage


def preflow(
    instance: Instance,
    constants: Constants,
    block: Block,
    shortcut: Callable[[Flow, int, Collection[int]], Flow] = shortcut_flow,
) -> Preflow:
    """γ·(x + x̃), where x̃ is the block's flow among its far clients, reversed."""
    depot, both_ways = block.depot, 2 * block.visits[block.farthest]
    flow = defaultdict(Fraction, block.flow)
    if far := way_back(instance, constants, block).far:
        closed = {**block.flow, (block.farthest, depot): both_ways}
        for (tail, head), amount in shortcut(closed, depot, far).items():
            if depot not in (tail, head):
                flow[head, tail] += amount
    scaled = {arc: constants.gamma * amount for arc, amount in flow.items()}
    return Preflow(depot, scaled, constants.gamma * both_ways)


def careless_preflow(instance: Instance, constants: Constants, block: Block) -> Preflow:
    """The same, but arcs into and out of a near client are paired as they come.

    That keeps every degree. It can also close a cycle of far clients that nothing leads to.
    """
    return preflow(instance, constants, block, _paired_as_they_come)


def _paired_as_they_come(flow: Flow, root: int, keep: Collection[int]) -> Flow:
    left = defaultdict(Fraction, flow)
    for node in sorted({head for _, head in flow} - {root, *keep}):
        for tail in sorted(tail for tail, head in left if head == node != tail):
            for head in sorted(head for start, head in left if start == node != head):
                amount = min(left[tail, node], left[node, head])
                left[tail, node] -= amount
                left[node, head] -= amount
                left[tail, head] += amount
    return {arc: amount for arc, amount in left.items() if amount and arc[0] != arc[1]}


# The lemmas. One with the id of a built-in claim takes that claim's place.


def _blocks(run: Run) -> Iterator[tuple[Block, WayBack, Preflow]]:
    assert run.lp is not None
    for block, flow in zip(run.lp.blocks, run.preflows or (), strict=True):
        yield block, way_back(run.instance, run.constants, block), flow


@claim("branchings.input", "Step 3", "The way back costs at most X + 2h, and K is still 2γ·z(v)")
def way_back_is_cheap(instance: Instance, constants: Constants, run: Run) -> Checks:
    for block, way, flow in _blocks(run):
        added = cost_of(instance, flow.flow) / constants.gamma - cost_of(instance, block.flow)
        yield costs_at_most(added, way.cost, nodes=way.far)
        yield equal(flow.total, 2 * constants.gamma * block.visits[block.farthest])


@claim("far.reached", "Step 2", "A far client has connectivity 2γ·z(u), and any other γ·z(u)")
def far_clients_are_reached_twice(
    instance: Instance, constants: Constants, lp: LpSolution, preflows: Sequence[Preflow]
) -> Checks:
    for block, flow in zip(lp.blocks, preflows, strict=True):
        far = way_back(instance, constants, block).far
        connectivity = connectivity_from(flow.root, flow.flow)
        for client, visit in block.visits.items():
            due = (2 if client in far else 1) * constants.gamma * visit
            yield at_most(due, connectivity(client), f"client {instance.ids[client]}", [client])


@claim("lemma-3", "Step 3", "E[c(paths)] ≤ γ·(1 + δ)·LP + 2γ·Σ (X + 2h)")
def paths_are_cheap(run: Run, expected: Any, delta: Fraction, lp_value: Fraction) -> Checks:
    ways = sum(way.cost for _, way, _ in _blocks(run))
    yield costs_at_most(expected.paths, run.constants.gamma * ((1 + delta) * lp_value + 2 * ways))


@claim("lemma-4.client", "Step 4", "A client that is far with weight y is missed less, by y")
def far_clients_are_missed_less(run: Run, expected: Any) -> Checks:
    once, twice = misses(run.constants)
    weight: defaultdict[int, Fraction] = defaultdict(Fraction)
    for block, way, _ in _blocks(run):
        for client in way.far:
            weight[client] += block.visits[client]
    for client, miss in expected.miss.items():
        yield at_most(miss, once - weight[client] * (once - twice), nodes=[client])


@claim("lemma-4", "Step 4", "E[ℓ(U)] ≤ e^(−γ)·lb, less what the far visits save")
def uncovered_share_is_smaller(run: Run, expected: Any, radial_bound: Fraction) -> Checks:
    once, twice = misses(run.constants)
    far = sum(share_of(run.instance, block, way.far) for block, way, _ in _blocks(run))
    yield costs_at_most(expected.share, once * radial_bound - (once - twice) * far)


# The ratio


def ratio(constants: Constants) -> Fraction:
    """The larger of what a block pays for its way out and back, and for its excess; rounded up.

    >>> float(ratio(CONSTANTS))
    3.7847
    """
    gamma, miss = constants.gamma, exp_minus(constants.gamma)[1]
    saved = saving(constants) * RETURNS
    radial = 1 + (1 / constants.beta - 1) * miss - saved
    depth = saved / radial  # T, the greatest depth as a share of ρ
    out_and_back = 2 * gamma + radial + 2 * gamma * RETURNS * depth
    excess = 4 * gamma * (1 + RETURNS)
    return Fraction(ceil(10**4 * (max(out_and_back, excess) + constants.alpha * miss)), 10**4)


@claim("theorem-1.lp", "Step 5", "E[Φ] ≤ 3.7847·LP, or the like for other constants")
def within_ratio(constants: Constants, expected_total: Fraction, lp_value: Fraction) -> Checks:
    yield costs_at_most(expected_total, ratio(constants) * lp_value)
