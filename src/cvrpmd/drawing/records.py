"""What the drawing of each kind of record shows.

A record may come from a wrong stage, so nothing here trusts one: no parent map is followed
upwards, and nodes that do not exist are left for the drawing to drop.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import cycle, pairwise

from cvrpmd.drawing.scenes import (
    BLUE,
    FAINT,
    GREEN,
    INK,
    ORANGE,
    PALETTE,
    PURPLE,
    Dots,
    Layer,
    Lines,
    Scene,
)
from cvrpmd.instance import Node
from cvrpmd.records import (
    Arc,
    Branching,
    Forest,
    LpSolution,
    Path,
    PrunedTour,
    Sampling,
    Splitting,
    Tree,
)
from cvrpmd.solution import Tour
from cvrpmd.words import count


def lp_scene(lp: LpSolution) -> Scene:
    load: dict[Arc, Fraction] = defaultdict(Fraction)
    for block in lp.blocks:
        for (tail, head), amount in block.flow.items():
            load[min(tail, head), max(tail, head)] += amount
    tenths = defaultdict(list)
    for edge, amount in load.items():
        tenths[max(0, min(int(10 * amount), 10))].append(edge)
    layers = [
        Lines("x ≥ 1" if tenth == 10 else "x < 1", edges, BLUE if tenth == 10 else ORANGE, width)
        for tenth, edges in sorted(tenths.items(), reverse=True)
        for width in [0.4 + 0.16 * tenth]
    ]
    farthest = Dots("farthest client v", {block.farthest for block in lp.blocks}, "ring")
    caption = (
        f"The flow x on {count(len(load), 'edge')}, summed over both directions and "
        f"{count(len(lp.blocks), 'block')} (r, v). Wider means more."
    )
    return Scene("LP support", caption, [*layers, farthest])


def branchings_scene(arcs: Sequence[Arc], branchings: Sequence[Branching]) -> Scene:
    # Each is narrower than the one before, so that shared arcs show all their colours.
    layers = [
        Lines("branching", each.parent.items(), colour, 0.8 + 4 * (1 - index / len(branchings)))
        for index, (each, colour) in enumerate(zip(branchings, cycle(PALETTE)))
    ]
    caption = f"{count(len(branchings), 'branching')} over the preflow's arcs, a colour for each."
    return Scene("Branchings", caption, [Lines("preflow", arcs, FAINT, 1, dashed=True), *layers])


def sampling_scene(sampling: Sampling) -> Scene:
    caption = (
        f"Sampling gives {count(len(sampling.paths), 'path')} and leaves "
        f"{count(len(sampling.uncovered), 'client')} uncovered."
    )
    layers: list[Layer] = [
        path_lines(sampling.candidate_paths, "candidate", FAINT)._replace(width=0.8, dashed=True),
        path_lines(sampling.paths, "path", BLUE)._replace(width=2),
        Dots("uncovered", sampling.uncovered, "hollow"),
    ]
    return Scene("Sampled paths", caption, layers)


def forest_scene(forest: Forest, paths: Lines) -> Scene:
    caption = (
        f"The forest F has {count(len(forest.trees), 'tree')}. "
        "Each hangs uncovered clients from a depot or a path."
    )
    roots = Dots("root", {tree.root for tree in forest.trees}, "ring", GREEN)
    return Scene("Forest", caption, [paths, *tree_layers(forest.trees, "tree", GREEN), roots])


def pruning_scene(
    trees: Sequence[Tree], steps: Sequence[PrunedTour], leftover: Sequence[Tree]
) -> Scene:
    caption = (
        f"Pruning cuts {count(len(steps), 'tour')} and leaves {count(len(leftover), 'tree')}. "
        "Each tour has the colour of the group that it removes."
    )
    waiting = Dots(
        "uncovered", {client for tree in leftover for client in tree.uncovered}, "hollow"
    )
    left = Lines("leftover tree", tree_edges(leftover), INK, 1.2)
    return Scene("Pruned groups", caption, [*group_layers(trees, steps), left, waiting])


def group_layers(trees: Sequence[Tree], steps: Sequence[PrunedTour]) -> Iterator[Layer]:
    """Replay the steps, as a group is what still hangs below its heads when it is cut."""
    children = defaultdict(list)
    for node, above in tree_edges(trees):
        children[above].append(node)
    removed: set[Node] = set()
    for step, colour in zip(steps, cycle(PALETTE)):
        edges = [(step.hub, head) for head in step.group]
        for _, node in edges:
            if node not in removed:
                removed.add(node)
                edges.extend((node, child) for child in children[node] if child not in removed)
        yield Lines("group", edges, colour, 2.6)
        yield Lines("its tour", tour_edges(step.tour), colour, 0.9, dashed=True)
        yield Dots("hub", [step.hub], "ring", colour)
        yield Dots("borrowed client", step.borrowed, "diamond", colour)


def splitting_scene(title: str, splitting: Splitting, leftover: Sequence[Tree]) -> Scene:
    trunks = [trunk for split in splitting.paths for trunk in split.trunks]
    pieces = [
        piece
        for split in splitting.paths
        if 0 <= split.chosen < len(split.offsets)
        for piece in split.offsets[split.chosen]
        if piece.link != split.path.depot
    ]
    layers: list[Layer] = [
        Lines("other tour", [e for t in splitting.others for e in tour_edges(t)], FAINT),
        Lines("link to a depot", [(p.link, p.tour.depot) for p in pieces], INK, 0.7, dashed=True),
        path_lines([split.path for split in splitting.paths], "path", BLUE),
        *tree_layers(leftover, "leftover tree", GREEN),
    ]
    for label, tall, colour in (("short trunk", False, ORANGE), ("tall trunk", True, PURPLE)):
        edges = [edge for trunk in trunks if trunk.tall == tall for edge in pairwise(trunk.nodes)]
        layers.append(Lines(label, edges, colour, 3))
    layers.append(Dots("split point", [piece.link for piece in pieces], "diamond", "#f5c518"))
    caption = (
        f"The chosen offsets split {count(len(splitting.paths), 'path')}"
        f"{' and their trees' * bool(trunks)} at {count(len(pieces), 'point')}."
    )
    if splitting.others:
        caption += f" The stage makes {count(len(splitting.others), 'tour')} in another way."
    return Scene(title, caption, layers)


def tours_scene(title: str, tours: Sequence[Tour]) -> Scene:
    layers = []
    for tour, colour in zip(tours, cycle(PALETTE)):
        layers.append(Lines("tour", list(pairwise(tour.clients)), colour, 2))
        edges = tour_edges(tour)
        layers.append(Lines("to and from its depot", [edges[0], edges[-1]], colour, 0.8))
    longest = max((len(tour.clients) for tour in tours), default=0)
    return Scene(
        title, f"{count(len(tours), 'tour')} of at most {count(longest, 'client')}.", layers
    )


def path_lines(paths: Iterable[Path], label: str, colour: str) -> Lines:
    return Lines(
        label, {e for path in paths for e in pairwise((path.depot, *path.clients))}, colour
    )


def tree_layers(trees: Sequence[Tree], label: str, colour: str) -> list[Layer]:
    waiting = {client for tree in trees for client in tree.uncovered}
    return [Lines(label, tree_edges(trees), colour), Dots("uncovered", waiting, "hollow")]


def tree_edges(trees: Iterable[Tree]) -> list[Arc]:
    return [edge for tree in trees for edge in tree.parent.items()]


def tour_edges(tour: Tour) -> list[Arc]:
    return list(pairwise((tour.depot, *tour.clients, tour.depot)))
