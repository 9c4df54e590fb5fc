"""What the tours cost, beside what the analysis charges that cost to.

Tours, paths and trees are measured again, whatever costs their records state.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from cvrpmd.instance import Instance, Node
from cvrpmd.records import Arc, Path, Tree
from cvrpmd.solution import Tour


class Item(NamedTuple):
    """An amount in the source's units, with its formula and what it stands for."""

    name: str
    meaning: str
    amount: Fraction


class Account(NamedTuple):
    """One algorithm's tours, and the charges that are to pay for them."""

    algorithm: str
    costs: tuple[Item, ...]
    charges: tuple[Item, ...]


class Meter:
    """Lengths and radial shares in the source's units. An unknown node raises ``IndexError``."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def edges(self, edges: Iterable[Arc]) -> Fraction:
        return sum(self.instance.cost(*self._real(edge)) for edge in edges) / self.instance.scale

    def tours(self, tours: Iterable[Tour]) -> Fraction:
        return self.edges(e for t in tours for e in pairwise((t.depot, *t.clients, t.depot)))

    def paths(self, paths: Iterable[Path]) -> Fraction:
        return self.edges(e for path in paths for e in pairwise((path.depot, *path.clients)))

    def trees(self, trees: Iterable[Tree]) -> Fraction:
        return self.edges(edge for tree in trees for edge in tree.parent.items())

    def share(self, clients: Sequence[Node]) -> Fraction:
        return self.instance.radial_share(self._real(clients)) / self.instance.scale

    def _real(self, nodes: Sequence[Node]) -> Sequence[Node]:
        if not all(0 <= node < len(self.instance.ids) for node in nodes):
            raise IndexError(nodes)
        return nodes
