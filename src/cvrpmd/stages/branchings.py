"""Theorem 2: a preflow as weighted branchings."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from frozendict import frozendict

from cvrpmd.constants import Constants
from cvrpmd.errors import InputError
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Block, Branching, Preflow
from cvrpmd.stages.splitting_off import Network, Split, split_off


def scaled_preflow(block: Block, gamma: Fraction) -> Preflow:
    """The preflow γ·x of one block of the LP, with K = 2γ·z(v)."""
    flow = frozendict({arc: gamma * amount for arc, amount in block.flow.items()})
    return Preflow(block.depot, flow, 2 * gamma * block.visits.get(block.farthest, 0))


def block_preflow(instance: Instance, constants: Constants, block: Block) -> Preflow:
    """The ``preflow`` stage. The paper's needs nothing of the instance."""
    return scaled_preflow(block, constants.gamma)


def decompose(preflow: Preflow) -> tuple[Branching, ...]:
    """Branchings of total weight K that fit within the flow and cover each node min(K, λ) times.

    Here λ is the node's connectivity from the root. Nodes are split off, the least connected
    first, and then put back in reverse order, into the network and into the branchings. Each
    step adds at most one branching, so time and size are polynomial whatever the denominators.

    The theorem is Bang-Jensen, Frank and Jackson's; the method is Post and Swamy's
    (arXiv:1411.4573).

    >>> half = Fraction(1, 2)
    >>> for branching in decompose(Preflow(0, {(0, 1): half, (1, 2): half}, Fraction(1))):
    ...     print(branching.weight, sorted(branching.parent.items()))
    1/2 []
    1/2 [(1, 0), (2, 1)]
    """
    root = preflow.root
    unit = lcm(preflow.total.denominator, *(value.denominator for value in preflow.flow.values()))
    total = int(preflow.total * unit)
    network = _balanced(preflow, unit)
    needs = {
        node: network.connectivity(root, node, total)
        for node in sorted({*network.leaving} - {root})
    }

    removed = []
    while needs:
        # Among equals, a node with few arcs is the cheapest to split off.
        node = min(needs, key=lambda other: (needs[other], len(network.entering[other])))
        need = needs.pop(node)
        removed.append((node, need, split_off(network, root, node, needs)))

    family = [_Growing({root: root}, total)] if total else []
    for node, need, splits in reversed(removed):
        for split in splits:
            network.shift(split.tail, node, split.head, -split.amount)
            _reroute(family, network, node, split)
        _extend(family, network, node, need)

    weights: Counter[frozendict[Node, Node]] = Counter()
    for tree in family:
        del tree.parent[root]
        weights[frozendict(sorted(tree.parent.items()))] += tree.weight
    return tuple(Branching(root, arcs, Fraction(weight, unit)) for arcs, weight in weights.items())


@dataclass
class _Growing:
    """A branching under construction. The root is its own parent."""

    parent: dict[Node, Node]
    weight: int


def _balanced(preflow: Preflow, unit: int) -> Network:
    """The flow in integers, with each node's excess returned to the root."""
    if preflow.total < 0:
        raise InputError(f"the total weight K must be at least 0, not {preflow.total}")
    network = Network()
    excess: Counter[Node] = Counter()
    for (tail, head), value in sorted(preflow.flow.items()):
        if value < 0:
            raise InputError(f"the flow from {tail} to {head} is negative: {value}")
        amount = int(value * unit)
        network.add(tail, head, amount)
        excess[tail] -= amount
        excess[head] += amount
    for node, amount in excess.items():
        if amount < 0 and node != preflow.root:
            more = Fraction(-amount, unit)
            raise InputError(f"this is no preflow: node {node} sends {more} more than it gets")
        network.add(node, preflow.root, amount)
    return network


def _reroute(family: list[_Growing], network: Network, node: Node, split: Split) -> None:
    """Lead through ``node`` whatever no longer fits on the arc that ``split`` had made."""
    tail, head, _ = split
    if tail == head:
        return

    def uses_arc(tree: _Growing) -> bool:
        return tree.parent.get(head) == tail

    surplus = _weight(family, uses_arc) - network.leaving[tail][head]
    for tree in _take(family, uses_arc, surplus):
        if node not in tree.parent or _descends(tree.parent, node, head):
            tree.parent[node] = tail
        tree.parent[head] = node


def _extend(family: list[_Growing], network: Network, node: Node, need: int) -> None:
    """Hang ``node`` on further branchings, by arcs with room, until it has the weight it needs.

    Every other node needs as much or more, so enough branchings have the arc's tail and not it.
    """
    for tail, capacity in network.entering[node].items():
        _attach(family, tail, node, capacity, need)


def _attach(family: list[_Growing], tail: Node, node: Node, capacity: int, need: int) -> None:
    missing = need - _weight(family, lambda tree: node in tree.parent)
    room = capacity - _weight(family, lambda tree: tree.parent.get(node) == tail)
    for tree in _take(
        family, lambda tree: tail in tree.parent and node not in tree.parent, min(missing, room)
    ):
        tree.parent[node] = tail


def _weight(family: list[_Growing], wanted: Callable[[_Growing], bool]) -> int:
    return sum(tree.weight for tree in family if wanted(tree))


def _take(
    family: list[_Growing], wanted: Callable[[_Growing], bool], weight: int
) -> list[_Growing]:
    """Wanted branchings of just this weight. The last is cut in two if it is too heavy."""
    taken = []
    for tree in list(filter(wanted, family)):
        if weight <= 0:
            break
        if tree.weight > weight:
            tree.weight -= weight
            tree = _Growing(dict(tree.parent), weight)
            family.append(tree)
        taken.append(tree)
        weight -= tree.weight
    return taken


def _descends(parent: dict[Node, Node], node: Node, ancestor: Node) -> bool:
    while node != ancestor and parent[node] != node:
        node = parent[node]
    return node == ancestor
