"""Tree splitting (Harks, König and Matuschke), as §1.2 reviews it."""

from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from cvrpmd.algorithms.definition import Algorithm, proved_in_coq
from cvrpmd.claims.others import tree_splitting as claims
from cvrpmd.claims.scope import Part
from cvrpmd.drawing.charges import Account, Item, Meter
from cvrpmd.drawing.records import group_layers, tour_edges, tree_edges
from cvrpmd.drawing.scenes import FAINT, INK, Lines, Scene
from cvrpmd.instance import Instance, Node
from cvrpmd.records import Forest, PrunedTour, TreeSplitting
from cvrpmd.run import Run
from cvrpmd.running.bench import Bench
from cvrpmd.solution import Tour
from cvrpmd.stages.groups import ShrinkingTree, linked_tour
from cvrpmd.stages.trees import children_of, preorder
from cvrpmd.words import count

NAME = "tree-splitting"


def split_trees(instance: Instance, forest: Forest) -> TreeSplitting:
    """Tours of cost at most 2·c(forest) + 2·lb, so at most 4·opt for the cheapest forest.

    ``forest`` hangs every client from a depot. Below each overfull node, every group of at least
    k/2 clients becomes a tour, linked by its client nearest to a depot rather than a random one.
    """
    if instance.demands is not None:
        return _split_loaded_trees(instance, forest)
    steps, rest = [], []
    for original in forest.trees:
        tree = ShrinkingTree(instance, original)
        for hub in filter(tree.overfull, tree.hubs()):
            for group in tree.at(hub).groups:
                if 2 * len(group.uncovered) >= instance.capacity:
                    steps.append(
                        PrunedTour(linked_tour(instance, group.uncovered), hub, group.heads)
                    )
                    tree.cut(steps[-1])
        if clients := tree.nodes():
            rest.append(Tour.through(instance, tree.root, clients))
    return TreeSplitting(forest, tuple(steps), tuple(rest))


class _Bundle(NamedTuple):
    """Unserved clients in the order of a walk: a child's subtree, or else the hub alone."""

    heads: tuple[Node, ...]
    clients: list[Node]
    load: int


def _split_loaded_trees(instance: Instance, forest: Forest) -> TreeSplitting:
    """With demands a hub's own may be what overfills it, so the hub counts as a subtree too."""
    steps, rest = [], []
    for tree in forest.trees:
        children = children_of(tree.root, tree.parent)
        left: dict[Node, _Bundle] = {}
        for hub in reversed(preorder(tree.root, children)):
            bundles = [_Bundle((), [hub], instance.demand(hub))] * (hub != tree.root)
            bundles += [left.pop(child) for child in children[hub]]
            while sum(bundle.load for bundle in bundles) > instance.capacity:
                group = _over_half(bundles, instance.capacity)
                bundles = [bundle for bundle in bundles if bundle not in group]
                cut = _joined(group)
                steps.append(PrunedTour(linked_tour(instance, cut.clients), hub, cut.heads))
            left[hub] = _joined(bundles)._replace(heads=(hub,))
        if clients := left[tree.root].clients:
            rest.append(Tour.through(instance, tree.root, clients))
    return TreeSplitting(forest, tuple(steps), tuple(rest))


def _over_half(bundles: list[_Bundle], capacity: int) -> list[_Bundle]:
    """One bundle above half the capacity, or else the first ones that together are."""
    if 2 * (heaviest := max(bundles, key=lambda bundle: bundle.load)).load > capacity:
        return [heaviest]
    loads = accumulate(bundle.load for bundle in bundles)
    return bundles[: next(at for at, load in enumerate(loads, 1) if 2 * load > capacity)]


def _joined(bundles: list[_Bundle]) -> _Bundle:
    heads = tuple(head for bundle in bundles for head in bundle.heads)
    clients = [client for bundle in bundles for client in bundle.clients]
    return _Bundle(heads, clients, sum(bundle.load for bundle in bundles))


def _run(bench: Bench) -> None:
    forest = bench.call("forest", Forest, bench.instance, frozenset(bench.instance.clients))
    with bench.blaming("forest"):
        record = split_trees(bench.instance, forest)
    bench.keep(tree_splitting=record)
    bench.answer(NAME, record.tours)


def _account(run: Run, meter: Meter) -> Account | None:
    if (record := run.tree_splitting) is None:
        return None
    costs = (
        Item("groups", "tours cut from the forest", meter.tours(s.tour for s in record.steps)),
        Item("rest", "tours for what remains", meter.tours(record.rest)),
    )
    charges = (
        Item("2·c(F)", "the forest, there and back", 2 * meter.trees(record.forest.trees)),
        Item("2·lb", "twice the radial bound", 2 * meter.share(run.instance.clients)),
    )
    return Account("Tree splitting", costs, charges)


def _scenes(run: Run) -> dict[str, Scene]:
    if (record := run.tree_splitting) is None:
        return {}
    caption = (
        f"{count(len(record.steps), 'tour')} cut from the forest, each in the colour of its "
        f"group, and {len(record.rest)} for what remains."
    )
    remaining = [edge for tour in record.rest for edge in tour_edges(tour)]
    layers = [
        Lines("forest", tree_edges(record.forest.trees), FAINT),
        Lines("remaining tour", remaining, INK, 0.9, dashed=True),
        *group_layers(record.forest.trees, record.steps),
    ]
    return {NAME: Scene("Tree splitting", caption, layers)}


ALGORITHM = Algorithm(
    NAME,
    _run,
    parts=(
        Part(
            claims,
            ("forest",),
            ("tree_splitting",),
            drawing=NAME,
            says={"tree-splitting.cost": "Tree splitting costs at most 2·forest + 2·lb"},
        ),
    ),
    tours=lambda run: run.tree_splitting.tours if run.tree_splitting else (),
    guarantee=lambda run: proved_in_coq(run, Fraction(4)),
    account=_account,
    scenes=_scenes,
    pressed=("tree-splitting.cost",),
)
