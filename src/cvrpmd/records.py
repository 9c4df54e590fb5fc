"""What each stage returns: a frozen record of what it did.

Nodes are positions and costs are in the instance's integer units. A record only states things.
The claims recompute each cost and each set in it.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar, Literal, TypeAlias

from frozendict import frozendict

from cvrpmd.duals import Duals
from cvrpmd.instance import Instance, Node
from cvrpmd.solution import Tour

Arc: TypeAlias = tuple[Node, Node]


class AlgorithmRecord:
    """The record of a further algorithm, defined beside its claims. They ask for it by name."""

    name: ClassVar[str]
    KINDS: ClassVar[dict[str, type[AlgorithmRecord]]] = {}

    def __init_subclass__(cls) -> None:
        cls.KINDS[cls.name] = cls


@dataclass(frozen=True)
class Block:
    """The LP's variables for tours from ``depot`` (r) whose farthest client is ``farthest`` (v).

    ``flow`` is x, by arc. ``visits`` is z, by client, v included. Zeros are left out.
    """

    depot: Node
    farthest: Node
    flow: Mapping[Arc, Fraction]
    visits: Mapping[Node, Fraction]


@dataclass(frozen=True)
class LpSolution:
    """An exactly feasible solution of the paper's LP, and a proven bound on the LP's optimum.

    Attributes:
        blocks: The blocks that are not zero, at most one for each depot and client.
        delta: δ, by which Σ 2·c(r, v)·z(v) falls short of ``value``, as a share. 0 if that is 0.
        lower_bound: At most the LP's optimum. It is no more than the best of what ``duals``
            prove, the radial bound and the cheapest forest rooted at the depots.
    """

    blocks: tuple[Block, ...]
    value: Fraction
    delta: Fraction
    lower_bound: Fraction = Fraction(0)
    duals: Duals | None = None

    @property
    def optimal(self) -> bool:
        """Whether the bound meets the value exactly."""
        return self.lower_bound == self.value


@dataclass(frozen=True)
class Preflow:
    """Theorem 2's input: no node but ``root`` sends more than it gets. ``total`` is K."""

    root: Node
    flow: Mapping[Arc, Fraction]
    total: Fraction


@dataclass(frozen=True)
class Branching:
    """A tree directed away from ``root``, as each other node's parent, with its weight μ."""

    root: Node
    parent: Mapping[Node, Node]
    weight: Fraction


@dataclass(frozen=True)
class Candidate:
    """A branching that may be sampled, with the farthest client v of its block."""

    branching: Branching
    farthest: Node


@dataclass(frozen=True)
class Path:
    """A path from ``depot`` through ``clients`` in order."""

    depot: Node
    clients: tuple[Node, ...]
    cost: int

    @classmethod
    def through(cls, instance: Instance, depot: Node, clients: Iterable[Node]) -> Path:
        """The path with its cost worked out."""
        stops = tuple(clients)
        return cls(depot, stops, instance.walk_cost((depot, *stops)))


@dataclass(frozen=True)
class Sampling:
    """The sampled paths.

    Attributes:
        paths: The paths 𝒫, after repeated clients were removed.
        uncovered: The clients U on none of them.
        candidate_paths: The path P(B) of every candidate, sampled or not, in their order.
        sampled: The indices of the sampled candidates, ascending.
    """

    paths: tuple[Path, ...]
    uncovered: frozenset[Node]
    candidate_paths: tuple[Path, ...] = ()
    sampled: tuple[int, ...] = ()


@dataclass(frozen=True)
class Outcome:
    """A set of candidates that a stage may sample, with its probability.

    The stage takes one outcome from each ``group``, and does so independently of the other groups.
    """

    chance: Fraction
    sampled: tuple[int, ...]
    group: int = field(default=0, metadata={"since": 4})


@dataclass(frozen=True)
class Coins:
    """How a user's ``paths`` stage was seen to sample, when it was tried on other draws.

    Attributes:
        law: ``"independent"`` if it took just the candidates heavier than their draws,
            ``"listed"`` if ``outcomes`` is its whole distribution, and else ``"unknown"``.
    """

    law: Literal["independent", "listed", "unknown"]
    outcomes: tuple[Outcome, ...] = ()

    @property
    def groups(self) -> list[list[Outcome]]:
        """The outcomes of each group."""
        found: dict[int, list[Outcome]] = {}
        for outcome in self.outcomes:
            found.setdefault(outcome.group, []).append(outcome)
        return list(found.values())

    def allow(self, sampled: Iterable[int]) -> bool:
        """Whether this sample consists of one outcome from each group."""
        left = set(sampled)
        for group in self.groups:
            part = left.intersection(index for outcome in group for index in outcome.sampled)
            if not any(part == set(outcome.sampled) for outcome in group):
                return False
            left -= part
        return not left


