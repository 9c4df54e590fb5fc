"""§2.5: put each path and its trees in one sequence, and split that into tours."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

from cvrpmd.constants import Constants
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Path, Piece, SplitPath, Splitting, Tree, Trunk
from cvrpmd.solution import Tour
from cvrpmd.stages.trees import branch_last, children_of, preorder, way_down


def trunk_of(instance: Instance, tree: Tree) -> tuple[Node, ...]:
    """The dearest path from the root to a leaf. The leaf may be covered."""
    children = children_of(tree.root, tree.parent)
    depth = {tree.root: 0}
    for node in preorder(tree.root, children)[1:]:
        depth[node] = depth[tree.parent[node]] + instance.cost(node, tree.parent[node])
    leaf = max((node for node in depth if not children[node]), key=depth.__getitem__)
    return way_down(tree.root, tree.parent, leaf)


def is_tall(instance: Instance, constants: Constants, tree: Tree, trunk: Sequence[Node]) -> bool:
    """Whether the trunk costs more than c/2 + ℓ/(4p), with p = |U|/k.

    §2.5 prints ℓp/4, but Lemma 8 needs ℓ/(4p).
    """
    if not tree.uncovered:
        return False
    load = Fraction(len(tree.uncovered), instance.capacity)
    share = instance.radial_share(tree.uncovered)
    allowance = share / (4 * load) if constants.short_rule == "proof" else share * load / 4
    return instance.walk_cost(trunk) > Fraction(tree.cost, 2) + allowance


def trunk_first_postorder(tree: Tree, trunk: Sequence[Node]) -> list[Node]:
    """The uncovered clients, each after those below it, starting from the trunk's leaf."""
    children = children_of(tree.root, tree.parent)
    branch_last(children, trunk)
    # Read backwards, a pre-order that takes the trunk last is a post-order that takes it first.
    return [node for node in reversed(preorder(tree.root, children)) if node in tree.uncovered]


def pieces_at(
    instance: Instance,
    depot: Node,
    order: Sequence[Node],
    tall_from: Mapping[Node, int],
    offset: int,
) -> Iterator[Piece]:
    """The tours when ``order[offset::k]`` are the split nodes.

    ``tall_from`` gives, for each client of a tall tree, where that tree begins in ``order``.
    """

    def piece(link: Node, clients: Sequence[Node]) -> Piece:
        home = depot if link == depot else instance.nearest_depot(link)
        return Piece(Tour.through(instance, home, clients), link)

    start, link = 0, depot  # the block before the first split node starts at the depot
    for end in range(offset, len(order), instance.capacity):
        # A tall tree's clients before the split node get a tour of their own, linked by it.
        middle = max(start, tall_from.get(order[end], end))
        if start < middle:
            yield piece(link, order[start:middle])
        start, link = end, order[end]
        if middle < end:
            yield piece(link, order[middle:end])
    if order:
        yield piece(link, order[start:])


def split(
    instance: Instance,
    constants: Constants,
    paths: Sequence[Path],
    trees: Sequence[Tree],
    *,
    trunk: Callable[[Instance, Tree], Sequence[Node]] = trunk_of,
    tall: Callable[[Instance, Constants, Tree, Sequence[Node]], bool] = is_tall,
    order: Callable[[Tree, Sequence[Node]], Sequence[Node]] = trunk_first_postorder,
) -> Splitting:
    """Tours for the clients of ``paths`` and the uncovered clients of ``trees``.

    If the trees are as Lemma 6 leaves them, the tours cost at most
    2·c(paths) + ℓ(paths) + α·c(trees) + ℓ(trees)/β (Lemma 7).

    Args:
        trunk: Chooses a tree's trunk.
        tall: Whether a tree with that trunk is split as a tall one.
        order: A tree's uncovered clients, as they are to stand in the sequence.
    """
    done = []
    for path, owned in _owners(instance, paths, trees):
        sequence: list[Node] = []
        trunks = []
        tall_from: dict[Node, int] = {}
        for node in (path.depot, *path.clients):
            if node != path.depot:
                sequence.append(node)
            if tree := owned.get(node):
                nodes = tuple(trunk(instance, tree))
                trunks.append(Trunk(nodes, bool(tall(instance, constants, tree, nodes))))
                if trunks[-1].tall:
                    tall_from.update(dict.fromkeys(tree.uncovered, len(sequence)))
                sequence.extend(order(tree, nodes))
        offsets = tuple(
            tuple(pieces_at(instance, path.depot, sequence, tall_from, offset))
            for offset in range(min(instance.capacity, len(sequence) + 1))
        )
        costs = [sum(piece.tour.cost for piece in pieces) for pieces in offsets]
        best = costs.index(min(costs))
        done.append(SplitPath(path, tuple(trunks), tuple(sequence), offsets, best))
    return Splitting(tuple(done))


def sequences(
    instance: Instance, paths: Sequence[Path], trees: Sequence[Tree]
) -> list[tuple[Node, ...]]:
    """The sequence P′ of each path: its clients, each followed by those of its tree."""
    found = []
    for path, owned in _owners(instance, paths, trees):
        sequence = []
        for node in (path.depot, *path.clients):
            sequence.append(node)
            if tree := owned.get(node):
                sequence += trunk_first_postorder(tree, trunk_of(instance, tree))
        found.append(tuple(sequence[1:]))
    return found


def _owners(
    instance: Instance, paths: Sequence[Path], trees: Sequence[Tree]
) -> Iterator[tuple[Path, dict[Node, Tree]]]:
    """Each path with its trees, by root.

    The text forgets trees that hang from a depot. Here the depot's first path owns such a tree,
    and an empty path is made for a depot that has none.
    """
    unowned = {tree.root: tree for tree in trees}
    has_path = {path.depot for path in paths}
    empty = [Path(r, (), 0) for r in instance.depots if r in unowned and r not in has_path]
    for path in (*paths, *empty):
        roots = [node for node in (path.depot, *path.clients) if node in unowned]
        yield path, {node: unowned.pop(node) for node in roots}