@dataclass(frozen=True)
class Tree:
    """A rooted tree, as each other node's parent, and its clients that are still uncovered."""

    root: Node
    parent: Mapping[Node, Node]
    uncovered: frozenset[Node]
    cost: int

    @classmethod
    def of(
        cls,
        instance: Instance,
        root: Node,
        parent: Mapping[Node, Node],
        uncovered: Iterable[Node] | None = None,
    ) -> Tree:
        """The tree with its cost worked out. By default all nodes but the root are uncovered."""
        cost = sum(instance.cost(node, above) for node, above in parent.items())
        waiting = frozenset(parent if uncovered is None else uncovered)
        return cls(root, frozendict(parent), waiting, cost)


@dataclass(frozen=True)
class Forest:
    """The forest F. A root with nothing below it needs no tree."""

    trees: tuple[Tree, ...]

    @property
    def cost(self) -> int:
        """The total cost c(F)."""
        return sum(tree.cost for tree in self.trees)


@dataclass(frozen=True)
class PrunedTour:
    """One tour cut from a tree.

    Attributes:
        hub: The node u whose children were grouped.
        group: The children of the hub that head the subtrees of G. These subtrees are removed.
        partner: In a two-group tour, the children that head G′. These subtrees stay.
        borrowed: The clients A of G′ that the tour serves too.
    """

    tour: Tour
    hub: Node
    group: tuple[Node, ...]
    partner: tuple[Node, ...] = ()
    borrowed: frozenset[Node] = frozenset()


@dataclass(frozen=True)
class Pruning:
    """The tours of Algorithm 2 in the order in which they were cut, and the forest F′ left."""

    steps: tuple[PrunedTour, ...]
    leftover: tuple[Tree, ...]


@dataclass(frozen=True)
class Trunk:
    """A leftover tree's dearest path, as nodes from its root to a leaf, and the tree's class."""

    nodes: tuple[Node, ...]
    tall: bool


@dataclass(frozen=True)
class Piece:
    """One tour of a split path. ``link`` joins it to a depot: a split node or the path's depot."""

    tour: Tour
    link: Node


@dataclass(frozen=True)
class SplitPath:
    """One path with the trees that it owns, split at every offset.

    Attributes:
        path: A sampled path, or an empty one that owns the tree of a depot without paths.
        trunks: One for each tree that this path owns.
        order: The clients of the path and its trees, as the sequence P′ without its depot.
        offsets: Entry τ holds the pieces when ``order[τ::k]`` are the split nodes. Offsets from
            ``len(order)`` on split nothing, so only the first of those need be listed.
        chosen: The offset whose tours are kept.
    """

    path: Path
    trunks: tuple[Trunk, ...]
    order: tuple[Node, ...]
    offsets: tuple[tuple[Piece, ...], ...]
    chosen: int

    @property
    def tours(self) -> tuple[Tour, ...]:
        """The tours of the chosen offset."""
        return tuple(piece.tour for piece in self.offsets[self.chosen])


@dataclass(frozen=True)
class Splitting:
    """Every path, split.

    Attributes:
        others: Tours that come from no offset. The paper's method makes none.
    """

    paths: tuple[SplitPath, ...]
    others: tuple[Tour, ...] = field(default=(), metadata={"since": 2})

    @classmethod
    def of(cls, tours: Iterable[Tour]) -> Splitting:
        """The record of a stage that finds its tours in some other way than by offsets."""
        return cls((), tuple(tours))

    @property
    def tours(self) -> tuple[Tour, ...]:
        """The tours that are kept."""
        return (*(tour for path in self.paths for tour in path.tours), *self.others)


@dataclass(frozen=True)
class TreeSplitting:
    """Harks, König and Matuschke's algorithm: tours cut from a forest, then one for each rest."""

    forest: Forest
    steps: tuple[PrunedTour, ...]
    rest: tuple[Tour, ...]

    @property
    def tours(self) -> tuple[Tour, ...]:
        """All its tours."""
        return (*(step.tour for step in self.steps), *self.rest)


@dataclass(frozen=True)
class TourSplitting:
    """Li and Simchi-Levi's algorithm.

    ``cycle`` is the order of the clients on a tour from the contracted depot, and ``cycle_cost``
    that tour's cost in the contracted metric. The paths that it lifts to are in ``splitting``.
    """

    cycle: tuple[Node, ...]
    cycle_cost: int
    splitting: Splitting
